"""Measures the tables of docs/performance.md, and writes each between its markers there."""

import os
import re
import subprocess
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import amd_shaders
import big_meshes
import fits
import flow_peers
import from_python
import methods
import ours
import peers
import scenes
from ours import ROOT, SCRATCH, Array
from scenes import FILES, SCAN, SCENE, WIND

# The first row is the head. A table without any stays as it is in the page.
Rows = Iterator[list[str]]
DEVICES = {"CPU": "--device=cpu", "Vulkan": "--device=gpu"}
ONE_THREAD = ["--device=cpu", "--threads=1"]
POINTS = 1e6


def ms(seconds: float) -> str:
    return f"{1e3 * seconds:,.0f} ms"


def times(ratio: float) -> str:
    return f"**{ratio:,.{1 if ratio < 20 else 0}f}x**"


def in_turn(*timers: peers.Timer) -> list[float]:
    """The least time of each. They take turns, so that all meet the same load."""
    return [
        min(found) for found in zip(*([timer() for timer in timers] for _ in range(4)), strict=True)
    ]


def miss(picture: Array, reference: Array) -> str:
    return f"{np.abs(picture - reference).mean():.4f}"


def race(scene: list[object], reference: Array, others: dict[str, peers.Renderer]) -> Rows:
    """For each peer: our time and error, its name, time and error, and the ratio."""
    own, *theirs = in_turn(partial(ours.seconds, *scene), *(frame for frame, _ in others.values()))
    error = miss(ours.picture(*scene), reference)
    for (name, (_, pixels)), seconds in zip(others.items(), theirs, strict=True):
        yield [ms(own), error, name, ms(seconds), miss(pixels(), reference), times(seconds / own)]


def headline() -> Rows:
    yield ["lrvis", "error", "peer", "time", "error", "lrvis is faster by"]
    file = scenes.generated(65)
    scene = [file, *scenes.SPEED_SCAN.arguments(), DEVICES["CPU"]]
    reference = ours.picture(*scene, "--quality=10", "--no-skipping")
    grid = ours.converted(file, "--dimensions=201,201,201", name="generated.vti")
    yield from race(scene, reference, peers.on_the_cpu(grid, scenes.SPEED_SCAN))


def frames() -> Rows:
    yield ["back end", "time", "error", "peer", "time", "error", "lrvis is faster by"]
    scene = [*SCAN, *SCENE.arguments()]
    reference = ours.picture(*scene, "--quality=10", "--no-skipping")
    grid = ours.converted(*SCAN, "--dimensions=197,233,189", name="scan.vti")
    for row in race([*scene, DEVICES["CPU"]], reference, peers.on_the_cpu(grid, SCENE)):
        yield ["CPU", *row]
    mapper = "vtkGPUVolumeRayCastMapper"
    on_the_gpu = {mapper: peers.ray_caster(mapper, grid, SCENE)}
    for row in race([*scene, DEVICES["Vulkan"]], reference, on_the_gpu):
        yield ["Vulkan", *row]


def released_scenes(scan: str) -> Iterator[tuple[str, list[object]]]:
    """One at a time, because `Scene.arguments` rewrites one file."""
    cpu, scene = DEVICES["CPU"], [*SCAN, *SCENE.arguments()]
    yield scan, [*scene, cpu]
    yield f"{scan}, lit", [*scene, "--lighting", cpu]
    yield f"{scan}, isosurface", [*scene, f"--iso={SCENE.top * 128 / 255}", cpu]
    for name, file in {**FILES, "knot": scenes.KNOT}.items():
        if name != "scan":
            yield name, [*scenes.aimed(file), cpu]
    yield f"{140**3:,} elements", [scenes.generated(140), *scenes.SPEED_SCAN.arguments(), cpu]
    yield "curved pipe", [*scenes.aimed(scenes.PIPE), cpu]
    yield f"{scan}, on Vulkan", [*SCAN, *SCENE.arguments(), DEVICES["Vulkan"]]


