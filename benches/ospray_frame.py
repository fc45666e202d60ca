"""Draws a volume of bytes with OSPRay 3, and prints the least seconds of three frames.

Usage: python benches/ospray_frame.py PREFIX JOB.json VOXELS OUT.rgba

It is a process of its own, with the standard library alone, because OSPRay from conda-forge needs
a newer libstdc++ than the system's, which numpy and vtk would load first.
"""

import json
import os
import sys
import time
from collections.abc import Sequence
from ctypes import (
    CDLL,
    CFUNCTYPE,
    Array,
    byref,
    c_char_p,
    c_float,
    c_int,
    c_int64,
    c_uint,
    c_void_p,
    string_at,
)
from pathlib import Path
from typing import Any

# From OSPEnums.h.
DATA, INSTANCE, TRANSFER_FUNCTION, VOLUME, VOLUMETRIC_MODEL = (
    0x8000000 + offset for offset in (100, 108, 113, 114, 115)
)
UCHAR, INT, UINT, FLOAT, VEC3F, BOX1F = 2500, 4000, 4500, 6000, 6002, 10000
FB_RGBA8, FB_COLOR, PIXELFILTER_POINT, TASK_FINISHED = 1, 1, 0, 100000

# The type of a parameter, and the memory of its value.
Parameter = tuple[int, Any]


@CFUNCTYPE(None, c_void_p, c_int, c_char_p)
def stop(_user: int | None, _code: int, message: bytes) -> None:
    print(f"OSPRay: {message.decode()}", file=sys.stderr, flush=True)
    os._exit(1)  # An exception cannot leave a callback.


def floats(values: Sequence[float]) -> Array[c_float]:
    return (c_float * len(values))(*values)


def number(value: float) -> Parameter:
    return FLOAT, c_float(value)


def vector(values: Sequence[float]) -> Parameter:
    return VEC3F, floats(values)


class Library:
    def __init__(self, prefix: Path) -> None:
        self.c = CDLL(str(prefix / "lib/libospray.so.3"))
        # OSPRay reads arrays in place.
        self.shared: list[object] = []
        if code := self.c.ospInit(None, None):
            sys.exit(f"OSPRay in {prefix} does not start: error {code}")
        self.c.ospDeviceSetErrorCallback(self.handle("GetCurrentDevice"), stop, None)

    def handle(self, function: str, *arguments: object) -> c_void_p:
        call = getattr(self.c, f"osp{function}")
        call.restype = c_void_p
        return c_void_p(call(*arguments))

    def new(self, kind: str, *arguments: object, **parameters: Parameter) -> c_void_p:
        made = self.handle(f"New{kind}", *arguments)
        for name, (data_type, value) in parameters.items():
            self.c.ospSetParam(made, name.encode(), data_type, byref(value))
        self.c.ospCommit(made)
        return made

    def array(self, data_type: int, memory: object, x: int, y: int = 1, z: int = 1) -> Parameter:
        self.shared.append(memory)
        counts_and_strides = map(c_int64, (x, 0, y, 0, z, 0))
        return DATA, self.new("SharedData", memory, data_type, *counts_and_strides, None, None)


def world_of(osp: Library, job: dict[str, Any], voxels: bytes) -> c_void_p:
    volume = osp.new(
        "Volume",
        b"structuredRegular",
        data=osp.array(UCHAR, voxels, *job["dimensions"]),
        gridOrigin=vector(job["origin"]),
        gridSpacing=vector(job["spacing"]),
    )
    transfer = osp.new(
        "TransferFunction",
        b"piecewiseLinear",
        color=osp.array(VEC3F, floats(sum(job["colours"], [])), len(job["colours"])),
        opacity=osp.array(FLOAT, floats(job["extinctions"]), len(job["extinctions"])),
        value=(BOX1F, floats([0, 255])),
    )
    model = osp.new(
        "VolumetricModel",
        volume,
        transferFunction=(TRANSFER_FUNCTION, transfer),
        densityScale=number(job["density_scale"]),
    )
    group = osp.new("Group", volume=osp.array(VOLUMETRIC_MODEL, byref(model), 1))
    instance = osp.new("Instance", group)
    return osp.new("World", instance=osp.array(INSTANCE, byref(instance), 1))


def main() -> None:
    prefix, job_file, voxels, output = map(Path, sys.argv[1:])
    osp, job = Library(prefix), json.loads(job_file.read_text())
    width, height = job["size"]
    world = world_of(osp, job, voxels.read_bytes())
    camera = osp.new(
        "Camera",
        b"perspective",
        position=vector(job["eye"]),
        direction=vector(job["direction"]),
        up=vector([0, 0, 1]),
        fovy=number(30),
        aspect=number(width / height),
    )
    # Quicker than "scivis", whose picture it gives when both end rays at an opacity of 0.99.
    renderer = osp.new(
        "Renderer",
        b"ao",
        aoSamples=(INT, c_int(0)),
        pixelFilter=(UINT, c_uint(PIXELFILTER_POINT)),
        volumeSamplingRate=number(job["sampling_rate"]),
    )
    frame = osp.new("FrameBuffer", width, height, FB_RGBA8, FB_COLOR)

    def draw() -> float:
        start = time.perf_counter()
        future = osp.handle("RenderFrame", frame, renderer, camera, world)
        osp.c.ospWait(future, TASK_FINISHED)
        osp.c.ospRelease(future)
        return time.perf_counter() - start

    draw()
    print(min(draw() for _ in range(3)))
    output.write_bytes(string_at(osp.handle("MapFrameBuffer", frame, FB_COLOR), 4 * width * height))


if __name__ == "__main__":
    main()
