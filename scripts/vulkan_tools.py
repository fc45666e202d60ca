"""Builds tests/vulkan, and gives the environment in which a program meets its layer."""

import json
import shutil
import subprocess
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SYSTEM = Path("/usr/share/vulkan")
VALIDATION = {
    "VK_INSTANCE_LAYERS": "VK_LAYER_LRVIS_test:VK_LAYER_KHRONOS_validation",
    "VK_LAYER_ENABLES": "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT",
}
SEMAPHORES = {
    "TEST_SEMAPHORES": "1",
    "MESA_EXTENSION_OVERRIDE": "+GL_EXT_semaphore +GL_EXT_semaphore_fd",
}


@cache
def built() -> Path:
    folder = ROOT / "build/vulkan"
    for arguments in (["-S", ROOT / "tests/vulkan", "-G", "Ninja", "-B"], ["--build"]):
        subprocess.run(["cmake", *map(str, arguments), folder], check=True, stdout=subprocess.PIPE)
    return folder


def driver(name: str) -> Path:
    """The manifest of one of Mesa's drivers."""
    return next((SYSTEM / "icd.d").glob(f"{name}_icd*.json"))


@cache
def lavapipe(number: int) -> Path:
    """The manifest of a copy, as the loader takes each library once."""
    if number == 0:
        return driver("lvp")
    manifest = json.loads(driver("lvp").read_text())
    library = Path(manifest["ICD"]["library_path"])
    source = library if library.is_absolute() else next(Path("/usr/lib").glob(f"*/{library}"))
    manifest["ICD"]["library_path"] = str(shutil.copy(source, built() / f"lvp{number}.so"))
    (path := built() / f"lvp{number}.json").write_text(json.dumps(manifest))
    return path


def cards(letters: str) -> dict[str, str]:
    """The variables for a machine with these cards; tests/vulkan/layer.h has the letters."""
    return {
        "TEST_CARDS": letters,
        "VK_ICD_FILENAMES": ":".join(str(lavapipe(number)) for number in range(len(letters))),
        "VK_LAYER_PATH": f"{built() / 'layers'}:{SYSTEM / 'explicit_layer.d'}",
        "VK_INSTANCE_LAYERS": "VK_LAYER_LRVIS_test",
        "LRVIS_CACHE": "",
        # Mesa's layer that puts devices in another order.
        "NODEVICE_SELECT": "1",
    }