def released() -> Rows:
    if not ours.EARLIER:
        print("released: left as it is, since LRVIS_EARLIER names no binary", file=sys.stderr)
        return
    yield ["frame", "earlier", "now", "earlier over now", "pictures differ by"]
    programs, scan = [ours.EARLIER, ours.LRVIS], "scan" if scenes.CORPUS else "knot as the scan"
    for name, scene in released_scenes(scan):
        earlier, now = in_turn(*(partial(ours.seconds, *scene, program=p) for p in programs))
        apart = miss(*(ours.picture(*scene, program=p) for p in programs))
        yield [name, ms(earlier), ms(now), f"**{earlier / now:.2f}x**", apart]

    render = ["render", *SCAN, *SCENE.arguments(), DEVICES["CPU"], "-o", SCRATCH / "frame.png"]
    rounds = [[ours.whole_process(p, *render) for p in programs] for _ in range(4)]
    seconds, peaks = np.min(rounds, axis=0).T
    for name, figures, (earlier, now) in [
        ("from the start to a whole frame", [ms(each) for each in seconds], seconds),
        ("peak memory of that", [f"{each:,.0f} MB" for each in peaks], peaks),
    ]:
        yield [f"{scan}, {name}", *figures, f"**{earlier / now:.2f}x**", ""]


def paper() -> Rows:
    yield [
        "file",
        "back end",
        "default",
        "error",
        "paper's",
        "error",
        "faster by",
        "paper's, one tree over forest",
    ]
    for name, file in zip(FILES, map(scenes.aimed, FILES.values()), strict=True):
        reference = ours.picture(*file, "--quality=10", "--no-skipping")
        for back_end, device in DEVICES.items():
            found = ours.bench(*file, device, work="frame,paper")
            tree = ours.seconds(*file, device, "--lookup=tree", work="paper")
            by_paper = ours.picture(*file, device, "--sampling=element-size", "--no-skipping")
            own = [ms(found["frame"]), miss(ours.picture(*file, device), reference)]
            theirs = [ms(found["paper"]), miss(by_paper, reference)]
            ratios = [
                times(found["paper"] / found["frame"]),
                f"{tree / found['paper']:.1f}x",
            ]
            yield [name, back_end, *own, *theirs, *ratios]


def points() -> Rows:
    yield ["file", "lrvis", "lrspline", "faster by", "difference", "NdBSpline", "faster by"]
    for name, file in FILES.items():
        low, high = scenes.bounds(file)
        where = np.random.default_rng(1).uniform(low, high, (5000, 3))
        by_lr, values, functions = peers.lr_values(ours.converted(*file, name="a.lr"), where)
        by_us = partial(ours.seconds, *file, *ONE_THREAD, work="points")
        seconds = in_turn(by_us, by_lr, peers.tensor_timer(functions, values.shape[1]))
        own, lr, tensor = np.divide([POINTS, 1, 1], seconds)
        apart = np.abs(ours.values(*file, points=where) - values).max() / np.abs(values).max()
        rates = [f"{rate / 1e6:.3g} M/s" for rate in (own, lr, tensor)]
        yield [name, *rates[:2], times(own / lr), f"{apart:.0e}", rates[2], times(own / tensor)]


def python() -> Rows:
    yield ["spline", "NdBSpline", "lrvis", "faster by", "on one thread", "greatest difference"]
    for side, degree, components in [(64, 2, 1), (32, 3, 1), (64, 3, 1), (32, 3, 3)]:
        timers, difference = from_python.race(side, degree, components)
        own, alone, peer = in_turn(*timers)
        name = f"{side}^3 functions of degree {degree}, {'scalar' if components == 1 else 'vector'}"
        yield [name, ms(peer), ms(own), times(peer / own), times(peer / alone), f"{difference:.0e}"]
    yield ["`import lrvis`, after NumPy", "", ms(from_python.import_seconds()), "", "", ""]


def shaders() -> Rows:
    yield ["shader", "vector registers", "spilled", "compiles in"]
    for name, command in amd_shaders.VARIANTS.items():
        runs = [max(amd_shaders.shaders(command), key=lambda one: one.seconds) for _ in range(3)]
        seconds = min(run.seconds for run in runs)
        yield [name, str(runs[0].registers), str(runs[0].spilled), f"{seconds:.2f} s"]


def line_job() -> tuple[list[object], float, float, float]:
    """Lines of a thousand steps: the arguments, the length, and the step in space and time."""
    seeds, diagonal = scenes.seeds(), float(np.linalg.norm(np.diff(scenes.bounds(WIND), axis=0)))
    length = diagonal / 2
    step = length / 1000 / float(np.linalg.norm(ours.values(*WIND, points=seeds), axis=1).mean())
    job = [*WIND, "--seeds", ours.table_of(seeds), f"--max-length={length}"]
    return job, length, length / 1000, step


