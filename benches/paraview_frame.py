"""Times a frame inside ParaView against the same frame from the library.

Usage: pvpython benches/paraview_frame.py LRVis.so [cpu] [gpu]
"""

import sys
import time
from pathlib import Path
from typing import Any

from paraview import simple as pv

sys.path.insert(0, str(Path(__file__).resolve().parent))
import ours  # noqa: E402
from scenes import SCAN, SCENE, SIZE  # noqa: E402

ROUNDS = 4


def quickest_frame(view: object) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        pv.Render(view)
        times.append(time.perf_counter() - start)
    return min(times)


def frames(view: Any, display: Any) -> list[float]:
    """Of the same picture as the library's, of an empty view, and with ParaView's smoothing."""
    seconds = []
    for is_shown, is_smoothed in [(1, 0), (0, 0), (1, 1)]:
        display.Visibility, view.UseFXAA = is_shown, is_smoothed
        seconds.append(quickest_frame(view))
    return seconds


def main() -> None:
    plugin, *devices = sys.argv[1:]
    pv.LoadPlugin(plugin, ns=vars(pv))
    view = pv.CreateRenderView(ViewSize=SIZE, OrientationAxesVisibility=0)
    pv.Render(view)

    display = pv.Show(pv.OpenDataFile(str(SCAN[0])), view)
    display.LookupTable.ColorSpace = "RGB"
    display.LookupTable.RGBPoints = sum(SCENE.colours, [])
    display.ScalarOpacityFunction.Points = sum(SCENE.opacities, [])
    display.ScalarOpacityUnitDistance = SCENE.unit_distance
    view.CameraPosition, view.CameraFocalPoint = SCENE.eye, SCENE.target
    view.CameraViewUp = [0, 0, 1]

    for device in devices or ["cpu"]:
        display.LRDevice = device.upper()
        arguments = [*SCAN, *SCENE.arguments(), "--size={}x{}".format(*SIZE), f"--device={device}"]
        # They take turns, so that both meet the same load on the machine.
        rounds = [(ours.seconds(*arguments), *frames(view, display)) for _ in range(ROUNDS)]
        least = [min(found) for found in zip(*rounds, strict=True)]
        cells = [f"{1e3 * seconds:,.0f} ms" for seconds in least]
        cells.insert(2, f"**{least[1] / least[0] - 1:.0%}**")
        print(display.LRDeviceInUse, display.LRTransportInUse, *cells, sep="\t")


main()
