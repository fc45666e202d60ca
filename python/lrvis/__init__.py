"""Draws and queries splines and high-order results as they are, exactly and fast.

>>> import lrvis
>>> field = lrvis.open("samples/knot.lr.gz").field()
>>> field([[0.0, -1.0, 0.0], [9.0, 9.0, 9.0]]).round(1)
array([0.9, nan])
>>> field.render(size=(320, 240)).pixels.shape
(240, 320, 3)
"""

from . import _lrvis
from ._field import Field
from ._fit import Fit, fit, fit_grid
from ._foreign import as_field, as_model
from ._grids import Cells, Image, Integrals, Mesh
from ._lines import Lines
from ._machine import Adapter, adapters, set_progress, set_threads
from ._model import Model, format_of, open, pathlines
from ._picture import Picture
from .errors import (
    ArgumentError,
    DeviceError,
    Error,
    FileError,
    FormatError,
    LimitError,
    LrvisWarning,
    UnsupportedError,
)
from .options import Cylinder, Plane, Sphere

__version__: str = _lrvis.VERSION

__all__ = [
    "Adapter",
    "ArgumentError",
    "Cells",
    "Cylinder",
    "DeviceError",
    "Error",
    "Field",
    "FileError",
    "Fit",
    "FormatError",
    "Image",
    "Integrals",
    "LimitError",
    "Lines",
    "LrvisWarning",
    "Mesh",
    "Model",
    "Picture",
    "Plane",
    "Sphere",
    "UnsupportedError",
    "adapters",
    "as_field",
    "as_model",
    "fit",
    "fit_grid",
    "format_of",
    "open",
    "pathlines",
    "set_progress",
    "set_threads",
]
