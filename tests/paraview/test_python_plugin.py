"""The plugin of the Python package, which `scripts/test wheel` unpacks in build/python."""

import subprocess
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).with_name("python_plugin.py")


class PythonPlugin(unittest.TestCase):
    def test_alone_and_beside_the_compiled_one(self):
        for when in ("alone", "before", "after"):
            with self.subTest(when), tempfile.TemporaryDirectory() as folder:
                command = ["pvpython", "--dr", SCRIPT, when, folder]
                done = subprocess.run(command, capture_output=True, text=True, timeout=300)
                self.assertEqual((done.stdout + done.stderr).strip(), "checked")
