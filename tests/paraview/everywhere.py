"""Pictures and numbers that must not depend on where ParaView runs.

Usage: pvbatch everywhere.py OUT.npz, or pvpython everywhere.py OUT.npz PORT with a server there.
"""

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
from paraview import simple as pv

sys.path.insert(0, str(Path(__file__).resolve().parent))
import meshes  # noqa: E402
import scenes  # noqa: E402
from scenes import RESULTS, Case, fetch, picture  # noqa: E402


def volume_pictures(view):
    case = Case("picture-plain")
    reader = case.read()
    display = case.show(view, reader)
    yield "plain", picture(view)
    display.SMProxy.UpdatePropertyInformation()
    yield "transport", np.array(display.LRTransportInUse)
    cells = pv.IntegrateVariables(Input=scenes.read(case.folder / "field.lr", CellType="Linear"))
    cells.UpdatePipeline()
    yield "volume of the cells", cells.CellData["Volume"].GetRange()
    view.CameraPosition = [-2, 3, -1.5]
    yield "from behind", picture(view)
    view.CameraPosition, view.CameraViewAngle = [0.9, 0.5, 0.6], 80
    yield "from within", picture(view)
    case.aim(view)
    view.CameraParallelProjection, view.CameraParallelScale = 1, 0.9
    yield "parallel projection", picture(view)
    view.CameraParallelProjection = 0

    ball = pv.Sphere(Center=[0.75, 0.6, 0.5], Radius=0.45)
    pv.Show(ball, view, Interpolation="Flat")
    yield "with a ball", picture(view)
    pv.Hide(ball, view)
    display.LRTrimSurface = ball
    yield "trimmed", picture(view)
    display.LRTrimSurface = None
    scenes.assign(display, Orientation=[0, 0, 180], Position=[1.5, 1.2, 0])
    yield "turned", picture(view)
    scenes.assign(display, LRBoundary=1, LRClipPlanes=[0.75, 0.6, 0.5, -1, 1, 1])
    yield "boundary", picture(view)
    display.LREdgeWidth = 1
    yield "edges", picture(view)
    pv.Hide(reader, view)

    case = Case("picture-curved")
    reader = case.read()
    case.show(view, reader)
    yield "curved", picture(view)
    pv.Hide(reader, view)


def flow_results(view):
    reader = scenes.read(RESULTS / "transient.hdf5")
    paths = pv.LRPathlines(Input=scenes.read(RESULTS / "transient.hdf5"), SeedType="Line")
    scenes.assign(paths.SeedType, Point1=[0.5, 0.2, 0.1], Point2=[0.5, 0.9, 0.9], Resolution=4)
    paths.UpdatePipeline(reader.TimestepValues[-1])
    yield "pathline bounds", paths.GetDataInformation().GetBounds()

    tracer = pv.LRStreamTracer(Input=reader, SeedType="Line")
    scenes.assign(tracer.SeedType, Point1=[0.5, 0.2, 0.1], Point2=[0.5, 0.9, 0.9], Resolution=4)
    lines = fetch(tracer)
    yield "line points", scenes.points_of(lines)
    yield "line seeds", scenes.cell_array(lines, "SeedIds")

    probe = pv.LRProbe(Input=reader, DestinationMesh=pv.Sphere(Center=[1, 0.75, 0.5], Radius=0.3))
    error = pv.Calculator(Input=probe, Function='abs("Flow-2/T" - coordsX - 2*coordsY)')
    error.UpdatePipeline()
    yield "probe error", error.PointData["Result"].GetRange()
    image = pv.LRResampleToImage(Input=reader, SamplingDimensions=[9, 7, 4])
    image.UpdatePipeline()
    yield (
        "image",
        [*image.GetDataInformation().GetBounds(), *image.PointData["Flow-2/T"].GetRange()],
    )

    display = pv.Show(reader, view, ScalarOpacityUnitDistance=1)
    pv.ColorBy(display, ("POINTS", "Flow-2/T"))
    display.LookupTable.RescaleTransferFunction(0, 6)
    display.ScalarOpacityFunction.RescaleTransferFunction(0, 6)
    view.CameraPosition, view.CameraFocalPoint = [3, -4, 4], [1, 1, 0.5]
    yield "patches", picture(view)
    display.LRDisplacement, display.LRDisplacementFactor = "Flow-1/u", 0.3
    yield "deformed", picture(view)
    pv.Hide(reader, view)
    tubes = pv.Show(tracer, view, Representation="LR Tubes", LRTubeRadius=0.05)
    pv.ColorBy(tubes, ("POINTS", "Flow-2/T"))
    yield "tubes", picture(view)
    pv.Hide(tracer, view)


