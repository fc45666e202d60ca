"""Cuts open and probes a field on a NURBS pipe. Usage: pvpython curved.py LRVis.so OUT.png"""

import sys
from pathlib import Path

from paraview import simple as pv

plugin, picture = sys.argv[1:]
pv.LoadPlugin(plugin, ns=vars(pv))
samples = Path(__file__).resolve().parents[2] / "samples"

pipe = pv.LRSplineReader(
    FileName=str(samples / "pipe_heat.lr.gz"), GeometryFile=str(samples / "pipe.g2")
)
view = pv.CreateRenderView(ViewSize=[640, 480])
display = pv.Show(pipe, view)
display.LRBoundary = 1
display.LREdgeWidth = 1
# A point and a normal: the side that the normal points to is removed.
display.LRClipPlanes = [0, 0, 0.1, 0, 0, 1]
display.SetScalarBarVisibility(view, True)

pv.Render(view)
view.GetActiveCamera().Elevation(-35)
view.GetActiveCamera().Zoom(1.1)
pv.SaveScreenshot(picture, view)

x0, x1, y0, y1, _, _ = pipe.GetDataInformation().GetBounds()
line = pv.Line(Point1=[x0, y0, 0], Point2=[x1, y1, 0], Resolution=1000)
probe = pv.LRProbe(Input=pipe, DestinationMesh=line)
probe.UpdatePipeline()
print("Along the diagonal the heat ranges over", probe.PointData["pipe_heat"].GetRange())
