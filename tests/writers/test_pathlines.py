"""Pathlines of the double gyre against scipy, from files of splines and of VTK's cells."""

import os
import subprocess

import numpy as np
import pytest
import vtk
from scipy.integrate import solve_ivp
from scipy.interpolate import NdBSpline, make_interp_spline
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from survey import LRVIS, lrvis

TIMES = np.linspace(0, 6, 13)
SEEDS = np.array([[0.3, 0.3, 0.05], [0.95, 0.6, 0.05], [1.6, 0.8, 0.02], [1.1, 0.1, 0.08]])
ALLOWED = 1e-4 * np.hypot(2, 1)


def gyre(x, y, t):
    """Shadden, Lekien and Marsden (2005)."""
    a = 0.25 * np.sin(2 * np.pi * t / 10)
    f, slope = a * x**2 + (1 - 2 * a) * x, 2 * a * x + 1 - 2 * a
    u, v = -np.sin(np.pi * f) * np.cos(np.pi * y), np.cos(np.pi * f) * np.sin(np.pi * y) * slope
    return 0.1 * np.pi * np.stack([u, v, 0 * u], axis=-1)


def write_step(path, step, time):
    """A cubic spline on another mesh at each step. Gives it as scipy's."""
    xs, ys = np.linspace(0, 2, 17 + 3 * (step % 3)), np.linspace(0, 1, 9 + step % 2)
    along_x = make_interp_spline(xs, gyre(*np.meshgrid(xs, ys, indexing="ij"), time))
    both = make_interp_spline(ys, along_x.c, axis=1)
    axes = [(along_x.t, 4), (both.t, 4), (np.array([0, 0, 0.1, 0.1]), 2)]
    head = "".join(f"{len(t) - n} {n}\n{' '.join(map(str, t))}\n" for t, n in axes)
    path.write_text(f"700 1 0 0\n3 0\n{head}{' '.join(map(str, np.tile(both.c.ravel(), 2)))}\n")
    return NdBSpline((both.t, along_x.t), both.c, 3)


def write_list(path, names, times):
    entries = [
        f'<DataSet timestep="{t}" file="{name}"/>' for name, t in zip(names, times, strict=True)
    ]
    path.write_text(
        f'<VTKFile type="Collection"><Collection>{"".join(entries)}</Collection></VTKFile>'
    )
    return path


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gyre")
    files = [folder / f"flow_{step}.g2" for step in range(len(TIMES))]
    splines = [write_step(path, step, TIMES[step]) for step, path in enumerate(files)]
    np.savetxt(folder / "seeds.csv", SEEDS, delimiter=",")

    def follow(position, start, end):
        between = TIMES[(TIMES - start) * (TIMES - end) < 0]
        stops = [start, *between[:: 1 if start < end else -1], end]
        for first, last in zip(stops, stops[1:], strict=False):
            step = int((first + last) / 2 / TIMES[1]) if first != last else 0

            def velocity(t, p, step=step):
                share = t / TIMES[1] - step
                return (1 - share) * splines[step](p[1::-1]) + share * splines[step + 1](p[1::-1])

            position = solve_ivp(
                velocity, (first, last), position, "DOP853", rtol=1e-10, atol=1e-12
            )
            position = position.y[:, -1]
        return position

    return files, write_list(folder / "flow.pvd", [path.name for path in files], TIMES), follow


def trace(folder, *arguments):
    lrvis("pathlines", *arguments, "--seeds", folder / "seeds.csv", "-o", folder / "lines.csv")
    rows = np.loadtxt(folder / "lines.csv", delimiter=",", skiprows=1)
    return [rows[rows[:, 0] == seed, 1:5] for seed in np.unique(rows[:, 0])]


@pytest.mark.parametrize("device", ["cpu", "gpu"])
@pytest.mark.parametrize(
    ("options", "start", "end"),
    [
        ([], 0, 6),
        (["--direction=backward"], 6, 0),
        (["--start-time=1.2", "--max-time=3"], 1.2, 4.2),
    ],
)
def test_pathlines_end_where_scipys_do(series, device, options, start, end):
    _, listed, follow = series
    lines = trace(listed.parent, listed, "--as=field", f"--device={device}", *options)
    for seed, line in zip(SEEDS, lines, strict=True):
        np.testing.assert_allclose(line[[0, -1], 0], [start, end])
        assert np.linalg.norm(line[-1, 1:] - follow(seed, start, end)) < ALLOWED


