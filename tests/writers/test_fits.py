"""Fits of what VTK writes, as LRSplines reads, evaluates and refines them."""

import lrspline
import numpy as np
import pytest
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from survey import lrvis

TOLERANCE = 0.02


def formula(points, components):
    x, y, z = points.T
    front = np.tanh(4 * (x - y) + z)
    return np.column_stack([front, np.exp(-(x**2) - y**2), z * x][:components])


def write_samples(rng, folder):
    """An image, or its cells or points, with random settings. Gives the positions and values."""
    image = vtk.vtkImageData()
    low, counts = rng.integers(-4, 3, 3), rng.integers(3, 11, 3)
    counts[2] *= rng.random() < 0.6
    image.SetOrigin(rng.uniform(-0.5, 0, 3) * [1, 1, counts[2] > 0])
    image.SetSpacing(rng.uniform(0.1, 0.2, 3))
    low[2] *= counts[2] > 0
    image.SetExtent(np.column_stack([low, low + counts]).ravel().tolist())
    if rng.random() < 0.3:
        c, s = np.cos(0.4), np.sin(0.4)
        image.SetDirectionMatrix(c, -s, 0, s, c, 0, 0, 0, 1)
    on_cells = rng.random() < 0.3
    cells = vtk.vtkAppendFilter(output_points_precision=vtk.vtkAlgorithm.DOUBLE_PRECISION)
    grid = (image >> cells)()
    carrier = (grid >> vtk.vtkCellCenters())() if on_cells else grid
    points = vtk_to_numpy(carrier.GetPoints().GetData()).astype(float)
    values = formula(points, rng.integers(1, 4))
    array = numpy_to_vtk(values, deep=True)
    array.SetName("f")
    data, writer, name = [
        (image, vtk.vtkXMLImageDataWriter(), "samples.vti"),
        (grid, vtk.vtkXMLUnstructuredGridWriter(), "samples.vtu"),
    ][int(rng.random() < 0.3)]
    (data.GetCellData() if on_cells else data.GetPointData()).AddArray(array)
    writer.SetInputData(data)
    writer.SetFileName(str(folder / name))
    writer.SetDataMode(int(rng.integers(3)))
    writer.SetCompressorType(int(rng.integers(4)))
    writer.SetEncodeAppendedData(bool(rng.integers(2)))
    assert writer.Write()
    return folder / name, points[:, : 3 if counts[2] else 2], values


def evaluate(spline, points):
    return np.array([np.ravel(spline(*point)) for point in points])


@pytest.mark.parametrize("seed", range(24))
def test_lrsplines_takes_a_fit(seed, tmp_path):
    rng = np.random.default_rng(seed)
    path, points, values = write_samples(rng, tmp_path)
    out, degree = tmp_path / "fit.lr", rng.integers(1, 4)
    lrvis("fit", path, "-o", out, f"--tolerance={TOLERANCE}", f"--degree={degree}")
    kind = lrspline.LRSplineVolume if points.shape[1] == 3 else lrspline.LRSplineSurface
    with out.open("rb") as file:
        spline = kind(file)
    low, high = np.array(spline.span()).T
    np.testing.assert_allclose([low, high], [points.min(axis=0), points.max(axis=0)], atol=1e-12)
    errors = evaluate(spline, points.clip(low, high)) - values
    assert np.linalg.norm(errors, axis=1).max() <= TOLERANCE

    where, table = rng.uniform(low, high, (60, len(low))), tmp_path / "points.csv"
    np.savetxt(table, where, "%.17g", ",", header=",".join("uvw"[: len(low)]), comments="")
    before = evaluate(spline, where)

    def assert_as_before(file):
        head, *rows = lrvis("eval", file, "--as=field", "--points", table).splitlines()
        ours = np.loadtxt(rows, delimiter=",")[:, head.split(",").index("f0") :]
        np.testing.assert_allclose(ours, before, atol=1e-11)

    assert_as_before(out)
    size = len(spline)
    spline.w.refineBasisFunction(rng.choice(size, 3, replace=False).tolist())
    spline.generate_ids()
    assert len(spline) > size
    np.testing.assert_allclose(evaluate(spline, where), before, atol=1e-11)
    with (tmp_path / "finer.lr").open("wb") as file:
        spline.write(file)
    assert_as_before(tmp_path / "finer.lr")
