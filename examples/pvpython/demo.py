"""Draws the knot sample. Usage: pvpython demo.py LRVis.so OUT.png"""

import sys
from pathlib import Path

from paraview import simple as pv

plugin, picture = sys.argv[1:]
pv.LoadPlugin(plugin, ns=vars(pv))
samples = Path(__file__).resolve().parents[2] / "samples"

view = pv.CreateRenderView(ViewSize=[960, 600], OrientationAxesVisibility=0)
view.UseColorPaletteForBackground = 0
view.Background = [0.04, 0.05, 0.09]

knot = pv.OpenDataFile(str(samples / "knot.lr.gz"))
display = pv.Show(knot, view)
display.LookupTable.ApplyPreset("Inferno (matplotlib)", True)
display.LookupTable.RescaleTransferFunction(0, 0.9)
# Each point is a value, its opacity, a midpoint and a sharpness: a faint glow round a dense core.
opacities = [(0.01, 0), (0.2, 0.05), (0.6, 0.15), (0.9, 0.9)]
display.ScalarOpacityFunction.Points = [x for point in opacities for x in (*point, 0.5, 0)]
display.ScalarOpacityUnitDistance = 0.12


pv.Render(view)
view.CameraPosition = [0.8, -2, 14]
view.CameraFocalPoint = [0, -0.4, 0]
view.CameraViewUp = [0, 1, 0]
pv.SaveScreenshot(picture, view)
