"""Running programs and building projects as a user would."""

import os
import shutil
import subprocess

from c_header import ROOT

BUILD = ROOT / "build"
WARNINGS = "-Wall -Wextra -Wpedantic -Werror"


def run(*command, cwd=None, timeout=300, **variables):
    """The output of a command that must succeed, with nothing of the checkout to lean on."""
    hidden = ("LD_LIBRARY_PATH", "PV_PLUGIN_PATH", "LRVIS_LOG", "XDG_RUNTIME_DIR")
    inherited = {name: value for name, value in os.environ.items() if name not in hidden}
    result = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=inherited | {name: str(value) for name, value in variables.items()},
        timeout=timeout,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    assert result.returncode == 0, f"{command[0]} gave {result.returncode}:\n{result.stdout}"
    return result.stdout


def cmake_build(source, build, *options):
    run("cmake", "-S", source, "-B", build, "-G", "Ninja", *options)
    run("cmake", "--build", build, "--parallel", os.cpu_count())
    return build


def build_against(prefix, source, folder, *options):
    """Builds a copy of a project, outside the checkout."""
    return cmake_build(
        shutil.copytree(source, folder / "source"),
        folder / "build",
        f"-DCMAKE_PREFIX_PATH={prefix}",
        f"-DCMAKE_C_FLAGS={WARNINGS} -std=c11",
        f"-DCMAKE_CXX_FLAGS={WARNINGS} -Wshadow -Wconversion -Wno-sign-conversion",
        f"-DCMAKE_Fortran_FLAGS={WARNINGS} -std=f2018 -fcheck=all,no-array-temps",
        *options,
    )


def find(folder, name):
    (path,) = folder.rglob(name)
    return path
