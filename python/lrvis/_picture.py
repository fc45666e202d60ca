"""Pictures."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _lrvis
from ._arrays import Path, doubles
from .errors import ArgumentError

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Picture:
    """What `render` gives. It shows itself in a notebook.

    `pixels` is `[row, column, channel]` in bytes, from the top: red, green and blue, and with
    `transparent=True` the opacity.
    """

    def __init__(self, native: _lrvis.Picture, is_transparent: bool) -> None:
        self._native = native
        (width, height), flat = native.pixels()
        channels = flat.reshape(height, width, 4)[..., : 4 if is_transparent else 3]
        self.pixels: NDArray[np.uint8] = np.ascontiguousarray(channels)

    def save(self, path: Path) -> None:
        """Writes a PNG file."""
        self._native.save(path)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return self.pixels.astype(dtype or np.uint8, copy=bool(copy))

    def _repr_png_(self) -> bytes:
        return self._native.png()

    def __repr__(self) -> str:
        return f"<lrvis.Picture of {self.pixels.shape[1]} x {self.pixels.shape[0]} pixels>"


def _colours(colour_map: Any) -> Any:
    """One of our names, or rows of red, green and blue."""
    if isinstance(colour_map, str):
        if colour_map in _lrvis.COLOUR_MAPS:
            return colour_map
        try:
            from matplotlib import colormaps

            colour_map = colormaps[colour_map]
        except (ImportError, KeyError):
            ours = ", ".join(_lrvis.COLOUR_MAPS)
            message = f"colour_map: '{colour_map}' is neither Matplotlib's nor one of {ours}"
            raise ArgumentError(message) from None
    rows = doubles(colour_map(np.linspace(0, 1, 256)) if callable(colour_map) else colour_map)
    if rows.ndim != 2 or len(rows) < 2:
        raise ArgumentError(f"colour_map: colours need the shape (n, 3), not {rows.shape}")
    return rows[:, :3].tolist()


def _preset(transfer: Path | dict[str, Any]) -> bytes:
    if isinstance(transfer, dict):
        import json

        return json.dumps(transfer, default=lambda array: array.tolist()).encode()
    with open(transfer, "rb") as file:
        return file.read()


def pictures(
    field: _lrvis.Field, lines: _lrvis.Lines | None, frames: int | None, look: dict[str, Any]
) -> list[Picture]:
    converters: dict[str, Any] = {"colour_map": _colours, "transfer": _preset}
    for name, convert in converters.items():
        if look.get(name) is not None:
            look = {**look, name: convert(look[name])}
    drawn = _lrvis.render(field, lines, frames, look)
    return [Picture(native, bool(look.get("transparent"))) for native in drawn]
