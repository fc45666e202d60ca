"""The command `lrvis`."""

import os
import sys

from . import _lrvis


def main() -> int:
    folder = os.path.dirname(os.path.abspath(__file__))
    plugin = os.path.join(folder, "paraview", "LRVisPython.py")
    return _lrvis.run_command(["lrvis", *sys.argv[1:]], plugin)
