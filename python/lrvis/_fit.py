"""From samples to LR splines."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from . import _lrvis
from ._arrays import Path, doubles, first_fastest, flat_points
from ._model import Model
from .errors import ArgumentError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._arrays import Floats


class Fit:
    """A fitted `field`, and how good it is.

    It has so many `functions` for so many `samples`, of which `misses` are further off than the
    `tolerance`. `errors` has the distance from each sample, and NaN for those that were left out.
    """

    def __init__(self, source: tuple[Any, ...], **options: object) -> None:
        native, report = _lrvis.fit(source, options)
        self.field = Model(native).field()
        self.samples: int = report["samples"]
        self.functions: int = report["functions"]
        self.compression: float = report["compression"]
        self.tolerance: float = report["tolerance"]
        self.greatest_error: float = report["greatest_error"]
        self.mean_error: float = report["mean_error"]
        self.misses: int = report["misses"]
        self.errors: Floats = report["errors"]

    def __repr__(self) -> str:
        return (
            f"<lrvis.Fit of {self.functions:,} functions to {self.samples:,} samples: greatest"
            f" error {self.greatest_error:.3g}, mean {self.mean_error:.3g}, {self.misses:,} misses>"
        )


def _components(values: Floats, shape: tuple[int, ...]) -> int:
    if values.shape[: len(shape)] != shape or values.ndim > len(shape) + 1:
        raise ArgumentError(f"values of the shape {values.shape} do not suit points of {shape}")
    return values.shape[-1] if values.ndim > len(shape) else 1


def fit(
    samples: Path | ArrayLike,
    values: ArrayLike | None = None,
    *,
    name: str | None = None,
    tolerance: float | None = None,
    degree: int | None = None,
    max_functions: int | None = None,
) -> Fit:
    """Fits a spline to `values` at points in a plane or in space, or to a file's array `name`.

    Without values, z is a height over x and y. NaN and masked values are left out. The `tolerance`,
    by default 1% of the range, bounds the error at every sample.

    >>> points = np.random.default_rng(1).random((2000, 2))
    >>> found = lrvis.fit(points, np.sin(6 * points[:, 0]) * points[:, 1], tolerance=1e-3)
    >>> found.misses, found.functions < 500
    (0, True)
    """
    options = {"tolerance": tolerance, "degree": degree, "max_functions": max_functions}
    if isinstance(samples, (str, os.PathLike)):
        return Fit((name, samples), **options)
    points = doubles(samples)
    if values is None:
        if points.shape[-1:] != (3,):
            raise ArgumentError("give values, or points with a height as their third coordinate")
        points, values = points[..., :2], points[..., 2]
    (flat, shape), numbers = flat_points(points, True), doubles(values)
    found = Fit((name or "values", flat, _components(numbers, shape), numbers.ravel()), **options)
    found.errors = found.errors.reshape(shape)
    return found


def fit_grid(
    axes: Sequence[ArrayLike],
    values: ArrayLike,
    *,
    name: str = "values",
    tolerance: float | None = None,
    degree: int | None = None,
    max_functions: int | None = None,
) -> Fit:
    """The same for `values[i, j, k]` at the coordinates that two or three `axes` list.

    >>> x = np.linspace(0, 1, 20)
    >>> found = lrvis.fit_grid([x, x], np.add.outer(x**2, x), tolerance=1e-6)
    >>> float(found.field([0.5, 0.1]).round(4))
    0.35
    """
    places, numbers = [doubles(axis).ravel().tolist() for axis in axes], doubles(values)
    if len(places) not in (2, 3):
        raise ArgumentError(f"a grid needs 2 or 3 axes, not {len(places)}")
    shape = tuple(map(len, places))
    components = _components(numbers, shape)
    source = (name, [*places, [0.0]][:3], components, first_fastest(numbers, len(shape)))
    found = Fit(source, tolerance=tolerance, degree=degree, max_functions=max_functions)
    found.errors = found.errors.reshape(shape[::-1]).T
    return found
