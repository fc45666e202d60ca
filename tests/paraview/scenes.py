"""Views, reference cases and pictures, for serial and parallel runs alike."""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
from paraview import servermanager
from paraview import simple as pv
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOImage import vtkPNGReader

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests/data/cases"
CORPUS = ROOT / "tests/data/corpus"
RESULTS = ROOT / "tests/data/results"
SAMPLES = ROOT / "samples"
PLUGIN = os.environ["LRVIS_PLUGIN"]
IS_SIX = servermanager.vtkSMProxyManager.GetVersionMajor() >= 6


def load_plugin():
    for remote in {False, servermanager.ActiveConnection.IsRemote()}:
        pv.LoadPlugin(PLUGIN, remote=remote, ns=vars(pv))


def assign(proxy, **properties):
    """Sets properties by the names that they have in ParaView 5.11."""
    for name, value in properties.items():
        setattr(proxy, "Translation" if name == "Position" and IS_SIX else name, value)
    return proxy


def colour_range(display):
    points = list(display.LookupTable.RGBPoints)
    return [points[0], points[-4]]


def read(path, **properties):
    return pv.LRSplineReader(FileName=str(path), **properties)


def new_view(size=(64, 48)):
    view = pv.CreateRenderView(ViewSize=size, OrientationAxesVisibility=0, UseFXAA=0)
    view.UseColorPaletteForBackground = 0
    view.Background = [0, 0, 0]
    # The first frame of a view resets its camera.
    pv.Render(view)
    return view


def read_png(path):
    reader = vtkPNGReader()
    reader.SetFileName(str(path))
    reader.Update()
    width, height, _ = reader.GetOutput().GetDimensions()
    pixels = vtk_to_numpy(reader.GetOutput().GetPointData().GetScalars())
    return pixels.reshape(height, width, -1)[::-1, :, :3].astype(float)


def picture(view, **options):
    """A screenshot as [row from the top][column][channel], from 0 to 255."""
    with tempfile.NamedTemporaryFile(suffix=".png") as file:
        pv.SaveScreenshot(file.name, view, **options)
        return read_png(file.name)


def numbers(text):
    return [float(word) for word in text.split(",")]


class Case:
    """A folder of tests/data/cases."""

    def __init__(self, name):
        self.folder = CASES / name
        self.words = (self.folder / "args").read_text().split()
        words = [part for word in self.words for part in word.split("=")]
        self.options = dict(zip(words, [*words[1:], None], strict=True))

    def read(self):
        geometry = self.options.get("--geometry")
        return read(
            self.folder / "field.lr",
            ReadAs=self.options.get("--as", "automatic").title(),
            GeometryFile=str(self.folder / geometry) if geometry else "",
        )

    def expected(self):
        return read_png(self.folder / "expected.png")

    def aim(self, view):
        view.CameraPosition = numbers(self.options["--eye"])
        view.CameraFocalPoint = numbers(self.options["--target"])
        view.CameraViewUp = numbers(self.options["--up"])
        view.CameraViewAngle = float(self.options["--fov"])

    def show(self, view, source=None):
        """Sets up the case's picture as a user would, and returns the display."""
        display = pv.Show(source or self.read(), view)
        display.Representation = "LR Volume"
        preset = json.loads((self.folder / "transfer.json").read_text())[0]
        colours = display.LookupTable
        colours.AutomaticRescaleRangeMode = "Never"
        colours.ColorSpace = preset["ColorSpace"]
        colours.RGBPoints = preset["RGBPoints"]
        display.ScalarOpacityFunction.Points = preset["Points"]
        display.ScalarOpacityUnitDistance = float(self.options["--unit-distance"])
        display.LRLighting = "--lighting" in self.options
        if "--trim" in self.options:
            display.LRTrimFile = str(self.folder / self.options["--trim"])
        self.aim(view)
        return display


def fetch(source, time=None):
    source.UpdatePipeline(time)
    if time is None:
        return servermanager.Fetch(source)
    # Fetch would update to the time of the view.
    return source.GetClientSideObject().GetOutputDataObject(0)


def reflected(source, x):
    """`source` with its image in the plane at `x`."""
    if not IS_SIX:
        return pv.Reflect(Input=source, Plane="X", Center=x)
    both = pv.Reflect(Input=source, PlaneMode="Interactive")
    assign(both.ReflectionPlane, Origin=[x, 0, 0], Normal=[1, 0, 0])
    return both


def select(view, source, pixel):
    """Clicks at `pixel`, which counts from the lower left. Returns the selection, if any."""
    pv.Render(view)
    pv.ClearSelection(source)
    pv.SelectSurfaceCells([*pixel, *pixel], View=view)
    return source.SMProxy.GetSelectionInput(0)


def picked(view, source, pixel):
    """The cells of `source` that a click selects."""
    selection = servermanager._getPyProxy(select(view, source, pixel))
    chosen = pv.ExtractSelection(Input=source, Selection=selection)
    cells = fetch(pv.MergeBlocks(Input=chosen))
    pv.ClearSelection(source)
    return cells


def points_of(data):
    return np.array([data.GetPoint(index) for index in range(data.GetNumberOfPoints())])


def point_array(data, name):
    return vtk_to_numpy(data.GetPointData().GetArray(name)).copy()


def cell_array(data, name):
    return vtk_to_numpy(data.GetCellData().GetArray(name)).copy()


def polylines(data):
    """The points of each line, in order."""
    lines, points = data.GetLines(), vtk_to_numpy(data.GetPoints().GetData())
    ids, offsets = vtk_to_numpy(lines.GetConnectivityArray()), vtk_to_numpy(lines.GetOffsetsArray())
    return np.split(points[ids], offsets[1:-1])


def point_source(points):
    return pv.PolyPointSource(Points=np.ravel(points).tolist())


def write_ramp(path, slope, side=2):
    """The field slope * x on the unit cube, with side - 1 linear elements per axis."""
    knots = " ".join(map(str, [0, *np.linspace(0, 1, side), 1]))
    values = np.tile(slope * np.linspace(0, 1, side), side * side)
    path.write_text("700 1 0 0\n1 0\n" + f"{side} 2\n{knots}\n" * 3 + "\n".join(map(str, values)))
    return str(path)


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6
