"""The paper's error of streamlines against their time, for every method."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.interpolate import CubicHermiteSpline

import ours
import scenes
from ours import ROOT, Array

FACTORS = [f"--step-factor={factor}" for factor in (16, 4, 1, 0.25)]
TOLERANCES = [f"--tolerance=1e-{digits}" for digits in (5, 6, 7, 8, 9, 10)]
SETTINGS = {
    **dict.fromkeys(["rk1", "rk2", "rk3"], FACTORS),
    **dict.fromkeys(["rk4", "rk38", "rkf5"], [*FACTORS[1:], "--step-factor=0.0625"]),
    **dict.fromkeys(["he", "bs", "rkf45"], TOLERANCES),
}
DEFAULTS = ["--step-factor=1", "--tolerance=1e-8"]


def error(line: Array, reference: Array) -> float:
    """The sum of each step's time times its distance from the reference."""
    exact = CubicHermiteSpline(reference[:, 0], reference[:, 1:4], reference[:, 4:])
    return float(np.diff(line[:, 0]) @ np.linalg.norm(line[1:, 1:4] - exact(line[1:, 0]), axis=1))


def plot() -> None:
    job = [*scenes.WIND, "--seeds", ours.table_of(scenes.seeds()), "--max-time=14", "--device=cpu"]
    references = ours.lines(*job, "--method=rkf5", "--step-factor=0.01")
    figure, axes = plt.subplots(figsize=(7, 4.5), layout="constrained")
    for method, settings in SETTINGS.items():
        runs = [[*job, f"--method={method}", setting] for setting in settings]
        times = [1e3 * ours.seconds(*run, work="lines") for run in runs]
        errors = [max(map(error, ours.lines(*run), references)) for run in runs]
        default = [setting in DEFAULTS for setting in settings]
        style = "o-" if settings is TOLERANCES else "o--"
        axes.loglog(times, errors, style, markevery=default, label=method)
    axes.set(xlabel="time for 88 lines (ms)", ylabel="error", title="Dots mark default settings")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")
    axes.grid(alpha=0.3)
    figure.savefig(ROOT / "docs/images/methods.png", dpi=100)
