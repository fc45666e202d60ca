"""The Python package beside scipy, in one process."""

import subprocess
import sys
from functools import partial

import numpy as np
from scipy.interpolate import NdBSpline

import lrvis
from peers import Timer, least_of_three

POINTS = 2_000_000


def race(side: int, degree: int, components: int) -> tuple[list[Timer], float]:
    """Timers for ours on all threads and on one, and for scipy's; and the greatest difference."""
    random = np.random.default_rng(1)
    knots = np.r_[[0] * degree, np.linspace(0, 1, side - degree + 1), [1] * degree]
    spline = NdBSpline(
        (knots,) * 3, random.random((side, side, side, components)).squeeze(), degree
    )
    field, points = lrvis.as_field(spline), random.random((POINTS, 3))

    def on_threads(count: int) -> float:
        lrvis.set_threads(count)
        return least_of_three(lambda: field(points))

    def by_scipy() -> float:
        return least_of_three(lambda: spline(points))

    timers: list[Timer] = [partial(on_threads, 0), partial(on_threads, 1), by_scipy]
    return timers, np.abs(field(points) - spline(points)).max()


def import_seconds() -> float:
    script = (
        "import numpy, time; t = time.perf_counter(); import lrvis; print(time.perf_counter() - t)"
    )
    return min(float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(5))
