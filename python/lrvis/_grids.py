"""Results that other programs know: meshes, cells, images and integrals."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _lrvis
from ._arrays import Path, by_name

if TYPE_CHECKING:
    from ._arrays import Floats, Indices


class Exportable:
    """A result that can be saved, and be had as an object of VTK."""

    _native: _lrvis.Grid | _lrvis.Lines
    _suffix: str

    def save(self, path: Path) -> None:
        """Writes a file, of the kind that its name ends in."""
        self._native.save(path)

    def to_vtk(self) -> Any:
        """The data set that VTK reads from the saved file, with the same arrays."""
        import tempfile

        from vtkmodules import vtkIOXML

        kind = {"vtp": "PolyData", "vtu": "UnstructuredGrid", "vti": "ImageData"}[self._suffix]
        reader = getattr(vtkIOXML, f"vtkXML{kind}Reader")()
        with tempfile.TemporaryDirectory() as folder:
            self.save(path := os.path.join(folder, f"result.{self._suffix}"))
            reader.SetFileName(path)
            reader.Update()
        return reader.GetOutput()

    def to_pyvista(self) -> Any:
        """The same as an object of PyVista."""
        import pyvista

        return pyvista.wrap(self.to_vtk())


class Mesh(Exportable):
    """Lines, triangles or tetrahedra with true points and values. It saves as .vtp, .vtu or .stl.

    `cells` has a row of point numbers each, and `patches` says where each is from. Only isosurfaces
    have `normals`.
    """

    def __init__(self, native: _lrvis.Grid) -> None:
        self._native, arrays = native, native.arrays()
        corners, connectivity = arrays["cells"]
        self._suffix = "vtu" if corners == 4 else "vtp"
        self.points: Floats = arrays["points"].reshape(-1, 3)
        self.cells: Indices = connectivity.reshape(-1, corners)
        self.patches: Indices = arrays["patches"].astype("int64")
        normals = arrays["normals"].reshape(-1, 3)
        self.normals: Floats | None = normals if len(normals) else None
        self.point_data = by_name(arrays["point_data"])
        self.cell_data = by_name(arrays["cell_data"])

    def __repr__(self) -> str:
        kind = ["lines", "triangles", "tetrahedra"][self.cells.shape[1] - 2]
        return f"<lrvis.Mesh of {len(self.cells):,} {kind} on {len(self.points):,} points>"


class Cells(Exportable):
    """The elements as cells of VTK. They save as .vtu."""

    _suffix = "vtu"

    def __init__(self, native: _lrvis.Grid) -> None:
        self._native = native
        self.count: int = native.arrays()["count"]

    def __repr__(self) -> str:
        return f"<lrvis.Cells, {self.count:,} of them>"


class Image(Exportable):
    """Values on an even grid within `bounds`, as `point_data[name][x, y, z]`. It saves as .vti."""

    _suffix = "vti"

    def __init__(self, native: _lrvis.Grid) -> None:
        self._native, arrays = native, native.arrays()
        self.dimensions: tuple[int, ...] = tuple(arrays["dimensions"])
        self.bounds: list[list[float]] = arrays["bounds"]
        self.point_data = {
            name: rows.reshape(self.dimensions[::-1] + rows.shape[1:]).swapaxes(0, 2)
            for name, rows in by_name(arrays["point_data"]).items()
        }

    def __repr__(self) -> str:
        return f"<lrvis.Image of {' x '.join(map(str, self.dimensions))} points>"


class Integrals(NamedTuple):
    """The volume or area, its centre, and by name the integral of each field."""

    size: float
    centre: Floats
    values: dict[str, Any]
