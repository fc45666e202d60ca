"""Files from outside the repository, if LRVIS_CORPUS names their folder."""

import os
import unittest
from pathlib import Path

from paraview import simple as pv
from vtkmodules.vtkCommonDataModel import VTK_HEXAHEDRON

import scenes
from support import PluginTest

CORPUS = Path(os.environ.get("LRVIS_CORPUS", ""))
SUFFIXES = {".g2", ".lr", ".bb", ".gz", ".hdf5", ".xml"}


@unittest.skipUnless(os.environ.get("LRVIS_CORPUS"), "LRVIS_CORPUS is not set")
class Corpus(PluginTest):
    def test_each_file_opens_and_shows(self):
        paths = [*CORPUS.iterdir(), *(CORPUS / "public").iterdir()]
        paths = sorted(path for path in paths if path.suffix in SUFFIXES)
        self.assertGreater(len(paths), 20)
        view = scenes.new_view()
        for path in paths:
            with self.subTest(path.name):
                reader = pv.OpenDataFile(str(path))
                self.assertEqual(pv.Show(reader, view).Representation, "LR Volume")
                pv.ResetCamera(view)
                brightest = scenes.picture(view).max()
                if path.name == "standin_scan.g2.gz":
                    grid = reader.GetClientSideObject().GetOutputDataObject(0)
                    self.assertEqual(grid.GetNumberOfCells(), 273_643)
                    self.assertEqual(grid.GetCellType(0), VTK_HEXAHEDRON)
                pv.Delete(reader)
                self.assertNotIn("ERROR", self.messages())
                self.assertGreater(brightest, 20)
