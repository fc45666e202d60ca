"""The splines and grids of other libraries, told by their attributes and never imported."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _lrvis
from ._arrays import doubles, first_fastest
from ._field import Field
from ._model import Model
from .errors import ArgumentError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Reading = Literal["field", "geometry"]


def _tensor(
    name: str | None,
    axes: Sequence[tuple[int, Any]],
    coefficients: NDArray[Any],
    is_rational: bool = False,
) -> _lrvis.Model:
    """Each axis is a degree and knots. Without a name it is a geometry."""
    listed = [(int(degree), doubles(knots).tolist()) for degree, knots in axes]
    components = int(np.prod(coefficients.shape[len(axes) :]))
    flat = first_fastest(coefficients, len(axes))
    return _lrvis.Model.of_tensor(name, listed, components, flat, is_rational)


def _of_splipy(spline: Any, name: str, reading: Reading | None) -> _lrvis.Model:
    points = spline.controlpoints
    # A periodic basis stores the functions that wrap round only once.
    for axis, basis in enumerate(spline.bases):
        points = points.take(range(len(basis.knots) - basis.order), axis=axis, mode="wrap")
    is_shape = spline.pardim <= spline.dimension <= 3 if reading is None else reading == "geometry"
    axes = [(basis.order - 1, basis.knots) for basis in spline.bases]
    return _tensor(None if is_shape else name, axes, points, bool(spline.rational))


def _of_lrspline(spline: Any, name: str, reading: Reading | None) -> _lrvis.Model:
    spline.write(stream := io.BytesIO())
    return _lrvis.Model.from_bytes(stream.getvalue(), f"{name}.lr", {"reading": reading})


def _axes_of_vtk(grid: Any) -> list[Any] | None:
    """The coordinates of a volume on a grid along x, y and z."""
    if grid.IsA("vtkRectilinearGrid"):
        lists = [grid.GetXCoordinates(), grid.GetYCoordinates(), grid.GetZCoordinates()]
        axes = [
            np.array([one.GetTuple1(i) for i in range(one.GetNumberOfTuples())]) for one in lists
        ]
    elif grid.IsA("vtkImageData") and grid.GetDirectionMatrix().IsIdentity():
        ends = np.reshape(grid.GetExtent(), (3, 2))
        steps = zip(grid.GetOrigin(), grid.GetSpacing(), ends)
        axes = [origin + step * np.arange(first, last + 1) for origin, step, (first, last) in steps]
    else:
        return None
    return axes if all(len(axis) > 1 and (np.diff(axis) > 0).all() for axis in axes) else None


def _of_vtk_cells(grid: Any) -> _lrvis.Model:
    """By way of the file's text, so that cells mean here what they mean there."""
    from vtkmodules.vtkFiltersCore import vtkAppendFilter
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    if not grid.IsA("vtkUnstructuredGrid"):
        (append := vtkAppendFilter()).AddInputData(grid)
        append.Update()
        grid = append.GetOutput()
    (writer := vtkXMLUnstructuredGridWriter()).SetInputData(grid)
    writer.SetDataModeToBinary()
    writer.SetCompressorTypeToNone()
    writer.SetHeaderTypeToUInt64()
    writer.WriteToOutputStringOn()
    writer.Write()
    return _lrvis.Model.from_bytes(writer.GetOutputString().encode(), "the grid", {})


def _of_vtk_image(grid: Any, name: str | None) -> _lrvis.Model | None:
    """An array on the points of an image is one trilinear spline, far lighter than its cells."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    data, axes = grid.GetPointData(), _axes_of_vtk(grid)
    array = data.GetArray(name) if name else data.GetScalars() or data.GetArray(0)
    if axes is None or array is None or grid.HasAnyBlankPoints() or grid.HasAnyBlankCells():
        return None
    values = vtk_to_numpy(array).reshape(*map(len, axes[::-1]), -1).swapaxes(0, 2)
    if not np.isfinite(values).all():
        return None
    knots = [(1, np.r_[axis[0], axis, axis[-1]]) for axis in axes]
    return _tensor(array.GetName() or "values", knots, values)


def _is_vtk(thing: Any) -> bool:
    return hasattr(thing, "IsA") and bool(thing.IsA("vtkDataSet"))


def _native_model(thing: Any, name: str, reading: Reading | None) -> _lrvis.Model:
    if isinstance(thing, Model):
        return thing._native
    if _is_vtk(thing):
        return _of_vtk_cells(thing)
    if hasattr(thing, "bases") and hasattr(thing, "controlpoints"):
        return _of_splipy(thing, name, reading)
    if hasattr(thing, "meshrects") or hasattr(thing, "meshlines"):
        return _of_lrspline(thing, name, reading)
    if isinstance(getattr(thing, "t", None), tuple) and hasattr(thing, "c"):
        axes = list(zip(thing.k, thing.t))
        return _tensor(None if reading == "geometry" else name, axes, np.asarray(thing.c))
    raise TypeError(
        "lrvis takes an NdBSpline of SciPy, a surface or volume of Splipy or lrspline, or a grid of"
        f" VTK or PyVista, not a {type(thing).__name__}"
    )


def as_model(
    thing: Any, name: str | None = None, *, reading: Reading | None = None, geometry: Any = None
) -> Model:
    """The model of another library's object, with all the arrays of a grid. See `as_field`."""
    if reading not in (None, "field", "geometry"):
        raise ArgumentError(f"reading: '{reading}' is not one of field, geometry")
    if geometry is None:
        return Model(_native_model(thing, name or "field", reading))
    shape = _native_model(geometry, "geometry", "geometry")
    return Model(_native_model(thing, name or "field", "field").with_geometry(shape))


def as_field(
    thing: Any, name: str | None = None, *, reading: Reading | None = None, geometry: Any = None
) -> Field:
    """A copy of an `NdBSpline` of SciPy, a Splipy or lrspline object, or a VTK or PyVista grid.

    A spline gets `name`. One of SciPy is a field over its parameters. The others are read as files
    are: with three components, or two on a surface, they are geometries. `reading` overrides that,
    and `geometry` is another spline to put the field on. Of a grid, `name` chooses the array, by
    default the active one.

    >>> from scipy.interpolate import NdBSpline
    >>> knots = ([0, 0, 0, 1, 1, 1],) * 3
    >>> spline = NdBSpline(knots, np.arange(27.0).reshape(3, 3, 3), k=2)
    >>> np.allclose(lrvis.as_field(spline)([0.2, 0.5, 0.9]), spline([0.2, 0.5, 0.9]))
    True
    """
    if isinstance(thing, Field):
        return thing
    if not _is_vtk(thing):
        model = as_model(thing, name, reading=reading, geometry=geometry)
        return model.field(name if isinstance(thing, Model) else None)
    if image := _of_vtk_image(thing, name):
        return as_model(Model(image), geometry=geometry).field()
    model, active = as_model(thing, geometry=geometry), thing.GetPointData().GetScalars()
    is_known = active is not None and active.GetName() in model.fields
    return model.field(name or (active.GetName() if is_known else None))
