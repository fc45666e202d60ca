"""Samples to fit, `lrvis fit` on them, and its peers."""

import subprocess
import time
from pathlib import Path

import nibabel
import nilearn.datasets
import numpy as np
import zfpy
from scipy.interpolate import BSpline, make_interp_spline

import ours
from ours import SCRATCH, Array

PEAK = np.array([0.4, 0.55, 0.5])
DEVIATION = 0.03


def peak(points: Array) -> Array:
    """A smooth field with one Gaussian peak, on the unit cube."""
    x, y, z = np.moveaxis(points, -1, 0)
    bump = np.exp(-((points - PEAK) ** 2).sum(axis=-1) / (2 * DEVIATION**2))
    return np.asarray(0.5 * np.sin(3 * x + y) * np.cos(2 * z) + bump)


def peak_on_grid(side: int) -> Array:
    z, y, x = np.meshgrid(*[np.linspace(0, 1, side)] * 3, indexing="ij", sparse=True)
    return peak(np.stack(np.broadcast_arrays(x, y, z), axis=-1))


def peak_points(count: int, seed: int) -> Array:
    """A quarter of them lie round the peak."""
    rng = np.random.default_rng(seed)
    near = rng.normal(PEAK, 2 * DEVIATION, (count // 4, 3)).clip(0, 1)
    return np.vstack([near, rng.random((count - len(near), 3))])


def scan() -> Array:
    """The MNI template from nilearn, as `[z][y][x]`, from 0 to 255."""
    image = nibabel.load(nilearn.datasets.MNI152_FILE_PATH)
    return np.asarray(image.dataobj, dtype=float).T


def image_of(values: Array, spacing: float) -> Path:
    extent = " ".join(f"0 {count - 1}" for count in values.shape[::-1])
    head = (
        '<VTKFile type="ImageData" byte_order="LittleEndian" header_type="UInt64">'
        f'<ImageData WholeExtent="{extent}" Origin="0 0 0" Spacing="{f"{spacing} " * 3}">'
        f'<Piece Extent="{extent}"><PointData>'
        '<DataArray type="Float64" Name="f" format="appended" offset="0"/>'
        '</PointData></Piece></ImageData><AppendedData encoding="raw">_'
    )
    body = np.uint64(values.nbytes).tobytes() + values.tobytes()
    (path := SCRATCH / "samples.vti").write_bytes(
        head.encode() + body + b"</AppendedData></VTKFile>"
    )
    return path


def table_of(points: Array, values: Array) -> Path:
    rows = np.column_stack([points, values])
    np.savetxt(path := SCRATCH / "samples.csv", rows, delimiter=",", header="x,y,z,f", comments="")
    return path


OUT = SCRATCH / "fit.g2"


def fit(samples: Path, *options: str) -> dict[str, float]:
    """What `lrvis fit` reports, with its seconds and peak megabytes. It writes `OUT`."""
    start, peak_file = time.perf_counter(), SCRATCH / "peak"
    timed = ["time", "--format=%M", f"--output={peak_file}", ours.LRVIS]
    command = [str(part) for part in (*timed, "fit", samples, "-o", OUT, *options)]
    report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    seconds, megabytes = time.perf_counter() - start, int(peak_file.read_text()) / 1024
    figures = {name: float(value) for name, value in (r.split(":") for r in report.splitlines())}
    return {**figures, "seconds": seconds, "megabytes": megabytes}


def interpolation_seconds(values: Array) -> float:
    """scipy's tensor spline of degree 2 through all values."""
    start = time.perf_counter()
    for axis, count in enumerate(values.shape):
        values = np.moveaxis(make_interp_spline(np.arange(count), values, 2, axis=axis).c, 0, axis)
    return time.perf_counter() - start


def tensor_errors(values: Array, functions: float) -> Array:
    """Those of the least-squares spline of degree 2 with even knots and about so many functions."""
    fitted, share = values, (functions / values.size) ** (1 / 3)
    for axis, count in enumerate(values.shape):
        knots = np.pad(np.linspace(0, count - 1, round(share * count) - 1), 2, "edge")
        basis = BSpline.design_matrix(np.arange(count), knots, 2).toarray()
        fitted = np.moveaxis(
            np.tensordot(basis @ np.linalg.pinv(basis), fitted, (1, axis)), 0, axis
        )
    return np.asarray(np.abs(fitted - values))


def zfp(values: Array, greatest: float) -> tuple[int, Array]:
    """The bytes and the errors at zfp's coarsest accuracy that keeps within `greatest`."""
    values, accuracy = np.ascontiguousarray(values), 1024.0
    while True:
        packed = zfpy.compress_numpy(values, tolerance=accuracy)
        errors = np.abs(zfpy.decompress_numpy(packed) - values)
        if errors.max() <= greatest:
            return len(packed), errors
        accuracy /= 2
