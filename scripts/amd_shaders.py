"""Compiles variants of our shaders with Mesa's compiler for AMD cards, which needs no card."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import vulkan_tools
from vulkan_tools import ROOT

LRVIS = ROOT / "target/release/lrvis"
FAMILY = "navi21"

CURVED = "--geometry=nurbs3.g2"
CUTS = "--boundary --edges --slice=.5,.5,.5,1,2,3 --clip=.5,.5,.5,1,0,0"
ALL = "--volume --lighting --iso=0.5"
# Files are named by their kind and degree; see `write_inputs`.
VARIANTS = {
    "quadratic volume": "render scalar2.g2",
    "cubic volume": "render scalar3.g2",
    "cubic, uniform steps, trimmed": "render scalar3.g2 --sampling=uniform --trim=torus.stl",
    "quadratic vector, lit, isosurface": f"render vector2.g2 --as=field {ALL}",
    "cubic vector, lit, isosurface": f"render vector3.g2 --as=field {ALL}",
    "quadratic curved, lit, isosurface": f"render scalar2.g2 --geometry=nurbs2.g2 {ALL}",
    "cubic curved volume": "render scalar3.g2 --geometry=vector3.g2",
    "cubic NURBS, lit, isosurface": f"render scalar3.g2 {CURVED} {ALL}",
    "cubic NURBS vector, lit, isosurface": f"render vector3.g2 --as=field {CURVED} {ALL}",
    "cubic NURBS, boundary and cuts": f"render scalar3.g2 {CURVED} {CUTS}",
    "cubic NURBS, principal stress": f"render tensor3.g2 {CURVED} --tensor=principal-1",
    "cubic Q-criterion": "render vector3.g2 --as=field --derived=q --iso=0",
    "cubic tetrahedra, lit, isosurface": f"render lagrange_tet_p3.vtu {ALL}",
    "cubic shell, isolines": "render shell3.g2 --edges --iso=0.5",
    "cubic terrain": "render plane3.g2 --height=1",
    "cubic NURBS, LIC": f"render vector3.g2 --as=field {CURVED} --lic",
    "cubic NURBS, probes": f"eval vector3.g2 --as=field {CURVED} --points=points.csv --gradient",
    "cubic streamlines": "streamlines vector3.g2 --as=field",
    "cubic NURBS, streamlines": f"streamlines vector3.g2 --as=field {CURVED}",
    "cubic NURBS, pathlines": f"pathlines vector3.g2 vector3.g2 --as=field {CURVED}",
}


@dataclass
class Shader:
    registers: int
    spilled: int
    seconds: float


def spline(degree: int, axes: int, components: int, rational: bool = False) -> str:
    """A .g2 file of two elements per axis, whose first components are nearly the parameters."""
    knots = [0.0] * (degree + 1) + [0.5] + [1.0] * (degree + 1)
    side, random = degree + 2, np.random.default_rng(1)
    places = np.indices([side] * axes).reshape(axes, -1)[::-1].T / (side - 1)
    rows = places[:, np.arange(components) % axes]
    rows = rows + 0.03 * random.random(rows.shape)
    if rational:
        rows = np.c_[rows, np.ones(len(rows))] * (1 + 0.1 * random.random((len(rows), 1)))
    head = [f"{700 if axes == 3 else 200} 1 0 0", f"{components} {int(rational)}"]
    head += [f"{side} {degree + 1}", " ".join(map(str, knots))] * axes
    return "\n".join(head + [" ".join(map(str, row)) for row in rows]) + "\n"


def write_inputs(folder: Path) -> None:
    kinds = {"scalar": (3, 1), "vector": (3, 3), "tensor": (3, 6), "nurbs": (3, 3)}
    for name, (axes, components) in (kinds | {"plane": (2, 1), "shell": (2, 3)}).items():
        for degree in (2, 3):
            text = spline(degree, axes, components, rational=name in ("nurbs", "shell"))
            (folder / f"{name}{degree}.g2").write_text(text)
    (folder / "points.csv").write_text("0.5,0.5,0.5\n")
    for path in ("cases/picture-trim/torus.stl", "cells/lagrange_tet_p3.vtu"):
        (folder / Path(path).name).symlink_to(ROOT / "tests/data" / path)


def compiled(stem: Path) -> Shader:
    variables = {"VK_ICD_FILENAMES": str(vulkan_tools.driver("radeon"))}
    variables |= {"RADV_FORCE_FAMILY": FAMILY, "MESA_SHADER_CACHE_DISABLE": "true"}
    command = [vulkan_tools.built() / "compile", stem]
    report = subprocess.run(command, env=variables, check=True, capture_output=True, text=True)
    found = dict(line.split(": ") for line in report.stdout.splitlines())
    return Shader(int(found["VGPRs"]), int(found["Spilled VGPRs"]), float(found["Seconds"]))


def shaders(command: str, cards: str = "d") -> Iterator[Shader]:
    """Those that a command of `VARIANTS` makes for a machine with `cards`."""
    with tempfile.TemporaryDirectory() as name:
        write_inputs(folder := Path(name))
        arguments = [str(LRVIS), *command.split(), "--device=gpu"]
        arguments += ["--size=16x16", "-o", "out.png"] if "render" in command else ["-o", "out.csv"]
        variables = os.environ | vulkan_tools.cards(cards) | {"TEST_RECORD": name}
        done = subprocess.run(arguments, cwd=folder, env=variables, capture_output=True, timeout=60)
        # The layer ends work that goes on for want of results by losing the device.
        if done.returncode and b"was lost" not in done.stderr:
            raise RuntimeError(done.stderr.decode())
        yield from (compiled(path.with_suffix("")) for path in sorted(folder.glob("*.spv")))
