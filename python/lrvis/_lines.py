"""Finished lines."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from . import _lrvis
from ._arrays import by_name
from ._grids import Exportable
from ._picture import Picture, pictures

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._arrays import Floats, Indices
    from ._field import Field
    from .options import Look


class Lines(Exportable):
    """Streamlines, pathlines or streaklines. They save as .vtp or .csv.

    `lines[i]` are the points of one line. `points`, `times`, `velocities`, `vorticities` and the
    carried fields in `point_data` have a row per point, and `offsets` says where each line starts.
    Per line, `seeds` has the number of its seed, and `endings` why it ends: "boundary", "trim",
    "time", "length", "points", "stagnation", "sliding" or "seed-outside". Lines that go both ways
    have `backward_endings` too.
    """

    _native: _lrvis.Lines
    _suffix = "vtp"

    def __init__(self, native: _lrvis.Lines, field: Field) -> None:
        self._native, self._field, arrays = native, field, native.arrays()
        self.points: Floats = arrays["points"].reshape(-1, 3)
        self.times: Floats = arrays["times"]
        self.velocities: Floats = arrays["velocities"].reshape(-1, 3)
        self.vorticities: Floats = arrays["vorticities"].reshape(-1, 3)
        self.point_data = by_name(arrays["point_data"])
        self.offsets: Indices = arrays["offsets"]
        self.seeds: Indices = arrays["seeds"]
        self.endings: list[str] = arrays["endings"]
        self.backward_endings: list[str] = arrays["backward_endings"]

    def __len__(self) -> int:
        return len(self.endings)

    def __getitem__(self, line: int) -> Floats:
        return self.points[self.offsets[:-1][line] : self.offsets[1:][line]]

    def render(self, *, radius: float | None = None, **look: Unpack[Look]) -> Picture:
        """Draws tubes, coloured by speed. `volume=True` or any surface draws the field too."""
        options = {**self._field._with_flow(look), "radius": radius}
        return pictures(self._field._native, self._native, None, options)[0]

    def __repr__(self) -> str:
        ends = ", ".join(f"{count} {ending}" for ending, count in Counter(self.endings).items())
        return f"<lrvis.Lines, {len(self):,} with {len(self.points):,} points; endings: {ends}>"
