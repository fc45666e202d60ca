"""What scripts/cross-build made for LRVIS_SYSTEM, under Wine or qemu."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

from c_header import ROOT

SYSTEM = os.environ["LRVIS_SYSTEM"]
BUILD = ROOT / "build" / SYSTEM
CASES = ROOT / "tests/data/cases"
CORPUS = ROOT / "tests/data/corpus"
SUFFIX = ".exe" if SYSTEM == "windows" else ""
RUNNER = ["wine"] if SYSTEM == "windows" else ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
ENVIRONMENT = os.environ | {
    "WINEPREFIX": str(BUILD / "wine"),
    "WINEPATH": str(BUILD / "prefix/bin"),
    "WINEDEBUG": "-all",
    "LC_ALL": "C.UTF-8",
}
# No code page has all of these.
FOREIGN = "måling-ß-Ж-体"


def run(program, *arguments, cwd=None, status=0):
    command = [*RUNNER, f"{program}{SUFFIX}", *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, timeout=900)
    assert done.returncode == status, done.stderr.decode(errors="replace")
    return (done.stderr if status else done.stdout).decode()


def lrvis(*arguments, **options):
    return run(BUILD / "prefix/bin/lrvis", *arguments, **options)


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True, deletechars="")


def built(source, folder):
    options = [f"--toolchain={BUILD}/toolchain.cmake", f"-DCMAKE_PREFIX_PATH={BUILD}/prefix"]
    options += [f"-DCMAKE_{language}_FLAGS=-Wall -Wextra -Werror" for language in ("C", "CXX")]
    if SYSTEM == "windows":
        options.append("-DCMAKE_EXE_LINKER_FLAGS=-static")
    subprocess.run(["cmake", "-S", source, "-B", folder, "-G", "Ninja", *options], check=True)
    subprocess.run(["cmake", "--build", folder], check=True)
    return folder


@pytest.fixture(scope="session")
def guests(tmp_path_factory):
    return built(ROOT / "tests/cross/guest", tmp_path_factory.mktemp("guest"))


@pytest.fixture(scope="session", autouse=True)
def wine(guests):
    if SYSTEM == "windows":
        subprocess.run(["wineboot", "--init"], env=ENVIRONMENT, check=True, capture_output=True)
        system = BUILD / "wine/drive_c/windows/system32"
        if not (system / "bcryptprimitives.dll").exists():
            shutil.copy(guests / "bcryptprimitives.dll", system)
    yield
    if SYSTEM == "windows":
        subprocess.run(["wineserver", "--kill"], env=ENVIRONMENT, check=False)


def run_case(case, out, device):
    arguments = (CASES / case / "args").read_text().split()
    lrvis(*arguments, "--device", device, "-o", out, cwd=CASES / case)
    return out


# Wine passes Vulkan on to lavapipe, if it has a display.
DEVICES = ["cpu", "gpu"] if SYSTEM == "windows" else ["cpu"]


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("case", sorted(path.name for path in CASES.glob("picture-*")))
def test_pictures(case, device, tmp_path):
    files = run_case(case, tmp_path / "out.png", device), CASES / case / "expected.png"
    found, expected = (np.asarray(Image.open(file).convert("RGB"), dtype=float) for file in files)
    errors = np.abs(found - expected)
    assert errors.mean() <= 0.1 and errors.max() <= 2 and (errors.max(axis=2) <= 1).mean() >= 0.99


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("case", sorted(path.name for path in CASES.glob("lines-*")))
def test_streamlines(case, device, tmp_path):
    found = table(run_case(case, tmp_path / "out.csv", device))
    # The lines' own box is within that of the field.
    diagonal = np.linalg.norm([np.ptp(found[axis]) for axis in "xyz"])
    for expected in table(CASES / case / "expected.csv"):
        last = found[found["line"] == expected["line"]][-1]
        assert np.linalg.norm([last[axis] - expected[axis] for axis in "xyz"]) <= 1e-4 * diagonal


@pytest.mark.parametrize("name", ["g2lr_rational.g2", "gismo_thb.xml", "lr_multipatch.lr"])
def test_values(name, tmp_path):
    reference = (CORPUS / name).with_suffix(".ref.csv")
    lrvis("eval", CORPUS / name, "--as=field", "--points", reference, "-o", tmp_path / "out.csv")
    found, expected = table(tmp_path / "out.csv"), table(reference)
    assert np.abs(found["f0"] - expected["f0"]).max() <= 1e-11 * np.abs(expected["f0"]).max()


def test_foreign_paths_on_the_command_line(tmp_path):
    (folder := tmp_path / FOREIGN).mkdir()
    shutil.copy(CORPUS / "lr_deg2.lr", folder / f"{FOREIGN}.lr")
    for _ in range(2):
        lrvis("convert", f"{FOREIGN}.lr", "-o", folder / f"{FOREIGN}.vtu", cwd=folder)
    assert FOREIGN in lrvis("info", f"{FOREIGN}.vtu", "--json", cwd=folder)
    assert f"{FOREIGN}.g2" in lrvis("info", f"{FOREIGN}.g2", status=1)
    assert len(list(folder.iterdir())) == 2


@pytest.mark.parametrize("library", ["shared", "static"])
def test_a_host_with_foreign_paths_and_its_own_rounding(guests, library, tmp_path):
    shutil.copy(CORPUS / "g2lr_scalar.g2", tmp_path / f"{FOREIGN}.lr")
    run(guests / f"host_{library}", cwd=tmp_path)
    assert Image.open(tmp_path / f"{FOREIGN}.png").size == (40, 30)


def test_the_c_example(tmp_path):
    files = ROOT / "samples/pipe_heat.lr.gz", ROOT / "samples/pipe.g2"
    example = built(ROOT / "examples/c", tmp_path / "build") / "pipe"
    rows = [line.split() for line in run(example, *files, tmp_path / "pipe.png").splitlines()]
    assert [np.isfinite(float(row[1].partition("(")[0])) for row in rows] == [True, True, False]
    assert len(Image.open(tmp_path / "pipe.png").getcolors(1 << 16)) > 100


@pytest.mark.skipif(SYSTEM != "windows", reason="it is that of WGL")
def test_drawing_through_the_loader_of_the_plugin(guests):
    run(guests / "wgl")