def test_a_series_of_files_goes_by_their_numbers(series):
    files, listed, _ = series
    as_a_shell_sorts = sorted(files, key=str)
    found = trace(listed.parent, *as_a_shell_sorts, "--as=field", f"--time-interval={TIMES[1]}")
    for line, expected in zip(found, trace(listed.parent, listed, "--as=field"), strict=True):
        np.testing.assert_array_equal(line, expected)


@pytest.mark.parametrize("device", ["cpu", "gpu"])
def test_each_particle_of_a_streakline_is_where_scipy_takes_it(series, device):
    _, listed, follow = series
    lines = trace(listed.parent, listed, "--as=field", f"--device={device}", "--streak")
    for seed, line in zip(SEEDS, lines, strict=True):
        assert np.linalg.norm(np.diff(line[:, 1:], axis=0), axis=1).max() < 0.0225
        for release, *position in line[:: len(line) // 12]:
            assert np.linalg.norm(position - follow(seed, release, 6)) < ALLOWED


@pytest.mark.parametrize("device", ["cpu", "gpu"])
@pytest.mark.parametrize("change", ["moves", "is refined"])
def test_cells_that_vtk_wrote(tmp_path, device, change):
    """A rotation that speeds up is linear, and so the same on any tetrahedra."""
    times = [0, 0.7, 1.5, 2]
    for step, time in enumerate(times):
        side = 4 + step * (change == "is refined")
        image = vtk.vtkImageData(
            dimensions=[side] * 3, origin=[-2] * 3, spacing=[4 / (side - 1)] * 3
        )
        grid = (image >> vtk.vtkDataSetTriangleFilter())()
        points = vtk_to_numpy(grid.GetPoints().GetData())
        points += 0.1 * time * (change == "moves") * np.cos(points[:, ::-1])
        x, y, z = points.T.astype(float)
        velocity = numpy_to_vtk(time * np.column_stack([-y, x, 0 * z]), deep=True)
        velocity.SetName("u")
        grid.GetPointData().AddArray(velocity)
        (grid >> vtk.vtkXMLUnstructuredGridWriter(file_name=str(tmp_path / f"{step}.vtu"))).update()
    listed = write_list(tmp_path / "run.pvd", [f"{step}.vtu" for step in range(4)], times)
    np.savetxt(tmp_path / "seeds.csv", [[1, 0, 0.3]], delimiter=",")
    (line,) = trace(tmp_path, listed, f"--device={device}")
    assert line[-1, 0] == 2
    angles = line[:, 0] ** 2 / 2
    np.testing.assert_allclose(line[:, 1:3].T, [np.cos(angles), np.sin(angles)], atol=1e-4)


def test_memory_does_not_grow_with_the_steps(tmp_path):
    knots = "26 2\n" + " ".join(map(str, [0, *np.linspace(0, 1, 26), 1])) + "\n"
    (tmp_path / "still.g2").write_text("700 1 0 0\n3 0\n" + knots * 3 + "1e-4 0 0\n" * 26**3)

    def peak_kilobytes(steps):
        listed = write_list(tmp_path / "run.pvd", ["still.g2"] * steps, range(steps))
        options = ["--as=field", "--device=cpu", "--seed-count=4", "-o", tmp_path / "lines.csv"]
        child = subprocess.Popen([LRVIS, "pathlines", listed, *options])
        # The peak that `wait4` tells would include that of this process.
        peak = 0
        while os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None:
            with open(f"/proc/{child.pid}/status") as status:
                peak = max([peak, *(int(row.split()[1]) for row in status if "VmHWM" in row)])
        assert child.wait() == 0
        return peak

    # Each step takes 3 MB as blocks.
    assert peak_kilobytes(200) < peak_kilobytes(10) + 20_000
