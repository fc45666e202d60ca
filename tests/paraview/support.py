"""What the tests share: a clean session each, ParaView's messages and the library's log."""

import contextlib
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from paraview import simple as pv
from paraview.modules.vtkPVVTKExtensionsCore import vtkPVLogger
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

import scenes

scenes.load_plugin()
vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)

with open("/proc/self/maps") as maps:
    LIBRARY = Path(next(line.split(maxsplit=5)[5].strip() for line in maps if "liblrvis" in line))
PROGRAM = next(
    path for path in (LIBRARY.parent / "lrvis", LIBRARY.parents[1] / "bin/lrvis") if path.exists()
)


@contextlib.contextmanager
def library_log():
    """Gives a list, which at the end holds what the library has said that it does."""
    lines = []
    vtkPVLogger.SetPluginVerbosity(vtkLogger.VERBOSITY_INFO)
    with tempfile.NamedTemporaryFile("r") as file:
        vtkLogger.LogToFile(file.name, vtkLogger.TRUNCATE, vtkLogger.VERBOSITY_INFO)
        try:
            yield lines
        finally:
            vtkLogger.EndLogToFile(file.name)
        lines += [line.partition("lrvis: ")[2].strip() for line in file if "lrvis: " in line]


def count(lines, start):
    return sum(line.startswith(start) for line in lines)


class PluginTest(unittest.TestCase):
    """Fails if ParaView shows a message that the test did not expect."""

    maxDiff = None

    def setUp(self):
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.addCleanup(vtkOutputWindow.SetInstance, vtkOutputWindow.GetInstance())
        self.window = None
        self.messages()

    def tearDown(self):
        self.clear()
        self.assertEqual(self.messages(), "")

    def clear(self):
        for view in pv.GetViews():
            pv.Delete(view)
        sources = sorted(pv.GetSources().items(), key=lambda entry: -int(entry[0][1]))
        for _, source in sources:
            pv.Delete(source)
        manager = pv.servermanager.ProxyManager()
        for group in ("lookup_tables", "piecewise_functions", "transfer_2d_functions", "layouts"):
            for (name, _), proxy in manager.GetProxiesInGroup(group).items():
                manager.UnRegisterProxy(group, name, proxy)
        pv.GetAnimationScene().GoToFirst()

    def messages(self):
        """The errors and warnings since the last call."""
        text = self.window.GetOutput() if self.window else ""
        self.window = vtkStringOutputWindow()
        vtkOutputWindow.SetInstance(self.window)
        return text

    def lrvis(self, *words, folder=None):
        done = subprocess.run(
            [PROGRAM, *map(str, words)], cwd=folder, capture_output=True, text=True, timeout=300
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def drawn_by_program(self, case, *words):
        """The case's picture from the command line, with further options."""
        self.lrvis(*case.words, *words, "-o", self.scratch / "program.png", folder=case.folder)
        return scenes.read_png(self.scratch / "program.png")

    def assert_matches(self, found, expected, ranks=1):
        """The accuracy that lrvis promises for pictures.

        ParaView blends those of several ranks in 8 bits, which can take 1 from a pixel per cut.
        """
        cuts = ranks - 1
        self.assertEqual(found.shape, expected.shape)
        self.assertGreater(np.ptp(expected), 20, "the expected picture is blank")
        error = np.abs(found - expected)
        self.assertLessEqual(error.mean(), 0.3 if cuts else 0.1)
        self.assertGreaterEqual((error.max(axis=2) <= 1 + cuts).mean(), 0.99)
        self.assertLessEqual(error.max(), 2 + cuts)

    def assert_differs(self, found, other):
        self.assertGreater(np.abs(found - other).mean(), 0.6)
