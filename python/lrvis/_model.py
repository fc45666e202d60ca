"""Models, and lines through their time steps."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _lrvis
from ._arrays import Path, doubles
from ._field import Field, Placement
from ._lines import Lines
from .errors import ArgumentError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._arrays import Floats
    from .options import Loading, PathSolver


class Model:
    """Named fields over time steps. `open` and `as_model` make one.

    `fields` gives the components by name, and `times` the time of each step. It also has a
    `format`, a `patch_count` and `is_surface`.
    """

    def __init__(self, native: _lrvis.Model) -> None:
        self._native = native
        self.format, self.patch_count, self.is_surface, times = native.summary()
        self.times: Floats = np.array(times)
        self.fields = {name: components for name, components, _ in native.fields()}
        #: The names of those that are neither a geometry nor a writer's bookkeeping.
        self.results = [name for name, _, is_aside in native.fields() if not is_aside]

    def field(
        self,
        name: str | None = None,
        step: int = 0,
        *,
        displacement: str | None = None,
        displacement_factor: float = 1.0,
        height: bool | float = False,
    ) -> Field:
        """A field at a step, which may count from the end. By default it is the first result.

        `displacement` names a field that moves the geometry. `height` lifts a plane domain into
        terrain, by the field times that number; `True` chooses one that gives a legible relief.

        >>> lrvis.open("samples/hills.lr.gz").field(height=True).is_surface
        True
        """
        if step < -len(self.times):
            raise ArgumentError(f"there is no step {step} of {len(self.times)}")
        step += len(self.times) * (step < 0)
        moved = (displacement, displacement_factor) if displacement else None
        if height is False:
            return Field(self, name, Placement(step, moved))
        flat = Field(self, name, Placement(step))
        factor = flat._native.default_height_factor() if height is True else height
        return Field(self, name, Placement(step, moved, (flat.name, factor)))

    def pathlines(
        self,
        seeds: ArrayLike = 100,
        name: str | None = None,
        *,
        carry: Sequence[str] = (),
        displacement: str | None = None,
        **solver: Unpack[PathSolver],
    ) -> Lines:
        """`lrvis.pathlines` through the steps of a field, by default the first vector field."""
        velocity = name or self._native.first_vector_field()

        def at(step: int) -> Field:
            return self.field(velocity, step, displacement=displacement)

        return pathlines(at, self.times, seeds, carry=carry, **solver)

    @staticmethod
    def _unpacked_field(packed: bytes, name: str, movers: tuple[Any, Any]) -> Field:
        model = Model(_lrvis.Model.from_bytes(packed, name, {}))
        return Field(model, name, Placement(0, *movers))

    def __repr__(self) -> str:
        shape = "surface" if self.is_surface else "volume"
        patches = f"{self.patch_count:,} patch{'es' * (self.patch_count != 1)}"
        lines = [f"lrvis.Model ({self.format}): a {shape} of {patches}"]
        if len(self.times) > 1:
            lines += [
                f"  {len(self.times)} steps, from time {self.times[0]:g} to {self.times[-1]:g}"
            ]
        for name, count in self.fields.items():
            lines += [f"  {name}: {'scalar' if count == 1 else f'{count} components'}"]
        return "\n".join(lines)


def open(path: Path, **loading: Unpack[Loading]) -> Model:
    """Reads a file of splines or of VTK cells. Its format is told by its content.

    >>> lrvis.open("samples/pipe_heat.lr.gz", geometry="samples/pipe.g2")
    lrvis.Model (lr): a volume of 1 patch
      pipe_heat: scalar
      geometry: 3 components
    """
    # A missing file raises what Python's own `open` does.
    os.stat(path)
    return Model(_lrvis.Model.open(path, {**loading}))


def format_of(path: Path) -> str | None:
    """The format of a file, from a glance at its start; `None` if it is none of ours.

    >>> lrvis.format_of("samples/pipe.g2"), lrvis.format_of("README.md")
    ('g2', None)
    """
    return _lrvis.format_of(path)


def pathlines(
    steps: Sequence[Field] | Callable[[int], Field],
    times: ArrayLike,
    seeds: ArrayLike = 100,
    *,
    carry: Sequence[str] = (),
    **solver: Unpack[PathSolver],
) -> Lines:
    """Follows particles through a velocity that is linear in time between `steps`.

    A function is asked only for the steps that the lines pass. `seeds` are positions, or a number
    to spread through the field. `streak=True` gives streaklines.

    >>> lines = lrvis.pathlines([spin, spin], [0, np.pi / 2], [[0.5, 0, 0]])
    >>> lines[0][-1].round(4) + 0
    array([0. , 0.5, 0. ])
    """
    moments = doubles(times).reshape(-1).tolist()
    if not moments or not callable(steps) and len(steps) != len(moments):
        raise ArgumentError(f"give a time for each step, not {len(moments)}")
    # The step that places the seeds is mostly the first that the lines need.
    field_at = lru_cache(maxsize=1)(steps if callable(steps) else steps.__getitem__)
    start = solver.get("start_time")
    if start is None:
        start = moments[-1 if solver.get("direction") == "backward" else 0]
    field = field_at(max(int(np.searchsorted(moments, start, side="right")) - 1, 0))
    points = field._seeds(seeds)

    def natives_at(step: int) -> list[_lrvis.Field]:
        nonlocal field
        field = field_at(step)
        return field._with(carry)

    traced = _lrvis.pathlines(moments, natives_at, points, {**solver})
    return Lines(traced, field)
