"""Five quartic cells as ParaView draws them, and as LR Volume does.

Usage: pvpython cells.py LRVis.so OUT.png
"""

import sys

import numpy as np
from paraview import simple as pv
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import VTK_LAGRANGE_HEXAHEDRON
from vtkmodules.vtkFiltersSources import vtkCellTypeSource

plugin, picture = sys.argv[1:]
pv.LoadPlugin(plugin, ns=vars(pv))

row = vtkCellTypeSource()
row.SetCellType(VTK_LAGRANGE_HEXAHEDRON)
row.SetCellOrder(4)
row.SetBlocksDimensions(1, 1, 5)
row.Update()
grid = row.GetOutput()

# The row of cells becomes most of a twisted ring.
a, b, along = (vtk_to_numpy(grid.GetPoints().GetData()) - [0.5, 0.5, 0]).T
angle, twist = 1.1 * along, 0.6 * along
radius = 1.3 + a * np.cos(twist) - b * np.sin(twist)
height = -a * np.sin(twist) - b * np.cos(twist)
points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
grid.GetPoints().SetData(numpy_to_vtk(points, deep=True))
wave = numpy_to_vtk(np.sin(4 * along + 3 * a) * np.cos(3 * b + a), deep=True)
wave.SetName("wave")
grid.GetPointData().SetScalars(wave)
ring = pv.TrivialProducer()
ring.GetClientSideObject().SetOutput(grid)

layout = pv.CreateLayout("Side by side")
layout.SplitHorizontal(0, 0.5)
for place, title in enumerate(["ParaView's surface", "LR Volume"], 1):
    view = pv.CreateRenderView(OrientationAxesVisibility=0, UseColorPaletteForBackground=0)
    view.Background = [1, 1, 1]
    pv.AssignViewToLayout(view, layout, place)
    display = pv.Show(ring, view)
    pv.ColorBy(display, ("POINTS", "wave"))
    display.LookupTable.ApplyPreset("Viridis (matplotlib)", True)
    display.LookupTable.ColorSpace = "RGB"
    if title == "LR Volume":
        display.Representation = title
        display.LRBoundary, display.LREdgeWidth, display.LRAntialias = 1, 1, 8
    pv.Show(pv.Text(Text=title), view, Color=[0, 0, 0], WindowLocation="Upper Center")
    pv.Render(view)
    view.CameraPosition, view.CameraFocalPoint = [4.6, -3.2, 5.4], [0, 0, 0]
    view.CameraViewUp = [0, 0, 1]

layout.SetSize(800, 360)
pv.SaveScreenshot(picture, layout, SeparatorWidth=0)