def lines() -> Rows:
    yield ["route", "steps a second", "median error", "lrvis is faster by"]
    job, length, distance, step = line_job()
    exact = np.array([line[-1, 1:4] for line in ours.lines(*job, "--tolerance=1e-12")])

    def error(ends: Array) -> str:
        return f"{np.median(np.linalg.norm(ends - exact[: len(ends)], axis=1)) / length:.0e}"

    job += ["--method=rk4", f"--step={step}", *ONE_THREAD]
    traced = ours.lines(*job)
    steps = sum(line[-1, 0] for line in traced) / step
    routes = {
        name: peers.stream(
            ours.converted(*WIND, name=file), scenes.seeds()[:count], distance, length
        )
        for name, file, count in [("image data", "wind.vti", 88), ("Bezier cells", "wind.vtu", 8)]
    }
    own, *theirs = in_turn(
        lambda: ours.seconds(*job, work="lines") / steps, *(timer for timer, _ in routes.values())
    )
    yield ["lrvis", f"{1 / own:,.0f}", error(np.array([line[-1, 1:4] for line in traced])), ""]
    for (name, (_, ends)), seconds in zip(routes.items(), theirs, strict=True):
        yield [
            f"vtkStreamTracer on {name}",
            f"{1 / seconds:,.0f}",
            error(ends),
            times(seconds / own),
        ]


def pathlines() -> Rows:
    yield ["route", "steps a second", "pathlines have"]
    job, _, _, step = line_job()
    job += ["--method=rk4", f"--step={step}", f"--max-time={900 * step}", *ONE_THREAD]
    steps = sum(line[-1, 0] for line in ours.lines(*job)) / step
    image, many = ours.converted(*WIND, name="wind.vti"), np.repeat(scenes.seeds(), 50, axis=0)
    many += np.random.default_rng(1).uniform(0, 0.01, many.shape) * np.diff(scenes.bounds(WIND).T).T
    paths, streams, *theirs = in_turn(
        lambda: ours.seconds(*job, work="paths") / steps,
        lambda: ours.seconds(*job, work="lines") / steps,
        flow_peers.particles(image, scenes.seeds(), step, 900),
        flow_peers.particles(image, many, step, 50),
    )
    yield ["lrvis, pathlines", f"{1 / paths:,.0f}", ""]
    yield ["lrvis, streamlines", f"{1 / streams:,.0f}", f"**{streams / paths:.0%}** of that"]
    for name, seconds in zip(["the same seeds", "4,400 seeds"], theirs, strict=True):
        yield [
            f"vtkParticleTracer, {name}",
            f"{1 / seconds:,.0f}",
            f"{times(seconds / paths)} that",
        ]


def texture() -> Rows:
    yield ["route", "time", "the CPU back end is faster by"]
    low, high = scenes.bounds(WIND)
    x, y, z = low + (high - low) * [0.5, 0.5, 0.25]
    scale = 0.5 * min((high - low)[:2] * [9 / 16, 1])
    scene = [
        *WIND,
        "--lic",
        f"--slice={x},{y},{z},0,0,1",
        f"--parallel-scale={scale}",
        "--up=0,1,0",
    ]
    scene += [f"--eye={x},{y},{z + 4 * scale}", f"--target={x},{y},{z}"]
    peer = flow_peers.surface_lic(ours.converted(*WIND, name="wind.vti"), (x, y, z), scale)
    own, *others = in_turn(*(partial(ours.seconds, *scene, d) for d in DEVICES.values()), peer)
    yield ["lrvis, CPU", ms(own), ""]
    for name, seconds in zip(["lrvis, Vulkan", "vtkSurfaceLICMapper"], others, strict=True):
        yield [name, ms(seconds), times(seconds / own)]


def first_pixel(*scene: object) -> tuple[float, float]:
    command = [ours.LRVIS, "render", *scene, "--size=1x1", "-o", SCRATCH / "pixel.png"]
    return min(ours.whole_process(*command) for _ in range(3))


def loading() -> Rows:
    yield ["route", "time", "peak memory", "lrspline takes"]
    plain = ours.converted(*SCAN, name="scan.lr")
    load = f"import lrspline, os; lrspline.LRSplineVolume(open('{plain}', 'rb')); os._exit(0)"
    theirs, memory = ours.whole_process(sys.executable, "-c", load)
    yield ["lrspline, only reading the `.lr`", ms(theirs), f"{memory:,.0f} MB", ""]
    files: dict[str, list[object]] = {"the same `.lr`": [plain], "the original file": SCAN}
    for name, file in files.items():
        own, memory = first_pixel(*file, *SCENE.arguments(), "--device=cpu")
        yield [f"lrvis, {name} to a first pixel", ms(own), f"{memory:,.0f} MB", times(theirs / own)]


