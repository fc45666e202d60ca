"""pip builds the package from an sdist and from a git URL. Each takes minutes."""

import subprocess
import sys
import venv
from pathlib import Path

import pytest

from c_header import ROOT


def sdist(folder):
    subprocess.run(
        [Path(sys.executable).with_name("maturin"), "sdist", "--out", folder], cwd=ROOT, check=True
    )
    return next(folder.glob("*.tar.gz"))


def last_commit(_):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [sdist, last_commit])
def test_it_installs_and_runs_outside_the_checkout(source, tmp_path):
    venv.create(tmp_path / "venv", with_pip=True)
    programs, knot = tmp_path / "venv/bin", ROOT / "samples/knot.lr.gz"
    script = f"import lrvis; assert lrvis.open('{knot}').field()([0, -1, 0]) > 0.9"
    for program, *arguments in (
        ["pip", "install", source(tmp_path)],
        ["python", "-c", script],
        ["lrvis", "info", knot],
    ):
        subprocess.run([programs / program, *arguments], cwd=tmp_path, check=True)
