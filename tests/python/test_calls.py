"""What the calls give, against closed forms, the reference cases and the command line."""

import doctest
import io
import json
import pickle
import pkgutil
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import matplotlib
import numpy as np
import PIL.Image
import pytest
from scipy.interpolate import NdBSpline

import lrvis

POINTS = np.random.default_rng(1).integers(0, 64, (6, 3)) / 64
MODULES = [found.name for found in pkgutil.iter_modules(lrvis.__path__, "lrvis.")]


def test_the_examples_in_docstrings(ramp, spin):
    names = {"lrvis": lrvis, "np": np, "ramp": ramp, "spin": spin}
    results = [doctest.testmod(import_module(name), globs=names) for name in ["lrvis", *MODULES]]
    failed, attempted = np.sum([tuple(result)[:2] for result in results], axis=0)
    assert failed == 0 and attempted > 30


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_in_the_manual(page, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", Path(page).read_text(), re.DOTALL)
    for folder in ("samples", "tests"):
        (tmp_path / folder).symlink_to(Path(folder).resolve())
    monkeypatch.chdir(tmp_path)
    exec("".join(block for block in blocks if "paraview" not in block), {})
    assert list(tmp_path.glob("*.png"))


@pytest.mark.parametrize(
    "points",
    [
        POINTS.tolist(),
        np.asfortranarray(POINTS),
        np.repeat(POINTS, 2, axis=1)[:, ::2],
        POINTS[::-1].copy()[::-1],
        *(POINTS.astype(kind) for kind in ("f2", "f4", ">f8", np.longdouble)),
        np.frombuffer(b"x" + POINTS.tobytes(), offset=1).reshape(-1, 3),
    ],
)
def test_any_layout_and_type(ramp, points):
    np.testing.assert_allclose(ramp(points), POINTS @ [1, 2, 3], atol=1e-14, strict=True)


def test_shapes(ramp, spin):
    assert ramp(POINTS[0]).shape == () and spin(POINTS[0]).shape == (3,)
    assert spin.gradient(POINTS.reshape(2, 3, 3)).shape == (2, 3, 3, 3)
    assert ramp([]).shape == (0,) and spin.gradient(np.empty((0, 3))).shape == (0, 3, 3)
    assert spin.gradient(POINTS)[0].tolist() == [[0, -1, 0], [1, 0, 0], [0, 0, 0]]
    assert np.isnan(ramp(np.ma.masked_all((1, 3))))
    assert ramp(POINTS, device="gpu", adapter=0) == pytest.approx(ramp(POINTS), abs=1e-5)


@pytest.mark.filterwarnings("ignore:the parameter boxes")
@pytest.mark.parametrize("name", ["lr_multipatch.lr", "gismo_thb.xml"])
def test_parameters_against_the_corpus(name):
    path = Path("tests/data/corpus") / name
    table = np.genfromtxt(path.with_suffix(".ref.csv"), delimiter=",", names=True, deletechars="")
    parameters = np.c_[table["u"], table["v"], table["w"]]
    patches = table["patch"] if "patch" in table.dtype.names else 0
    found = lrvis.open(path, reading="field").field()(parameters, patch=patches)
    np.testing.assert_allclose(found.reshape(len(table), -1)[:, 0], table["f0"], atol=1e-11)


def keywords_of(case):
    words = iter(re.split(r"[\s=]+", (case / "args").read_text().strip()))
    keywords = {}
    for word in words:
        name = word[2:].replace("-", "_")
        if word == "--lighting":
            keywords[name] = True
        elif word.startswith("--"):
            value = next(words)
            is_number = re.fullmatch(r"[-\d.,ex]+", value)
            numbers = json.loads(f"[{value.replace('x', ',')}]") if is_number else [case / value]
            keywords[name] = numbers if len(numbers) > 1 else numbers[0]
    return keywords


@pytest.mark.parametrize("device", ["cpu", "gpu"])
@pytest.mark.parametrize("name", ["plain", "lit", "trim"])
def test_reference_pictures(name, device):
    case = Path(f"tests/data/cases/picture-{name}")
    picture = lrvis.open(case / "field.lr").field().render(**keywords_of(case), device=device)
    expected = np.asarray(PIL.Image.open(case / "expected.png").convert("RGB"), float)
    errors = np.abs(picture.pixels - expected)
    assert errors.mean() <= 0.1 and errors.max() <= 2


PLANE = lrvis.Plane((0, 0, 0.1), (0, 1, 1))


@pytest.mark.parametrize(
    ("arguments", "keywords"),
    [
        ("", {}),
        (
            "--iso=0.2:0.5,0.4 --volume",
            {"iso": [0.2, 0.4], "iso_opacity": [0.5, 1], "volume": True},
        ),
        (
            "--slice=0,0,0.1,0,1,1 --edges --bare",
            {"slice": PLANE, "edges": True, "outline": False, "colour_bar": False, "antialias": 1},
        ),
        (
            "--boundary --clip=0,0,0.1,0,1,1 --face-opacity=0.5",
            {"boundary": True, "clip": [PLANE], "face_opacity": 0.5},
        ),
        ("--lic --lic-length=9 --component=1", {"lic": True, "lic_length": 9, "scalar": 1}),
        (
            "--derived=vorticity --colour-map=inferno --log",
            {"scalar": "vorticity", "colour_map": "inferno", "log": True},
        ),
        (
            "--range=0,0.5 --transparent --parallel",
            {"range": (0, 0.5), "transparent": True, "parallel": True},
        ),
    ],
)
def test_pictures_are_those_of_the_command(arguments, keywords, tmp_path):
    command = ["render", "samples/swirl.lr.gz", "--as=field", "--size=96x64", *arguments.split()]
    subprocess.run([sys.executable, "-m", "lrvis", *command, "-o", tmp_path / "a.png"], check=True)
    field = lrvis.open("samples/swirl.lr.gz", reading="field").field()
    picture = field.render(size=(96, 64), **keywords)
    picture.save(tmp_path / "b.png")
    for file in (tmp_path / "a.png", tmp_path / "b.png", io.BytesIO(picture._repr_png_())):
        np.testing.assert_array_equal(picture, PIL.Image.open(file))


@pytest.mark.parametrize("colour_map", ["cividis", matplotlib.colormaps["turbo"]])
def test_colour_maps_of_matplotlib(ramp, colour_map):
    view = {"eye": (0.5, 0.5, 3), "target": (0.5, 0.5, 0), "up": (0, 1, 0), "parallel_scale": 0.5}
    cut = lrvis.Plane((0, 0, 0.5), (0, 0, 1))
    picture = ramp.render(size=(16, 16), slice=cut, colour_map=colour_map, range=(1.5, 4.5), **view)
    steps = (np.arange(16) + 0.5) / 16
    expected = matplotlib.colormaps.get_cmap(colour_map)(np.add.outer(2 * steps[::-1], steps) / 3)
    assert np.abs(picture.pixels - 255 * expected[..., :3]).max() <= 4


def test_opacity_points(ramp):
    view = {"eye": (0.5, 0.5, 3), "target": (0.5, 0.5, 0), "up": (0, 1, 0), "parallel_scale": 0.4}
    picture = ramp.render(
        size=(4, 4), opacity=[(0, 0.5)], unit_distance=0.5, transparent=True, **view
    )
    assert (picture.pixels[..., 3] == 191).all()


def test_lines(spin, tmp_path):
    radius = lrvis.as_field(NdBSpline(([-1, -1, 1, 1],) * 3, np.full((2, 2, 2), 7.0), 1), "seven")
    lines = spin.streamlines([[0.5, 0, 0], [3, 0, 0]], max_time=2, carry=[radius])
    angles = lines.times
    np.testing.assert_allclose(
        lines[0], np.c_[np.cos(angles), np.sin(angles), 0 * angles] / 2, atol=1e-5
    )
    assert lines.endings == ["time", "seed-outside"] and [len(line) for line in lines][1] == 0
    assert lines.point_data["seven"] == pytest.approx(7) and "1 seed-outside" in repr(lines)
    np.testing.assert_array_equal(lines.to_pyvista().points, lines.points)
    lines.save(tmp_path / "lines.csv")
    assert (tmp_path / "lines.csv").read_text().startswith("line,t,x,y,z")
    bare = {"size": (64, 64), "outline": False, "colour_bar": False, "transparent": True}
    thin, thick = (lines.render(radius=r, **bare).pixels[..., 3].sum() for r in (0.02, 0.06))
    assert 2 * thin < thick
    assert len(spin.streamlines(5).backward_endings) == 5


def test_pathlines_of_a_rotation_that_speeds_up(spin):
    corners = np.stack(np.meshgrid(*[[-1.0, 1]] * 3, indexing="ij"), axis=-1)
    asked = []

    def at(step):
        asked.append(step)
        return lrvis.as_field(NdBSpline(([-1, -1, 1, 1],) * 3, step * spin(corners), 1))

    lines = lrvis.pathlines(at, range(100), [[0.5, 0, 0]], max_time=2)
    np.testing.assert_allclose(lines[0][-1], [np.cos(2) / 2, np.sin(2) / 2, 0], atol=1e-5)
    assert max(asked) <= 3 and len(set(asked)) == len(asked)
    with pytest.raises(ZeroDivisionError):
        lrvis.pathlines(lambda step: spin if step == 0 else 1 / 0, [0, 1], [[0.5, 0, 0]])


@pytest.mark.parametrize(
    ("arguments", "keywords"),
    [("", {}), ("--streak", {"streak": True}), ("--displacement=u", {"displacement": "u"})],
)
def test_pathlines_of_a_model_are_those_of_the_command(arguments, keywords, tmp_path):
    path = "tests/data/results/transient.hdf5"
    command = ["pathlines", path, "--seed-count=5", "--max-time=0.2", *arguments.split()]
    subprocess.run([sys.executable, "-m", "lrvis", *command, "-o", tmp_path / "a.csv"], check=True)
    lines = lrvis.open(path).pathlines(5, max_time=0.2, **keywords)
    lines.save(tmp_path / "b.csv")
    assert len(lines.points) > 5
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()


def test_steps_of_a_file():
    model = lrvis.open("tests/data/cells/series.pvd")
    for step, time in enumerate(model.times[:2]):
        table = np.genfromtxt(
            f"tests/data/cells/series.step{step}.ref.csv", delimiter=",", names=True
        )
        name, points = table.dtype.names[-1], np.c_[table["x"], table["y"], table["z"]]
        found = model.field(step=step - len(model.times))(points)
        np.testing.assert_allclose(found.reshape(len(table), -1)[:, -1], table[name], atol=1e-9)
        assert f"{model.times[0]:g}" in repr(model) and time == model.times[step]


def test_meshes_and_integrals(ramp, tmp_path):
    ball, area = lrvis.Sphere((0.5, 0.5, 0.5), 0.4), 4 * np.pi * 0.4**2
    assert ramp.slice(ball).to_pyvista().area == pytest.approx(area, rel=0.01)
    assert ramp.solid(above=1).to_pyvista().volume == pytest.approx(35 / 36)
    assert ramp.integrate(below=1).size == pytest.approx(1 / 36)
    # A clip is followed to 1e-4 of the diagonal, and the mean value on the ball is 3.
    slack, outside = 3 * area * 1e-4 * 3**0.5, ramp.integrate(clip=ball, invert=True)
    assert outside.values["ramp"] == pytest.approx(3 - 4 * np.pi * 0.4**3, abs=slack)
    mesh = ramp.contour([2, 4])
    assert np.abs(mesh.normals @ [1, 2, 3]) == pytest.approx(14**0.5)
    assert np.unique(mesh.point_data["ramp"].round(9)).tolist() == [2, 4]
    mesh.save(tmp_path / "mesh.stl")
    assert (tmp_path / "mesh.stl").stat().st_size == 84 + 50 * len(mesh.cells)
    assert ramp.contour(99).to_vtk().GetNumberOfCells() == 0
    image = ramp.resample((2, 3, 4), bounds=[[0, 0, 0], [1, 1, 0.5]]).to_pyvista()
    np.testing.assert_allclose(image["ramp"], image.points @ [1, 2, 3], atol=1e-12)


def test_fits_keep_their_promise_and_are_saved(tmp_path):
    axes = [np.linspace(0, 1, n) for n in (12, 15, 9)]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    values = np.ma.masked_greater(np.sin(3 * points[..., :2]) * points[..., 2:], 0.99)
    for fit in (
        lrvis.fit_grid(axes, values, tolerance=1e-3),
        lrvis.fit(points, values, tolerance=1e-3),
    ):
        fit.field.save(tmp_path / "fit.lr")
        found = lrvis.open(tmp_path / "fit.lr", reading="field").field()(points)
        errors = np.linalg.norm(found - values.filled(np.nan), axis=-1)
        np.testing.assert_allclose(fit.errors, errors, atol=1e-12)
        assert np.nanmax(errors) <= 1e-3 and np.isnan(errors).any()
    np.savetxt(
        tmp_path / "hill.csv",
        points[..., 0, :].reshape(-1, 3) @ [[1, 0, 1], [0, 1, 2], [0, 0, 0]],
        delimiter=",",
    )
    assert lrvis.fit(tmp_path / "hill.csv", tolerance=1e-6).field([0.5, 0.25]) == pytest.approx(
        1, abs=1e-4
    )
    with pytest.warns(lrvis.LrvisWarning) as caught:
        assert lrvis.fit(points, values, tolerance=1e-9, max_functions=100).misses > 0
    assert caught[0].filename == __file__


def test_fields_are_pickled_with_their_terrain():
    field = lrvis.open("samples/hills.lr.gz").field(height=2.0)
    copy, points = pickle.loads(pickle.dumps(field)), field.boundary(tolerance=0.05).points
    np.testing.assert_allclose(copy(points), points[:, 2] / 2, atol=1e-6)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda f: lrvis.open("nowhere.g2"), FileNotFoundError, "nowhere.g2"),
        (lambda f: lrvis.open("LICENSE-MIT"), lrvis.Error, "LICENSE-MIT"),
        (lambda f: f.model.field("heat"), ValueError, "heat"),
        (lambda f: f.model.field(step=3), ValueError, "step"),
        (lambda f: f([[1, 2]]), ValueError, r"\(n, 3\), not \(1, 2\)"),
        (lambda f: f(POINTS, patch=-1), ValueError, "numbered from 0"),
        (
            lambda f: f(POINTS, device="tpu"),
            ValueError,
            "device: 'tpu' is not one of auto, cpu, gpu",
        ),
        (lambda f: f.render(cmap="jet"), TypeError, "unknown keyword 'cmap'.* colour_map,"),
        (lambda f: f.render(colour_map="jolly"), ValueError, "jolly"),
        (lambda f: f.render(size=(0, 5)), ValueError, "0"),
        (lambda f: f.render(size=(-1, 5)), ValueError, "size: "),
        (lambda f: f.render(eye="here"), (TypeError, ValueError), "eye: "),
        (lambda f: f.render(fov=200), ValueError, "200"),
        (lambda f: f.render(background=(255, 0, 0)), ValueError, "background"),
        (lambda f: f.render(antialias=0), ValueError, "0"),
        (lambda f: f.render(size=(8, 8)).save("nowhere/a.png"), OSError, "nowhere"),
        (lambda f: f.streamlines(), lrvis.Error, "components"),
        (lambda f: f.slice((1, 2, 3)), ValueError, "Plane"),
        (lambda f: f.integrate(above=1, below=2), ValueError, "one of"),
        (lambda f: lrvis.fit(POINTS, [1, 2]), ValueError, "do not suit"),
    ],
)
def test_errors_say_what_is_wrong(ramp, call, kind, message):
    with pytest.raises(kind, match=message):
        call(ramp)


@pytest.mark.parametrize("kind", ["Look", "Solver", "Loading"])
def test_the_typed_keywords_are_those_that_are_read(spin, kind):
    calls = {"Look": spin.render, "Solver": spin.streamlines}
    with pytest.raises(TypeError) as caught:
        calls.get(kind, lambda **given: lrvis.open("samples/pipe.g2", **given))(unheard_of=1)
    read = str(caught.value).partition("there are: ")[2].split(", ")
    assert read == sorted(getattr(lrvis.options, kind).__annotations__)