def start() -> Rows:
    yield ["back end", "open the device", "upload and compile", "edit the transfer function"]
    for name, device in DEVICES.items():
        found = ours.bench(*SCAN, *SCENE.arguments(), device, "--size=8x8", work="frame")
        edit = f"{1e3 * found['edit_transfer']:.1f} ms"
        yield [name, ms(found["open_device"]), ms(found["prepare"]), edit]


def threads() -> Rows:
    yield ["work", "one thread", "two threads", "faster by"]
    jobs = {
        "frame": [*SCAN, *SCENE.arguments()],
        "points": SCAN,
        "lines": [*WIND, "--seed-count=2000"],
    }
    for work, job in jobs.items():
        timer = partial(ours.seconds, *job, "--device=cpu", work=work)
        one, two = in_turn(partial(timer, "--threads=1"), partial(timer, "--threads=2"))
        yield [work, ms(one), ms(two), f"**{one / two:.2f}x**"]


def size() -> Rows:
    yield ["elements", "to a first pixel", "peak memory", *(f"frame, {name}" for name in DEVICES)]
    found = []
    for spans in (65, 140):
        scene = [scenes.generated(spans), *scenes.SPEED_SCAN.arguments()]
        load, memory = first_pixel(*scene, "--device=cpu")
        drawn = [ours.seconds(*scene, device) for device in DEVICES.values()]
        found.append(np.array([spans**3, load, memory, *drawn]))
        yield [f"{spans**3:,}", ms(load), f"{memory:,.0f} MB", *map(ms, drawn)]
    yield [times(ratio) for ratio in found[1] / found[0]]


def curved() -> Rows:
    yield ["back end", "on the pipe", "on its parameter box", "the pipe takes"]
    for name, device in DEVICES.items():
        timer = partial(ours.seconds, device)
        bent, plain = in_turn(partial(timer, *scenes.PIPE), partial(timer, *scenes.HEAT))
        yield [name, ms(bent), ms(plain), times(bent / plain)]


def terrain() -> Rows:
    yield ["back end", "terrain", "isosurface of the scan", "terrain takes", "to a first pixel"]
    hills = [scenes.terrain(1000), "--height"]
    view = ["--eye=14000,-6000,9000", "--target=5000,4500,0"]
    scan = [*SCAN, *SCENE.arguments(), f"--iso={SCENE.top * 128 / 255}"]
    for name, device in DEVICES.items():
        timer = partial(ours.seconds, device)
        own, other = in_turn(partial(timer, *hills, *view), partial(timer, *scan))
        load, memory = first_pixel(*hills, *view, device)
        yield [name, ms(own), ms(other), times(own / other), f"{ms(load)}, {memory:,.0f} MB"]


def meshes() -> Rows:
    yield ["isosurface", "time", "triangles", "greatest error"]
    level, path = SCENE.top * 128 / 255, SCRATCH / "contour.vtp"

    def process(*arguments: object) -> float:
        return ours.whole_process(ours.LRVIS, *arguments, *SCAN, "--device=cpu")[0]

    load = partial(process, "eval", "--points", ours.table_of(np.zeros((1, 3))))
    extract = partial(process, "extract", f"--iso={level}", "-o", path)
    timer, theirs = peers.contour(ours.converted(*SCAN, name="scan.vtu"), level)
    idle, own, other = in_turn(load, extract, timer)
    low, high = ours.info(*SCAN)["range"]
    for name, seconds, centres in (
        ("lrvis", own - idle, peers.centres(peers.read_grid(path))),
        ("vtkContourFilter", other, theirs),
    ):
        error = np.nanmax(np.abs(ours.values(*SCAN, points=centres) - level)) / (high - low)
        yield [name, ms(seconds), f"{len(centres):,}", f"{error:.2%}"]


def fit_row(name: str, found: dict[str, float]) -> list[str]:
    counts = [f"{found[key]:,.0f}" for key in ("samples", "functions")]
    errors = [f"{found[key]:.2g}" for key in ("greatest error", "mean error")]
    share = f"{1 / found['compression']:.1%}"
    return [name, *counts, share, *errors, ms(found["seconds"]), f"{found['megabytes']:,.0f} MB"]


