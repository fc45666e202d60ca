import subprocess
import sys

import numpy as np
import pytest
from scipy.interpolate import NdBSpline

import lrvis
from c_header import ROOT


def linear(name, low, function):
    """The field on a cube from `low` to 1 that is `function` at its corners."""
    corners = np.stack(np.meshgrid(*[[low, 1.0]] * 3, indexing="ij"), axis=-1)
    return lrvis.as_field(NdBSpline(([low, low, 1, 1],) * 3, function(corners), 1), name)


@pytest.fixture(autouse=True)
def in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture
def ramp():
    return linear("ramp", 0, lambda p: p @ [1, 2, 3])


@pytest.fixture
def spin():
    return linear("spin", -1, lambda p: p[..., [1, 0, 2]] * [-1, 1, 0])


@pytest.fixture
def python():
    """Runs a script in a process of its own, and gives what it prints."""

    def run(script, *prefix):
        command = [*prefix, sys.executable, "-W", "error::UserWarning", "-c", script]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
