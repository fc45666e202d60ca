"""The lrvis side of each comparison, through the command line."""

import json
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[np.float64]

ROOT = Path(__file__).resolve().parent.parent
LRVIS = ROOT / "target/release/lrvis"
EARLIER = Path(os.environ["LRVIS_EARLIER"]).resolve() if os.getenv("LRVIS_EARLIER") else None
_scratch = tempfile.TemporaryDirectory()
SCRATCH = Path(_scratch.name)


def run(*arguments: object, program: Path = LRVIS) -> str:
    command = [str(part) for part in (program, *arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def bench(*arguments: object, work: str, program: Path = LRVIS) -> dict[str, float]:
    """Seconds for each stage of loading, and the least of three for each of `work`."""
    options = ["--json", "--one-lookup", "--repeat=3", f"--work={work}"]
    report = json.loads(run("bench", *arguments, *options, program=program))
    (row,) = report["lookups"].values()
    return {**report["seconds"], **row["seconds"]}


def segments(*arguments: object) -> int:
    """Those of a frame in element order, which counts them only for the log."""
    command = [str(part) for part in (LRVIS, "render", *arguments, "-o", SCRATCH / "frame.png")]
    environment = {**os.environ, "LRVIS_LOG": "lrvis=debug"}
    log = subprocess.run(command, check=True, capture_output=True, text=True, env=environment)
    (count,) = re.findall(r"shaded (\d+) segments", log.stderr)
    return int(count)


def seconds(*arguments: object, work: str = "frame", program: Path = LRVIS) -> float:
    return bench(*arguments, work=work, program=program)[work]


def info(*arguments: object) -> dict[str, Any]:
    report: dict[str, Any] = json.loads(run("info", *arguments, "--json"))
    return report


def picture(*arguments: object, program: Path = LRVIS) -> Array:
    """What `bench` times, if the arguments hold a camera: see `scenes.aimed`."""
    run("render", *arguments, "-o", SCRATCH / "frame.png", program=program)
    return np.asarray(Image.open(SCRATCH / "frame.png"), dtype=float)


def converted(*arguments: object, name: str) -> Path:
    run("convert", *arguments, "-o", SCRATCH / name)
    return SCRATCH / name


def table_of(points: Array) -> Path:
    np.savetxt(SCRATCH / "points.csv", points, delimiter=",")
    return SCRATCH / "points.csv"


def values(*arguments: object, points: Array) -> Array:
    rows = run("eval", *arguments, "--points", table_of(points)).splitlines()
    return np.loadtxt(rows, delimiter=",", skiprows=1)[:, 3:]


def lines(*arguments: object) -> list[Array]:
    """Per line the rows of time, position and velocity."""
    run("streamlines", *arguments, "-o", SCRATCH / "lines.csv")
    rows = np.loadtxt(SCRATCH / "lines.csv", delimiter=",", skiprows=1, usecols=range(8))
    return np.split(rows[:, 1:], np.flatnonzero(np.diff(rows[:, 0])) + 1)


def whole_process(*command: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of a command."""
    start = time.perf_counter()
    # Forked from here, the command would start out with this process's peak.
    measured = ["time", "--format=%M", f"--output={SCRATCH / 'peak'}", *map(str, command)]
    subprocess.run(measured, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start, int((SCRATCH / "peak").read_text()) / 1024
