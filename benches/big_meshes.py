"""Grids of quadratic cells, and what VTK does with them."""

import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from ours import SCRATCH, Array
from peers import Timer, show_volume, time_frame
from scenes import CORPUS, Scene

GENERATOR = CORPUS.parent / "cells/big_mesh.py" if CORPUS else None
# Nothing is clear and little is hidden, so that every cell counts for both sides.
SCENE = Scene(
    eye=(3.9, -4.9, 4.6),
    target=(0, 0.1, -0.3),
    colours=[[-1.6, 0.23, 0.3, 0.75], [0, 0.87, 0.87, 0.87], [1.6, 0.7, 0.02, 0.15]],
    opacities=[[-1.6, 0.5, 0.5, 0], [0, 0.02, 0.5, 0], [1.6, 0.5, 0.5, 0]],
    unit_distance=0.3,
)


@cache
def mesh(kind: str, count: int) -> Path:
    path = SCRATCH / f"{kind}-{count}.vtu"
    command = [sys.executable, GENERATOR, kind, count, 2, path]
    subprocess.run([str(part) for part in command], check=True, stdout=subprocess.DEVNULL)
    return path


def scene(path: Path) -> list[object]:
    return [path, "--field=u", "--device=cpu", *SCENE.arguments()]


def read(path: Path) -> Any:
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def read_and_extract_surface(path: Path) -> float:
    """What ParaView does before its first picture."""
    start, surface = time.perf_counter(), vtk.vtkDataSetSurfaceFilter()
    surface.SetInputData(read(path))
    surface.Update()
    return time.perf_counter() - start


def projected_tetrahedra(path: Path) -> Timer:
    """A frame, not counting the cutting of the cells into flat tetrahedra."""
    cutter, mapper = vtk.vtkDataSetTriangleFilter(), vtk.vtkProjectedTetrahedraMapper()
    cutter.SetInputData(read(path))
    cutter.TetrahedraOnlyOn()
    cutter.Update()
    mapper.SetInputData(cutter.GetOutput())
    window = show_volume(mapper, SCENE)
    return lambda: time_frame(window)


def points_inside(path: Path, count: int) -> Array:
    """Each is at random parameters of a random cell, by VTK's own evaluation."""
    grid, random = read(path), np.random.default_rng(1)
    points, cell = np.empty((count, 3)), vtk.vtkGenericCell()
    for point, number in zip(
        points, random.integers(grid.GetNumberOfCells(), size=count), strict=True
    ):
        grid.GetCell(number, cell)
        is_simplex = cell.GetNumberOfFaces() == 4
        parameters = random.dirichlet([1] * 4)[:3] if is_simplex else random.random(3)
        cell.EvaluateLocation(vtk.reference(0), parameters, point, [0.0] * cell.GetNumberOfPoints())
    return points


def probe_filter(path: Path, points: Array) -> tuple[Timer, float]:
    """A timer for one point, once the locator is built, and the share that is lost."""
    grid, where, probe = read(path), vtk.vtkPolyData(), vtk.vtkProbeFilter()
    grid.GetPointData().RemoveArray("v")
    where.SetPoints(vtk.vtkPoints())
    where.GetPoints().SetData(numpy_to_vtk(points, True))
    probe.SetInputData(where)
    probe.SetSourceData(grid)

    def once() -> float:
        start = time.perf_counter()
        probe.Modified()
        probe.Update()
        return (time.perf_counter() - start) / len(points)

    once()
    found = probe.GetOutput().GetPointData().GetArray(probe.GetValidPointMaskArrayName())
    return once, 1 - float(np.mean(vtk_to_numpy(found) != 0))
