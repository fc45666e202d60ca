"""From arrays of any layout and type to the library's flat doubles, and back."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Union

import numpy as np

from .errors import ArgumentError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Floats = NDArray[np.float64]
    Indices = NDArray[np.int64]

Path = Union[str, "os.PathLike[str]"]


def doubles(values: ArrayLike) -> Floats:
    """Masked numbers become NaN."""
    if np.iscomplexobj(values):
        raise TypeError("complex numbers are not taken: give the real and the imaginary part")
    if isinstance(values, np.ndarray) and hasattr(values, "filled"):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    return np.require(values, np.float64, ["C", "ALIGNED", "ENSUREARRAY"])


def flat_points(points: ArrayLike, may_be_plane: bool) -> tuple[Floats, tuple[int, ...]]:
    """The coordinates in threes, and the shape of the array of points."""
    array = doubles(points)
    if array.shape == (0,):
        return array, (0,)
    if may_be_plane and array.shape[-1:] == (2,):
        array = np.concatenate([array, np.zeros_like(array[..., :1])], axis=-1)
    if array.shape[-1:] != (3,):
        wanted = "(n, 2) or (n, 3)" if may_be_plane else "(n, 3)"
        raise ArgumentError(f"points need the shape {wanted}, not {array.shape}")
    return array.reshape(-1), array.shape[:-1]


def value_shape(components: int) -> tuple[int, ...]:
    return () if components == 1 else (components,)


def by_name(arrays: dict[str, tuple[int, Floats]]) -> dict[str, Floats]:
    return {name: flat.reshape(-1, *value_shape(count)) for name, (count, flat) in arrays.items()}


def first_fastest(array: NDArray[Any], axes: int) -> Floats:
    """The numbers of `array[i, j, k, component]` as the library orders them."""
    return doubles(np.moveaxis(array, range(axes), range(axes)[::-1])).reshape(-1)
