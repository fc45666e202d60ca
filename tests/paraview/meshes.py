"""Grids of high-order cells on the bent block of transient.hdf5, with its fields at time 0."""

import numpy as np
from paraview import simple as pv
from vtkmodules import vtkCommonDataModel
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkExtractCells
from vtkmodules.vtkFiltersSources import vtkCellTypeSource
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataWriter, vtkXMLUnstructuredGridWriter

import scenes

SHAPES = ("HEXAHEDRON", "WEDGE", "TETRAHEDRON")


def add(attributes, name, values):
    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    attributes.AddArray(array)


def cube(shape, degree, counts):
    """Lagrange cells that fill the unit cube, and a view of their points."""
    source = vtkCellTypeSource()
    source.SetCellType(getattr(vtkCommonDataModel, f"VTK_LAGRANGE_{shape}"))
    source.SetCellOrder(degree)
    source.SetBlocksDimensions(*counts)
    source.Update()
    grid = source.GetOutput()
    grid.GetPointData().Initialize()
    # The source's numbers have only single precision. Its tetrahedra meet at the cubes' centres.
    steps = 2 * degree * np.array(counts)
    lattice = np.rint(vtk_to_numpy(grid.GetPoints().GetData()).astype(float) * 2 * degree)
    grid.GetPoints().SetData(numpy_to_vtk(lattice / steps, deep=True))
    return grid, vtk_to_numpy(grid.GetPoints().GetData())


def bent_block(shape="HEXAHEDRON", time=0):
    """With the point arrays T, flow and end, which is mostly NaN, and the cell array number."""
    grid, points = cube(shape, 2, (4, 2, 2))
    x, y, z = points.T
    x *= 2
    y += x * x / 4
    add(grid.GetPointData(), "T", x + 2 * y + time * z)
    add(grid.GetPointData(), "flow", np.column_stack([1 + 0 * x, x / 2, 0 * x]))
    add(grid.GetPointData(), "end", np.where(x >= 1.5, x + y, np.nan))
    add(grid.GetCellData(), "number", np.arange(grid.GetNumberOfCells(), dtype=np.int16))
    return grid


def temperature(points, time=0):
    """T, and NaN outside the block."""
    x, y, z = np.transpose(points)
    inside = (abs(x - 1) <= 1) & (abs(y - x * x / 4 - 0.5) <= 0.5) & (abs(z - 0.5) <= 0.5)
    return np.where(inside, x + 2 * y + time * z, np.nan)


def scattered_points(count=200):
    """In and round the block."""
    return np.random.default_rng(1).uniform([-0.1, -0.1, -0.1], [2.1, 2.1, 1.1], (count, 3))


def cells_of(grid, numbers):
    extract = vtkExtractCells()
    extract.SetInputData(grid)
    for number in numbers:
        extract.AddCellRange(number, number)
    extract.Update()
    extract.GetOutput().GetCellData().RemoveArray("vtkOriginalCellIds")
    return extract.GetOutput()


def producer(data):
    source = pv.TrivialProducer()
    source.GetClientSideObject().SetOutput(data)
    return source


def write(data, path):
    multiblock = data.IsA("vtkMultiBlockDataSet")
    writer = vtkXMLMultiBlockDataWriter() if multiblock else vtkXMLUnstructuredGridWriter()
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    writer.Write()
    return str(path)


def write_scattered(shape, folder):
    """The block in two parts whose cells alternate; the first has ghosts with wrong values."""
    grid, blocks = bent_block(shape), vtkCommonDataModel.vtkMultiBlockDataSet()
    numbers = np.arange(grid.GetNumberOfCells())
    mixed = bent_block(shape)
    add(mixed.GetCellData(), "vtkGhostType", (numbers % 2).astype(np.uint8))
    vtk_to_numpy(mixed.GetCellData().GetArray("number"))[1::2] = -99
    blocks.SetBlock(0, mixed)
    blocks.SetBlock(1, cells_of(grid, numbers[1::2]))
    return write(blocks, folder / f"{shape}.vtm")


def show(source, view, array=("POINTS", "T"), scale=1):
    """As LR Volume, with the same colours and camera for any source."""
    display = pv.Show(source, view)
    display.Representation = "LR Volume"
    pv.ColorBy(display, array)
    display.LookupTable.AutomaticRescaleRangeMode = "Never"
    display.LookupTable.RescaleTransferFunction(0, 6 * scale)
    display.ScalarOpacityFunction.Points = [0, 0.2, 0.5, 0, 6 * scale, 0.9, 0.5, 0]
    display.ScalarOpacityUnitDistance = 1
    view.CameraPosition, view.CameraFocalPoint = [2.6, -2.3, 3.4], [1, 0.9, 0.5]
    view.CameraViewUp, view.CameraViewAngle = [0, 0, 1], 30
    return display


def picture_of_the_spline(view, **properties):
    reader = scenes.read(scenes.RESULTS / "transient.hdf5")
    scenes.assign(show(reader, view, ("POINTS", "Flow-2/T")), **properties)
    pixels = scenes.picture(view)
    pv.Delete(reader)
    return pixels