def fitting() -> Rows:
    head = [
        "samples",
        "count",
        "functions",
        "share",
        "greatest error",
        "mean",
        "time",
        "peak memory",
    ]
    yield [*head, "greatest between samples"]
    between = 0.002 + 0.996 * fits.peak_points(400_000, seed=2)

    def of_peak(name: str, samples: Path) -> list[str]:
        row = fit_row(name, fits.fit(samples, "--tolerance=1e-3"))
        errors = ours.values(fits.OUT, points=between)[:, 0] - fits.peak(between)
        return [*row, f"{np.abs(errors).max():.2g}"]

    for side in (129, 278):
        yield of_peak("peak, grid", fits.image_of(fits.peak_on_grid(side), 1 / (side - 1)))
    for count in (200_000, 2_000_000):
        points = fits.peak_points(count, seed=1)
        yield of_peak("peak, scattered", fits.table_of(points, fits.peak(points)))

    scan, limit = fits.scan(), ["--tolerance=0", "--max-functions=240979"]
    share = (653_774 / scan.size) ** (1 / 3)
    kept = [np.linspace(0, n - 1, round(share * n)).round().astype(int) for n in scan.shape]
    drawn = np.random.default_rng(1).choice(scan.size, 653_774, replace=False)
    voxels = {
        "scan, a coarser grid": np.stack(np.meshgrid(*kept, indexing="ij")).reshape(3, -1),
        "scan, random voxels": np.array(np.unravel_index(drawn, scan.shape)),
    }
    for name, where in voxels.items():
        table = fits.table_of(where[::-1].T, scan[tuple(where)])
        yield [*fit_row(name, fits.fit(table, *limit)), ""]


def compression() -> Rows:
    yield [
        *("tolerance", "functions", "mean error", "as `.g2.gz`", "time", "scipy's time"),
        *("tensor spline: greatest, mean", "zfp: size, greatest, mean"),
    ]
    samples = fits.image_of(scan := fits.scan(), 1)
    for tolerance in (40, 20, 10):
        runs = [fits.fit(samples, f"--tolerance={tolerance}") for _ in range(2)]
        found = min(runs, key=lambda run: run["seconds"])
        theirs = min(fits.interpolation_seconds(scan) for _ in range(3))
        stored = len(zlib.compress(fits.OUT.read_bytes()))
        tensor = fits.tensor_errors(scan, found["functions"])
        size, errors = fits.zfp(scan, tolerance)
        yield [
            *(str(tolerance), f"{found['functions']:,.0f}", f"{found['mean error']:.2f}"),
            *(f"{stored / 1e6:.1f} MB", ms(found["seconds"]), times(found["seconds"] / theirs)),
            f"{tensor.max():.0f}, {tensor.mean():.2f}",
            f"{size / 1e6:.2f} MB, {errors.max():.0f}, {errors.mean():.2f}",
        ]


def operators() -> Rows:
    stages = ["basis", "model", "field", "first frame", "next frame"]
    yield ["elements", *stages, "peak memory"]
    program, library = SCRATCH / "extraction", ROOT / "target/release/liblrvis.a"
    sources = [f"-I{ROOT / 'include'}", ROOT / "benches/extraction.c", library]
    ours.run("-O2", *sources, "-lm", "-ldl", "-lpthread", "-o", program, program=Path("cc"))
    for side in (50, 100):
        command = [str(program), str(side), "draw"]
        report = subprocess.check_output(command, cwd=SCRATCH, text=True)
        found = np.array(re.findall(r"([\d.]+) s +peak +([\d.]+) MB", report), dtype=float)
        yield [f"{side**3:,}", *map(ms, found[:, 0]), f"{found[-1, 1]:,.0f} MB"]


def has_cells() -> bool:
    if not (found := bool(big_meshes.GENERATOR and big_meshes.GENERATOR.exists())):
        print(
            "cells: left as it is, since no cells/big_mesh.py lies beside LRVIS_CORPUS",
            file=sys.stderr,
        )
    return found


