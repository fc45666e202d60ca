"""The keyword arguments that several calls share. `None` leaves any at its default.

Most have the name and the meaning of an option of the command line.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypedDict

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._arrays import Path
    from ._field import Field


class Plane(NamedTuple):
    """A cut. As a clip it removes the side that its normal points to."""

    origin: ArrayLike
    normal: ArrayLike


class Sphere(NamedTuple):
    """A cut. As a clip it removes the outside."""

    centre: ArrayLike
    radius: float


class Cylinder(NamedTuple):
    """A cut round an axis through `origin`. As a clip it removes the outside."""

    origin: ArrayLike
    axis: ArrayLike
    radius: float


class Loading(TypedDict, total=False):
    """How a file is read."""

    reading: Literal["field", "geometry"] | None  # Of a file of one spline.
    geometry: Path | None  # A file with the geometry to put the fields on.
    surfaces: bool  # Take the surfaces of a file that has volumes too.
    homogeneous: bool  # The last component is a weight, and the others are multiplied by it.
    map_parameters: bool  # Stretch each field's parameter box onto that of its geometry.
    nodes: Literal["even", "gauss-lobatto"]  # Where those of Lagrange cells lie.
    lookup: Literal["forest", "tree", "octree", "texture"]


class BackEnd(TypedDict, total=False):
    """Where the work is done. Values default to the CPU, which is exact to double precision."""

    device: Literal["auto", "cpu", "gpu"]
    adapter: int | str | None  # An index in `adapters()`, or part of a name.


class Choice(TypedDict, total=False):
    """One number of a field.

    A component, or "magnitude", "von-mises", "trace", "principal-1" to "principal-3", "vorticity",
    "divergence", "q-criterion" or "element-size".
    """

    scalar: int | str | None


class Side(Choice, total=False):
    """The part of the domain that is kept."""

    clip: Plane | Sphere | Cylinder | None
    above: float | None
    below: float | None
    invert: bool  # Keep the other part.


class Trimming(TypedDict, total=False):
    """A closed mesh: an STL file, or corners of the shape (n, 3, 3)."""

    trim: Path | ArrayLike | None  # Keep what is inside.
    trim_outside: Path | ArrayLike | None


class Solver(BackEnd, Trimming, total=False):
    """How lines are traced."""

    method: str  # rk1, rk2, rk3, rk4, rk38, rkf5, he, bs or rkf45.
    direction: Literal["forward", "backward", "both"]
    max_time: float | None  # A duration.
    max_length: float | None
    max_points: int
    min_speed: float | None
    step: float | None  # A fixed step in time.
    step_factor: float
    tolerance: float
    precision: Literal["mixed", "compensated", "single"]


class PathSolver(Solver, total=False):
    """The same through time."""

    start_time: float | None
    streak: bool
    streak_spacing: float


class Look(BackEnd, Choice, Trimming, total=False):
    """What a picture shows, and from where."""

    transfer: Path | dict[str, Any] | None  # A preset of ParaView.
    colour_map: Any  # A name, ours or Matplotlib's; a Colormap; or rows of red, green and blue.
    opacity: ArrayLike | None  # Pairs of a value and its opacity.
    range: ArrayLike | None
    log: bool
    unit_distance: float | None
    volume: bool | None  # By default only if no surface is drawn.
    lighting: bool
    iso: ArrayLike | None
    iso_opacity: ArrayLike | None
    slice: Plane | Sequence[Plane] | None
    clip: Plane | Sequence[Plane] | None
    boundary: bool
    face_opacity: float
    edges: bool
    edge_width: float
    edge_colour: ArrayLike
    lic: bool | str | Field  # Streaks along this flow; `True` is the one shown, or else the first.
    lic_length: float
    lic_grain: float
    sampling: Literal["auto", "element-size", "uniform"]
    quality: float
    step_length: float | None
    supersampling: int
    skipping: bool

    size: Sequence[int]  # Width and height.
    eye: ArrayLike | None
    target: ArrayLike | None
    up: ArrayLike
    fov: float | None
    parallel: bool
    parallel_scale: float | None
    background: ArrayLike
    transparent: bool
    # By default a picture has these three unless it is given a camera or a transfer function.
    colour_bar: bool | None
    outline: bool | None
    antialias: int | None  # Rays per pixel.
