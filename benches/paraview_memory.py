"""Prints the cells of each rank, and how much its resident memory grows to open and draw a file.

Usage: mpiexec -n N pvbatch benches/paraview_memory.py LRVis.so FILE
"""

import sys

from paraview import servermanager
from paraview import simple as pv


def megabytes_per_rank() -> list[float]:
    use = servermanager.vtkPVMemoryUseInformation()
    session = servermanager.ActiveConnection.Session
    session.GatherInformation(session.SERVERS, use, 0)
    by_rank = {use.GetRank(i): use.GetProcMemoryUse(i) / 1024 for i in range(use.GetSize())}
    return [by_rank[rank] for rank in sorted(by_rank)]


plugin, path = sys.argv[1:]
pv.LoadPlugin(plugin, ns=vars(pv))
view = pv.CreateRenderView(ViewSize=[400, 300])
pv.Render(view)
before = megabytes_per_rank()
reader = pv.OpenDataFile(path)
pv.Show(reader, view)
pv.ResetCamera(view)
pv.Render(view)
for rank, (start, end) in enumerate(zip(before, megabytes_per_rank(), strict=True)):
    cells = reader.SMProxy.GetRankDataInformation(rank).GetNumberOfCells()
    print(f"rank {rank}: {cells} cells, {end - start:.0f} MB more than the {start:.0f} MB before")
