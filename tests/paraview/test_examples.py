"""The scripts of examples/pvpython run, and draw something."""

import contextlib
import io
import runpy
import sys
from unittest import mock

import numpy as np

import scenes
from support import PluginTest


class Examples(PluginTest):
    def test_each_draws_a_picture(self):
        scripts = sorted((scenes.ROOT / "examples/pvpython").glob("*.py"))
        self.assertGreaterEqual(len(scripts), 3)
        for script in scripts:
            out = self.scratch / f"{script.stem}.png"
            arguments = [str(script), scenes.PLUGIN, str(out)]
            with self.subTest(script.name), mock.patch.object(sys, "argv", arguments):
                with contextlib.redirect_stdout(io.StringIO()):
                    runpy.run_path(str(script), run_name="__main__")
                pixels = scenes.read_png(out)
                colourful = np.ptp(pixels, axis=2) > 40
                self.assertGreater(colourful.mean(), 0.03)
            self.clear()