def grids() -> Rows:
    if not has_cells():
        return
    yield ["cells", "work", "lrvis", "VTK", "lrvis is faster by"]
    for name, kind in [("hexahedra", "hex"), ("tetrahedra", "tet")]:
        path = big_meshes.mesh(kind, 100_000)
        scene = big_meshes.scene(path)
        own, theirs = in_turn(partial(ours.seconds, *scene), big_meshes.projected_tetrahedra(path))
        error = miss(ours.picture(*scene), ours.picture(*scene, "--quality=10", "--no-skipping"))
        yield [name, "frame", f"{ms(own)}, error {error}", ms(theirs), times(theirs / own)]

        where = big_meshes.points_inside(path, 50_000)
        by_vtk, lost = big_meshes.probe_filter(path, where)
        own, theirs = in_turn(partial(ours.seconds, *scene, work="positions"), by_vtk)
        own, own_lost = own / POINTS, np.isnan(ours.values(*scene[:3], points=where)).mean()
        rates = [
            f"{1 / time:,.0f}/s, {share:.1%} lost"
            for time, share in [(own, own_lost), (theirs, lost)]
        ]
        yield [name, "probes", *rates, times(theirs / own)]

        own, theirs = in_turn(
            partial(first_seconds, *scene), partial(big_meshes.read_and_extract_surface, path)
        )
        yield [name, "first pixel; VTK's surface", ms(own), ms(theirs), f"**{theirs / own:.2f}x**"]


def first_seconds(*scene: object) -> float:
    return first_pixel(*scene)[0]


def grid_size() -> Rows:
    if not has_cells():
        return
    yield ["cells", "to a first pixel", "frame", "peak memory with that"]
    for name, kind in [("hexahedra", "hex"), ("tetrahedra", "tet")]:
        for count in (100_000, 1_000_000):
            scene = big_meshes.scene(big_meshes.mesh(kind, count))
            _, memory = ours.whole_process(
                ours.LRVIS, "render", *scene, "-o", SCRATCH / "frame.png"
            )
            yield [
                f"{count:,} {name}",
                ms(first_seconds(*scene)),
                ms(ours.seconds(*scene)),
                f"{memory:,.0f} MB",
            ]


def cycles() -> Rows:
    yield ["work", "cycles", "multiply-adds of the spline alone"]
    (clock, *_) = re.findall(r"cpu MHz\s*: ([\d.]+)", Path("/proc/cpuinfo").read_text())
    low, high = scenes.bounds(SCAN)
    # Parallel rays along z, all within the box, each of 4000 steps.
    x, y, _ = (low + high) / 2
    camera = [f"--eye={x},{y},{2 * high[2] - low[2]}", "--up=0,1,0", "--size=256x256"]
    camera += [f"--parallel-scale={min(high - low) / 8}", f"--step-length={(high - low)[2] / 4000}"]
    every = ["--sampling=uniform", "--supersampling=1", "--no-skipping"]
    ray = ours.seconds(*SCAN, *camera, *every, *ONE_THREAD) / (256 * 256 * 4000)
    yield ["a sample on a ray, classified and composited", f"{ray * 1e6 * float(clock):.1f}", "6"]
    frame = [*SCAN, *SCENE.arguments(), *ONE_THREAD]
    segment = ours.seconds(*frame) / ours.segments(*frame)
    # One step: two samples of a triquadratic by Horner's rule, at 18 + 6 + 2 each.
    yield ["a segment of the frame, all included", f"{segment * 1e6 * float(clock):.1f}", "52"]
    point = ours.seconds(*SCAN, *ONE_THREAD, work="points") / POINTS
    yield ["a sample at a random point, in f64", f"{point * 1e6 * float(clock):.0f}", "39"]


def paraview() -> Rows:
    yield ["back end", "images are", "library", "ParaView", "more", "empty view", "with FXAA"]
    script, plugin = ROOT / "benches/paraview_frame.py", os.environ["LRVIS_PLUGIN"]
    command = ["pvpython", str(script), plugin, "cpu", "gpu"]
    rows = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    yield from (row.split("\t") for row in rows.splitlines())


MEASURES = [headline, frames, released, paraview, paper, points, python, lines, pathlines, texture]
MEASURES += [loading, start, threads, size, curved, terrain, meshes, fitting, compression]
MEASURES += [operators, grids, grid_size, shaders, cycles]
TABLES: dict[str, Callable[[], Rows]] = {measure.__name__: measure for measure in MEASURES}


def write(name: str) -> None:
    if not (found := list(TABLES[name]())):
        return
    head, *rows = found
    table = "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *rows])
    print(table, flush=True)
    page, marker = ROOT / "docs/performance.md", f"<!-- {name} -->\n"
    before, _, after = page.read_text().split(marker)
    page.write_text(marker.join([before, f"\n{table}\n", after]))


if __name__ == "__main__":
    for wanted in sys.argv[1:] or [*TABLES, "methods"]:
        methods.plot() if wanted == "methods" else write(wanted)
