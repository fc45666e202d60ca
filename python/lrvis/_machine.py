"""Threads, GPUs and the display of progress."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from . import _lrvis

_BAR_DELAY = 1.0
_BAR_WIDTH = 30


class Adapter(NamedTuple):
    """A GPU, or a software driver that stands in for one."""

    name: str
    kind: str
    driver: str


def adapters() -> list[Adapter]:
    """Those of this machine, best first. `adapter=` takes an index, or part of a name."""
    return [Adapter(*found) for found in _lrvis.adapters()]


def set_threads(count: int) -> None:
    """Limits the threads that later calls work on; 0 means one per core."""
    _lrvis.set_threads(count)


class _Bar(threading.local):
    start: float | None = None
    is_shown = False

    def show(self, fraction: float | None) -> None:
        if fraction is None:
            if self.is_shown:
                self._write(" " * (_BAR_WIDTH + 14) + "\r")
            self.start, self.is_shown = None, False
            return
        self.start = self.start or time.monotonic()
        is_watched = "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()
        if is_watched and time.monotonic() - self.start >= _BAR_DELAY:
            self.is_shown = True
            self._write(f"lrvis [{'#' * int(_BAR_WIDTH * fraction):{_BAR_WIDTH}}] {fraction:4.0%}")

    def _write(self, line: str) -> None:
        print("\r" + line, end="", file=sys.stderr, flush=True)


_bar = _Bar()
_progress: bool | Callable[[float], object] = True


def set_progress(progress: bool | Callable[[float], object]) -> None:
    """Sets how long calls show their progress.

    `True`, the default, is a bar in terminals and notebooks. A function is called about ten times a
    second with the fraction that is done of the current stage; what it raises ends the call.
    """
    global _progress
    _progress = progress


def _report(fraction: float | None) -> None:
    if _progress is True:
        _bar.show(fraction)
    elif callable(_progress) and fraction is not None:
        _progress(fraction)


_lrvis.set_reporter(_report)
