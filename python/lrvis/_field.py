"""A field at one time step, and all that can be asked of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from . import _lrvis
from ._arrays import Path, by_name, flat_points, value_shape
from ._grids import Cells, Image, Integrals, Mesh
from ._lines import Lines
from ._picture import Picture, pictures
from .errors import ArgumentError, UnsupportedError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._arrays import Floats, Indices
    from ._model import Model
    from .options import BackEnd, Choice, Cylinder, Look, Plane, Side, Solver, Sphere


class Placement(NamedTuple):
    """A time step, and by name and factor the fields that displace and lift the geometry."""

    step: int
    displacement: tuple[str, float] | None = None
    height: tuple[str, float] | None = None


class Field:
    """One field of a `Model` at one time step. It never changes, and serves many threads at once.

    It has a `name`, `components`, an `element_count`, `is_surface`, and as `bounds` the lower and
    the upper corner of its box in space. Where a call takes `carry`, those other fields of the
    model are evaluated too. `lrvis.options` lists the other keywords.

    In the examples, `ramp` is x + 2y + 3z on the unit cube, and `spin` is (-y, x, 0) round 0.
    """

    def __init__(self, model: Model, name: str | None, placement: Placement) -> None:
        source, (step, displacement, height) = model._native, placement
        native = source.field(name, step)
        if displacement:
            native = native.deformed(source.field(displacement[0], step), displacement[1])
        if height:
            native = native.lifted(source.field(height[0], step), height[1])
        self.model, self._placement, self._native = model, placement, native
        self.name, self.components, self.element_count, self.is_surface, bounds = native.summary()
        self.bounds: Floats = np.array(bounds)

    def range(self, **choice: Unpack[Choice]) -> tuple[float, float]:
        """The least and the greatest value; of a vector, by default those of its magnitude.

        >>> np.round(ramp.range(), 9)
        array([0., 6.])
        """
        low, high = self._native.range({**choice})
        return low, high

    def __call__(
        self, points: ArrayLike, *, patch: ArrayLike | None = None, **back_end: Unpack[BackEnd]
    ) -> Floats:
        """The values at positions, of the shape (n,) or (n, components); NaN outside.

        Points may have any leading shape, and on a surface two coordinates. With `patch`, one
        number or one per point, they are parameters of that patch.

        >>> ramp([[0.5, 0.25, 0.0], [2.0, 0.0, 0.0]])
        array([ 1., nan])
        """
        return self._probe(points, patch, (), back_end)

    def gradient(
        self, points: ArrayLike, *, patch: ArrayLike | None = None, **back_end: Unpack[BackEnd]
    ) -> Floats:
        """Derivatives by x, y and z, or with `patch` by u, v and w: (n, 3) or (n, components, 3).

        >>> ramp.gradient([[0.5, 0.5, 0.5]])
        array([[1., 2., 3.]])
        """
        return self._probe(points, patch, (3,), back_end)

    def _probe(
        self, points: ArrayLike, patch: ArrayLike | None, axes: tuple[int, ...], back_end: BackEnd
    ) -> Floats:
        flat, shape = flat_points(points, self.is_surface)
        patches = None
        if patch is not None:
            numbers = np.broadcast_to(np.asarray(patch), shape).reshape(-1)
            patches = numbers.astype(np.uint32)
            if (patches != numbers).any():
                raise ArgumentError("patch: patches are numbered from 0")
        found = self._native.probe(flat, patches, bool(axes), {**back_end})
        return found.reshape(shape + value_shape(self.components) + axes)

    def locate(self, points: ArrayLike) -> tuple[Indices, Floats]:
        """The patch and the parameters of each position; outside, -1 and NaN.

        >>> ramp.locate([[0.5, 0.5, 0.5], [2, 0, 0]])[0]
        array([ 0, -1])
        """
        flat, shape = flat_points(points, self.is_surface)
        patches, parameters = self._native.locate(flat)
        return patches.reshape(shape), parameters.reshape(*shape, 3)

    def render(self, **look: Unpack[Look]) -> Picture:
        """Draws the field. With no keywords the picture is fitted to it.

        >>> ramp.render(size=(64, 48), iso=[2, 4], colour_map="magma", background=(1, 1, 1))
        <lrvis.Picture of 64 x 48 pixels>
        """
        return pictures(self._native, None, None, self._with_flow(look))[0]

    def orbit(self, frames: int, **look: Unpack[Look]) -> list[Picture]:
        """So many pictures from a camera that turns once round `up`.

        >>> len(ramp.orbit(3, size=(32, 32)))
        3
        """
        return pictures(self._native, None, frames, self._with_flow(look))

    def _with_flow(self, look: Mapping[str, Any]) -> dict[str, Any]:
        """`look`, with the native field for its `lic`."""
        flow, step = look.get("lic"), self._placement.step
        if flow is True:
            return {**look, "lic": self.model._native.default_flow(self._native, step)}
        return {**look, "lic": self._with([flow])[1] if flow else None}

    def _with(self, others: str | Sequence[str | Field]) -> list[_lrvis.Field]:
        """This field, and then the others."""
        listed = [others] if isinstance(others, str) else others
        fields = [
            one if isinstance(one, Field) else Field(self.model, one, self._placement)
            for one in listed
        ]
        return [field._native for field in (self, *fields)]

    def _seeds(self, seeds: ArrayLike) -> Floats:
        if isinstance(seeds, (int, np.integer)):
            return self._native.spread(int(seeds))
        return flat_points(seeds, self.is_surface)[0]

    def streamlines(
        self, seeds: ArrayLike = 100, *, carry: Sequence[str | Field] = (), **solver: Unpack[Solver]
    ) -> Lines:
        """Traces forward from positions; or both ways from so many, spread through the field.

        >>> lines = spin.streamlines([[0.5, 0, 0]], max_time=np.pi)
        >>> lines.endings, lines[0][-1].round(4) + 0
        (['time'], array([-0.5,  0. ,  0. ]))
        """
        options = {"direction": "both" if np.ndim(seeds) == 0 else "forward", **solver}
        own, *carried = self._with(carry)
        return Lines(_lrvis.streamlines(own, carried, self._seeds(seeds), options), self)

    def contour(
        self,
        values: ArrayLike,
        *,
        tolerance: float | None = None,
        carry: Sequence[str | Field] = (),
        **choice: Unpack[Choice],
    ) -> Mesh:
        """Isosurfaces, or on a surface isolines.

        Here and in other meshes, no triangle strays by more than `tolerance`, by default 1e-3,
        times the diagonal.

        >>> np.allclose(ramp.contour(3).points @ [1, 2, 3], 3)
        True
        """
        return self._extract("contour", carry, values=values, tolerance=tolerance, **choice)

    def slice(
        self,
        *cuts: Plane | Sphere | Cylinder,
        tolerance: float | None = None,
        carry: Sequence[str | Field] = (),
    ) -> Mesh:
        """Cuts through the field.

        >>> mesh = ramp.slice(lrvis.Plane(origin=(0, 0, 0.5), normal=(0, 0, 1)))
        >>> float(mesh.point_data["ramp"].max().round(9))
        4.5
        """
        return self._extract("slice", carry, cuts=cuts, tolerance=tolerance)

    def boundary(
        self,
        *,
        tolerance: float | None = None,
        carry: Sequence[str | Field] = (),
        **side: Unpack[Side],
    ) -> Mesh:
        """The boundary of a volume, or of the part that is kept; or a surface itself.

        >>> ramp.boundary(below=1).points.max(axis=0).round(3)
        array([1.   , 0.5  , 0.333])
        """
        return self._extract("boundary", carry, tolerance=tolerance, **side)

    def solid(
        self,
        *,
        tolerance: float | None = None,
        carry: Sequence[str | Field] = (),
        **side: Unpack[Side],
    ) -> Mesh:
        """A volume as tetrahedra, or the part that is kept. The tolerance holds on its boundary.

        >>> ramp.solid(clip=lrvis.Sphere((0, 0, 0), 0.8)).cells.shape[1]
        4
        """
        return self._extract("solid", carry, tolerance=tolerance, **side)

    def _extract(self, feature: str, carry: Sequence[str | Field], **options: object) -> Mesh:
        return Mesh(_lrvis.extract(self._with(carry), feature, options))

    def integrate(self, *, carry: Sequence[str | Field] = (), **side: Unpack[Side]) -> Integrals:
        """Integrates over the domain, or over the part that is kept.

        >>> size, centre, values = ramp.integrate()
        >>> round(size, 9), round(float(values["ramp"]), 9)
        (1.0, 3.0)
        """
        size, moment, arrays = _lrvis.integrate(self._with(carry), {**side})
        values = {name: rows[0] for name, rows in by_name(arrays).items()}
        return Integrals(size, np.array(moment) / (size or np.nan), values)

    def resample(
        self,
        dimensions: Sequence[int] | None = None,
        *,
        bounds: ArrayLike | None = None,
        carry: Sequence[str | Field] = (),
        **back_end: Unpack[BackEnd],
    ) -> Image:
        """The values on an even grid, by default with 128 points along the longest side.

        >>> ramp.resample((3, 2, 2)).point_data["ramp"][:, 0, 1]
        array([3. , 3.5, 4. ])
        """
        options = {"dimensions": dimensions, "bounds": bounds, **back_end}
        return Image(_lrvis.resample(self._with(carry), options))

    def cells(
        self,
        kind: Literal["bezier", "linear", "auto"] = "bezier",
        *,
        tolerance: float | None = None,
        carry: Sequence[str | Field] = (),
    ) -> Cells:
        """A cell of VTK per element; or with a `tolerance`, as many linear ones as that takes.

        >>> ramp.cells().to_vtk().GetCell(0).GetClassName()
        'vtkBezierHexahedron'
        """
        return Cells(_lrvis.cells(self._with(carry), {"kind": kind, "tolerance": tolerance}))

    def save(self, path: Path) -> None:
        """Writes the spline as .g2 or .lr, which may end in .gz."""
        if self._placement.displacement or self._placement.height:
            raise UnsupportedError(
                "a displaced or lifted field is no spline file: save its cells()"
            )
        self.model._native.save(path, self.name, self._placement.step)

    def __reduce__(self) -> tuple[Any, ...]:
        step, *movers = self._placement
        names = [self.name, *(mover[0] for mover in self._placement[1:] if mover)]
        packed = self.model._native.pack(names, step)
        return self.model._unpacked_field, (packed, self.name, tuple(movers))

    def __repr__(self) -> str:
        kind = "scalar" if self.components == 1 else f"{self.components} components"
        shape = "surface" if self.is_surface else "volume"
        return (
            f"<lrvis.Field '{self.name}': {kind}, on a {shape} of {self.element_count:,} elements>"
        )
