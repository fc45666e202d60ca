"""Runs the tests that are named, or all, in this pvpython."""

import sys
import unittest
from pathlib import Path

here = Path(__file__).resolve().parent
sys.path.insert(0, str(here))
names = sys.argv[1:] or sorted(path.stem for path in here.glob("test_*.py"))
suite = unittest.defaultTestLoader.loadTestsFromNames(names)
result = unittest.TextTestRunner(sys.__stderr__, verbosity=2).run(suite)
# After a render, sys.exit makes pvpython fail whatever the code.
if not result.wasSuccessful():
    raise RuntimeError("the plugin's tests failed")