def cell_results(view, folder):
    """Of two blocks whose cells alternate, so that a third rank gets none."""
    for shape, cells in (("HEXAHEDRON", 16), ("TETRAHEDRON", 192)):
        blocks = pv.OpenDataFile(meshes.write_scattered(shape, folder))
        display = meshes.show(blocks, view)
        yield f"{shape} volume", picture(view)
        meshes.show(blocks, view, ("CELLS", "number"), cells / 6)
        display.LRBoundary = 1
        yield f"{shape} boundary", picture(view)
        pv.Hide(blocks, view)

    tracer = pv.LRStreamTracer(Input=blocks, SeedType="Line", IntegrationDirection="FORWARD")
    scenes.assign(tracer.SeedType, Point1=[0.2, 0.2, 0.1], Point2=[0.2, 0.9, 0.9], Resolution=2)
    yield "cell line ends", np.array([line[-1] for line in scenes.polylines(fetch(tracer))])
    image = pv.LRResampleToImage(Input=blocks, SamplingDimensions=[9, 7, 4])
    image.UpdatePipeline()
    yield "cell image", image.PointData["T"].GetRange()
    # The ranks have different numbers of blocks to put values on.
    probe = pv.LRProbe(Input=blocks, DestinationMesh=blocks)
    probe.UpdatePipeline()
    yield "cell probe", [probe.PointData["TGradient"].GetRange(axis) for axis in range(3)]

    meshes.show(blocks, view, ("POINTS", "end")).LRBoundary = 0
    yield "an array that most shares lack", picture(view)
    pv.Hide(blocks, view)

    # Only the first rank has degrees and weights.
    pipe = pv.OpenDataFile(str(scenes.ROOT / "tests/data/cells/rational_cylinder_hex.vtu"))
    meshes.show(pipe, view, ("POINTS", "u"), 0.3)
    yield "rational", picture(view)
    pv.Hide(pipe, view)


def twin_results():
    reader = scenes.read(scenes.SAMPLES / "knot.lr.gz")
    cut, clip = pv.LRSlice(Input=reader), pv.LRClip(Input=reader, Tolerance=1e-2)
    cut.SliceType.Normal = clip.ClipType.Normal = [0.2, 0.1, 1]
    yield "cell area of a slice", scenes.cell_array(fetch(pv.IntegrateVariables(Input=cut)), "Area")
    solid = fetch(pv.IntegrateVariables(Input=clip))
    yield "cell volume of a clip", scenes.cell_array(solid, "Volume")
    for name, source in (("whole", reader), ("clipped", clip)):
        result = fetch(pv.LRIntegrateVariables(Input=source))
        yield f"cell integral, {name}", scenes.point_array(result, "knot")
    line = fetch(pv.LRPlotOverLine(Input=reader, Point1=[-1, -1, 0], Point2=[1, 1, 0.2]))
    yield "plot", scenes.point_array(line, "knot")


def fit_results(folder):
    fit = pv.LRFit(Input=pv.Wavelet(WholeExtent=[-6, 6, -5, 5, -4, 4]), Tolerance=5)
    yield (
        "cell integral of a fit",
        scenes.point_array(fetch(pv.LRIntegrateVariables(fit)), "RTData"),
    )
    errors = pv.OutputPort(fit, 1)
    errors.UpdatePipeline()
    yield "errors of a fit", errors.PointData["Error"].GetRange()
    pv.SaveData(str(folder / "fit.lr"), fit)
    yield "saved fit", np.array((folder / "fit.lr").read_text())


def is_batch():
    processes = pv.servermanager.vtkProcessModule
    return processes.GetProcessType() == processes.PROCESS_BATCH


def selected_ids(view, source, pixel):
    """The rank and the number of the cell that a click selects."""
    ids = scenes.select(view, source, pixel).GetProperty("Input").GetProxy(0)
    return pv.servermanager.vtkSMPropertyHelper(ids, "IDs").GetIntArray()


def recovered_results(view):
    case = Case("picture-plain")
    moved = pv.Transform(Input=scenes.read(case.folder / "field.lr", CellType="Linear"))
    moved.Transform.Translate = [0.25, 0, 0]
    display = scenes.assign(case.show(view, moved), Position=[-0.25, 0, 0])
    yield "recovered", picture(view)
    # ParaView cannot select in pvbatch.
    for source in (moved, moved.Input) if not is_batch() else ():
        pv.HideAll(view)
        display = scenes.assign(case.show(view, source), LRBoundary=1)
        ours = [selected_ids(view, source, [x, 24]) for x in (27, 32, 45)]
        display.Representation = "Surface"
        np.testing.assert_equal(ours, [selected_ids(view, source, [x, 24]) for x in (27, 32, 45)])
    pv.HideAll(view)
    plot = pv.LRPlotOverLine(Input=moved, Point1=[0.3, 0, 0], Point2=[1.7, 1, 1], Resolution=9)
    yield "cell values, recovered", scenes.point_array(fetch(plot), "field")
    yield "source", np.array(plot.GetPropertyValue("SourceInUse"))


def saved_spline(view):
    """One rank reads the grid, and all need its spline."""
    grid = pv.OpenDataFile(str(scenes.ROOT / "tests/paraview/fixtures/version1.vtu"))
    meshes.show(grid, view, ("POINTS", "ramp"), 0.5)
    yield "saved spline", picture(view)


def results():
    view = scenes.new_view()
    with tempfile.TemporaryDirectory() as folder:
        parts = volume_pictures(view), flow_results(view), cell_results(view, Path(folder))
        others = twin_results(), fit_results(Path(folder)), recovered_results(view)
        return dict(itertools.chain(*parts, *others, saved_spline(view)))


def cells_per_rank():
    reader = Case("picture-plain").read()
    reader.UpdatePipeline()
    ranks = range(pv.servermanager.ActiveConnection.GetNumberOfDataPartitions())
    return [reader.SMProxy.GetRankDataInformation(rank).GetNumberOfCells() for rank in ranks]


if __name__ == "__main__":
    if sys.argv[2:]:
        pv.Connect("127.0.0.1", int(sys.argv[2]))
    scenes.load_plugin()
    np.savez(sys.argv[1], **results(), **{"cells per rank": cells_per_rank()})
