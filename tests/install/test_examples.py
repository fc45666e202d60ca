"""The examples, built against the installed package alone, give the right numbers and pictures."""

import re

import numpy as np
import pytest

import pictures
from c_header import ROOT
from support import build_against, run


def example(language, prefix, tmp_path_factory):
    return build_against(prefix, ROOT / "examples" / language, tmp_path_factory.mktemp(language))


def table(output):
    return np.array([re.findall(r"nan|-?[\d.]+", line) for line in output.splitlines()], float)


@pytest.fixture(scope="module")
def pipe(prefix, samples, tmp_path_factory):
    program = example("c", prefix, tmp_path_factory) / "pipe"
    return program, samples / "pipe_heat.lr.gz", samples / "pipe.g2"


def test_c(pipe, tmp_path):
    top, inner, bore = table(run(*pipe, tmp_path / "pipe.png"))

    # The wall lies 0.5 to 0.9 from a circle of radius 2; v starts outermost and goes down.
    def along(angle):
        return 0.5 + np.tan((angle - np.pi / 4) / 2) / (2 * np.tan(np.pi / 8))

    expected = [(0.5, 0.75, along(np.arctan2(1.6, 1.2))), ((1.5 - np.sqrt(2)) / 0.4, 0.5, 0.5)]
    for (heat, *parameters), (u, v, w) in zip((top, inner), expected, strict=True):
        assert parameters == pytest.approx([u, v, w], abs=1e-10)
        # The sample is a fit to this formula.
        streak = 0.7 * np.exp(-(np.sin(np.pi * (v - 1.5 * w)) ** 2) / 0.07)
        formula = 0.3 * np.exp(-2.5 * u) * (1 - 0.6 * w) + streak * (1 - 0.4 * u) * (1 - 0.3 * w)
        assert heat == pytest.approx(formula, abs=0.01)
    assert np.isnan(bore).all()

    picture, eye = pictures.read(tmp_path / "pipe.png"), (4.5, -5, 4)
    rays, solid = pictures.directions(eye, (1.3, 1.3, 0), picture), False
    for x, y, z in pictures.march(eye, rays, 5, 11, 0.01):
        solid |= (x > 0) & (y > 0) & (abs(np.hypot(np.hypot(x, y) - 2, z) - 0.7) < 0.2)
    assert solid.mean() > 0.1
    assert (pictures.covered(picture) != solid).mean() < 0.001


def test_c_under_valgrind(pipe, tmp_path):
    options = ["--leak-check=full", f"--suppressions={ROOT}/tests/install/threads.supp"]
    output = run("valgrind", "--error-exitcode=9", *options, *pipe, tmp_path / "pipe.png")
    assert "ERROR SUMMARY: 0 errors" in output


def test_cpp(prefix, tmp_path_factory, tmp_path):
    output = run(example("cpp", prefix, tmp_path_factory) / "vortex", tmp_path / "vortex.png")

    def helices(time):
        return [(r * np.cos(time), r * np.sin(time), 0.1 + 0.1 * time) for r in (0.3, 0.6, 0.9)]

    assert table(output) == pytest.approx(np.array(helices(15)), abs=1e-5)

    picture, eye = pictures.read(tmp_path / "vortex.png"), (0, -4.5, 2.5)
    rays = pictures.directions(eye, (0, 0, 0.8), picture)
    squared = np.full(picture.shape[:2], np.inf)  # From each ray to the nearest helix.
    for time in np.linspace(0, 15, 601):
        for point in np.subtract(helices(time), eye):
            squared = np.minimum(squared, point @ point - (rays @ point) ** 2)
    covered = pictures.covered(picture)
    assert covered.mean() > 0.1
    assert covered[squared < 0.035**2].all() and not covered[squared > 0.045**2].any()


def test_rust(tmp_path):
    command = ["cargo", "run", "--quiet", "--release", "--locked", "--example", "saddle"]
    output = run(*command, "--", tmp_path / "saddle.png", cwd=ROOT, timeout=1200)

    def line(x, time):
        return x * np.exp(time), 0.9 * np.exp(-time), 0.2 * time

    expected = [(0.5, -0.25, 0.2), [np.nan] * 3, line(0.1, 2), line(-0.5, np.log(2))]
    assert table(output.lower()) == pytest.approx(np.array(expected), abs=1e-5, nan_ok=True)

    picture, eye = pictures.read(tmp_path / "saddle.png"), (0, -4.5, 2.5)
    rays, solid = pictures.directions(eye, (0, 0, 0), picture), False
    for x, y, z in pictures.march(eye, rays, 3, 7, 0.004):
        solid |= (abs(z) < 1) & (x * x + y * y + 0.2**2 < 0.6**2)
    assert solid.mean() > 0.1
    assert (pictures.covered(picture) != solid).mean() < 0.002


def test_rust_guide_quotes_the_example():
    source = " ".join((ROOT / "examples/rust/saddle.rs").read_text().split())
    quotes = re.findall(r"```rust\n(.*?)```", (ROOT / "docs/rust.md").read_text(), re.DOTALL)
    assert quotes and all(" ".join(quote.split()) in source for quote in quotes)


def test_fortran(prefix, tmp_path_factory, tmp_path):
    output = run(example("fortran", prefix, tmp_path_factory) / "heat", cwd=tmp_path)

    def temperature(x, radius, step):
        return np.maximum(0, 1 - abs(x - 0.75 - 0.5 * step) / 0.75) * (1.5 - radius)

    expected = [(step, temperature(1.4, 0.6, step)) for step in range(4)]
    assert table(output) == pytest.approx(np.array(expected), abs=1e-5)

    eye, length, some = (-2, -6, 3), 0.002, np.s_[::3, ::3]
    for step in range(4):
        picture = pictures.read(tmp_path / f"heat.{step}.png")
        rays, colour, clear = pictures.directions(eye, (1.4, 0, 0), picture)[some], 0, 1
        for x, y, z in pictures.march(eye, rays, 5, 10, length):
            radius = np.hypot(y, z)
            value = temperature(x, radius, step).clip(0, 1)[..., None]
            inside = ((abs(x - 1.5) < 1.5) & (abs(radius - 0.75) < 0.25))[..., None]
            opacity = inside * (1 - (0.9 - 0.7 * value) ** (length / 0.25))
            colour += clear * opacity * ((0.1, 0.3, 1) + value * (0.9, 0.2, -1))
            clear *= 1 - opacity
        error = abs(picture[some] - (255 * colour + clear * picture[0, 0]))
        assert error.mean() < 0.3 and (error.max(axis=2) <= 4).mean() > 0.99
