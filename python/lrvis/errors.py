"""What lrvis raises and warns of. The message names the cause."""

import inspect
import warnings


class Error(Exception):
    """Any failure of the library."""


class ArgumentError(Error, ValueError):
    """An argument makes no sense, or names what is not there."""


class FileError(Error, OSError):
    """A file cannot be read or written."""


class FormatError(Error, ValueError):
    """A file or an array does not hold what it should."""


class UnsupportedError(Error):
    """The input is sound, but of a kind that lrvis does not take."""


class LimitError(Error):
    """The input is too large."""


class DeviceError(Error):
    """The GPU that was asked for is missing, or has failed."""


class LrvisWarning(UserWarning):
    """Something was skipped, missed, or done in another way than was asked."""


def _warn(message: str) -> None:
    """Warns at the line that called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, LrvisWarning, stacklevel=level)
