"""VTK's particle tracer and its line integral convolution."""

import time
from pathlib import Path
from typing import Any

import vtk
from vtk.util.numpy_support import numpy_to_vtk
from vtk.util.vtkAlgorithm import VTKPythonAlgorithmBase

from ours import Array
from peers import Timer, read_grid, time_frame
from scenes import SIZE, Point

Pipeline = vtk.vtkStreamingDemandDrivenPipeline
# vtkParticleTracer takes this many steps from one time to the next.
STEPS_PER_INTERVAL = 2


def read_vectors(path: Path) -> Any:
    image = read_grid(path)
    image.GetPointData().SetActiveVectors(image.GetPointData().GetArrayName(0))
    return image


class Repeated(VTKPythonAlgorithmBase):
    """Two copies of an image in turn, from memory."""

    def __init__(self, path: Path, times: list[float]) -> None:
        super().__init__(nInputPorts=0, outputType="vtkImageData")
        self.images, self.times = [read_vectors(path), read_vectors(path)], times

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        port = outputs.GetInformationObject(0)
        port.Set(Pipeline.WHOLE_EXTENT(), self.images[0].GetExtent(), 6)
        port.Set(Pipeline.TIME_STEPS(), self.times, len(self.times))
        port.Set(Pipeline.TIME_RANGE(), [self.times[0], self.times[-1]], 2)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        now = outputs.GetInformationObject(0).Get(Pipeline.UPDATE_TIME_STEP())
        image = vtk.vtkImageData.GetData(outputs)
        image.ShallowCopy(self.images[round(now / self.times[1]) % 2])
        image.GetInformation().Set(image.DATA_TIME_STEP(), now)
        return 1


def particles(path: Path, seeds: Array, step: float, steps: int) -> Timer:
    """For one RK4 step on one thread."""
    times = [index * step for index in range(0, steps + 1, STEPS_PER_INTERVAL)]
    source, starts = Repeated(path, times), vtk.vtkPolyData()
    starts.SetPoints(vtk.vtkPoints())
    starts.GetPoints().SetData(numpy_to_vtk(seeds, True))

    def timer() -> float:
        tracer = vtk.vtkParticleTracer()
        tracer.SetInputConnection(source.GetOutputPort())
        tracer.SetInputData(1, starts)
        tracer.SetIntegratorType(tracer.RUNGE_KUTTA4)
        tracer.SetMeshOverTimeToStatic()
        tracer.SetComputeVorticity(True)
        tracer.SetForceSerialExecution(True)
        start = time.perf_counter()
        tracer.UpdateTimeStep(times[-1])
        seconds = time.perf_counter() - start
        ages = tracer.GetOutput().GetPointData().GetArray("ParticleAge")
        assert ages.GetNumberOfTuples() > 0.9 * len(seeds) and ages.GetRange()[1] > times[-2]
        return seconds / (len(seeds) * steps)

    return timer


def surface_lic(path: Path, target: Point, scale: float) -> Timer:
    """A frame of the slice through `target`, from above, with the mapper's defaults."""
    cutter, mapper = vtk.vtkCutter(), vtk.vtkSurfaceLICMapper()
    cutter.SetInputData(read_vectors(path))
    cutter.SetCutFunction(vtk.vtkPlane(origin=target, normal=(0, 0, 1)))
    mapper.SetInputConnection(cutter.GetOutputPort())
    renderer, window = vtk.vtkRenderer(), vtk.vtkRenderWindow()
    renderer.AddActor(vtk.vtkActor(mapper=mapper))
    camera = renderer.GetActiveCamera()
    camera.SetPosition(*target[:2], target[2] + 4 * scale)
    camera.SetFocalPoint(target)
    camera.ParallelProjectionOn()
    camera.SetParallelScale(scale)
    renderer.ResetCameraClippingRange()
    window.AddRenderer(renderer)
    window.SetMultiSamples(0)
    window.SetSize(SIZE)
    window.Render()

    def timer() -> float:
        camera.Roll(0.01)
        return time_frame(window)

    return timer
