"""Checks the plugin of the Python package, in a pvpython of its own.

Usage: python_plugin.py alone|before|after, which says when it is loaded beside the compiled one.
"""

import inspect
import os
import sys
from pathlib import Path

import numpy as np
from paraview import servermanager
from paraview import simple as pv
from vtkmodules.util.numpy_support import vtk_to_numpy

ROOT = Path(__file__).resolve().parents[2]
PLUGIN = ROOT / "build/python/lrvis/paraview/LRVisPython.py"
HEAT, PIPE = str(ROOT / "samples/pipe_heat.lr.gz"), str(ROOT / "samples/pipe.g2")

# ParaView 5.11.0 imports this, which Python 3.11 no longer has.
inspect.getargspec = inspect.getfullargspec
when, compiled = sys.argv[1], os.environ["LRVIS_PLUGIN"]
for path in {"alone": [PLUGIN], "before": [PLUGIN, compiled], "after": [compiled, PLUGIN]}[when]:
    pv.LoadPlugin(str(path), remote=False, ns=vars(pv))
lrvis = sys.modules["lrvis"]
heat = lrvis.open(HEAT, geometry=PIPE).field()


def output(source, time=None):
    source.UpdatePipeline(time)
    return source.GetClientSideObject().GetOutputDataObject(0)


def points_and_values(source, name="pipe_heat", time=None):
    data = output(source, time)
    assert data.GetNumberOfPoints() > 10, source
    arrays = data.GetPoints().GetData(), data.GetPointData().GetArray(name)
    return tuple(vtk_to_numpy(array).copy() for array in arrays)


def exact_points(source):
    """Those of the output, whose values must be the spline's. Some may be a rounding outside."""
    points, values = points_and_values(source)
    # The pipe closes in z = 0, where the heat has two values.
    errors = np.abs(heat(points) - values)[np.abs(points[:, 2]) > 1e-9]
    assert np.nanmax(errors) < 1e-6 * heat.range()[1] and np.isfinite(errors).mean() > 0.05
    return points


def check_filters(reader):
    reader.UpdatePipeline()
    centre, level = heat.bounds.mean(axis=0), np.mean(heat.range())
    cut = pv.PyLRSlice(Input=reader)
    assert np.allclose(cut.SliceType.Origin, centre, atol=0.2), cut.SliceType.Origin
    cut.SliceType.Normal = [0, 1, 1]
    for origin in (centre, centre + 0.1):
        cut.SliceType.Origin = origin.tolist()
        assert np.abs((exact_points(cut) - origin) @ [0, 1, 1]).max() < 1e-9

    contour = pv.PyLRContour(Input=reader, ContourBy="pipe_heat", Isosurfaces=[level])
    assert np.allclose(points_and_values(contour)[1], level) and len(exact_points(contour)) > 100

    clip = pv.PyLRClip(Input=reader, Tolerance=0.01)
    clip.ClipType.Origin, clip.ClipType.Normal = centre.tolist(), [1, 0, 0]
    assert exact_points(clip)[:, 0].max() < centre[0] + 1e-9
    clip.ClipType, clip.Value, clip.Invert = "Scalar", level, 0
    assert points_and_values(clip)[1].min() > level * (1 - 1e-6)

    plot = pv.PyLRPlotOverLine(Input=reader, Resolution=200)
    assert np.allclose(exact_points(plot)[[0, -1]], heat.bounds, atol=0.5)
    assert len(exact_points(pv.PyLRProbe(Input=reader, DestinationMesh=cut))) > 100

    sums, expected = output(pv.PyLRIntegrateVariables(Input=reader)), heat.integrate()
    assert np.isclose(sums.GetCellData().GetArray("Volume").GetValue(0), expected.size)
    assert np.isclose(
        sums.GetPointData().GetArray("pipe_heat").GetValue(0), expected.values["pipe_heat"]
    )
    return contour


def check_lines():
    reader = pv.PyLRSplineReader(FileName=str(ROOT / "samples/swirl.lr.gz"), ReadAs="Field")
    swirl = lrvis.open(reader.FileName, reading="field").field()
    seeds = pv.PointSource(Center=swirl.bounds.mean(axis=0).tolist(), Radius=0.2, NumberOfPoints=3)
    tracer = pv.PyLRStreamTracer(Input=reader, SeedSource=seeds, MaximumStreamlineLength=1)
    points, velocities = points_and_values(tracer, "Velocity")
    assert np.nanmax(np.abs(swirl(points) - velocities)) < 1e-9


def check_steps():
    path = ROOT / "tests/data/cells/series.pvd"
    reader, model = pv.PyLRSplineReader(FileName=str(path)), lrvis.open(path)
    assert list(reader.TimestepValues) == model.times.tolist()
    plot = pv.PyLRPlotOverLine(Input=reader)
    for step, time in enumerate(model.times):
        field = model.field(step=step)
        points, values = points_and_values(plot, field.name, time)
        assert np.allclose(field(points), values, equal_nan=True) and np.isfinite(values).any()


def check_cells():
    """Any grid serves, also one that a filter has changed."""
    cube = pv.Tetrahedralize(Input=pv.Wavelet(WholeExtent=[0, 2] * 3))
    ramp = pv.Calculator(Input=cube, Function="coordsX + 2 * coordsY", ResultArrayName="ramp")
    points, _ = points_and_values(
        pv.PyLRContour(Input=ramp, ContourBy="ramp", Isosurfaces=[2.5]), "ramp"
    )
    assert np.allclose(points @ [1, 2, 0], 2.5)


def check_state(contour, folder):
    expected, state = points_and_values(contour)[0], os.path.join(folder, "state.pvsm")
    pv.RenameSource("kept", contour)
    servermanager.SaveState(state)
    pv.RenameSource("old", contour)
    servermanager.LoadState(state)
    assert np.array_equal(points_and_values(pv.FindSource("kept"))[0], expected)


opened = pv.OpenDataFile(PIPE).GetXMLName()
assert opened == ("PyLRSplineReader" if when == "alone" else "LRSplineReader"), opened
assert pv.OpenDataFile(str(ROOT / "tests/data/cells/hex20.vtu")).GetXMLName()[:2] != "Py"
contour = check_filters(pv.PyLRSplineReader(FileName=HEAT, GeometryFile=PIPE))
if when == "alone":
    check_state(contour, sys.argv[2])
    check_lines()
    check_steps()
    check_cells()
else:
    exact_points(pv.LRSlice(Input=pv.LRSplineReader(FileName=HEAT, GeometryFile=PIPE)))
print("checked")
