"""Traces the swirl sample and draws tubes. Usage: pvpython streamlines.py LRVis.so OUT.png"""

import sys
from pathlib import Path

from paraview import simple as pv

plugin, picture = sys.argv[1:]
pv.LoadPlugin(plugin, ns=vars(pv))
samples = Path(__file__).resolve().parents[2] / "samples"

# Three components in a .lr file are a geometry, unless the reader is told otherwise.
swirl = pv.LRSplineReader(FileName=str(samples / "swirl.lr.gz"), ReadAs="Field")
lines = pv.LRStreamTracer(Input=swirl, SeedType="Point Cloud")
lines.SeedType.Center = [0, 0, 0.8]
lines.SeedType.Radius = 0.3
lines.SeedType.NumberOfPoints = 12

view = pv.CreateRenderView(ViewSize=[640, 480])
pv.Show(swirl, view, Representation="Outline")
tubes = pv.Show(lines, view, Representation="LR Tubes", LRTubeRadius=0.012)
pv.ColorBy(tubes, ("POINTS", "Speed"))
tubes.LookupTable.ApplyPreset("Viridis (matplotlib)", True)
tubes.SetScalarBarVisibility(view, True)

pv.Render(view)
view.CameraPosition = [3.4, -4.6, 2.8]
view.CameraFocalPoint = [0, 0, 0.9]
view.CameraViewUp = [0, 0, 1]
pv.SaveScreenshot(picture, view)
