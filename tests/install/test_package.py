"""Every way of getting lrvis gives something that works."""

import contextlib
import gzip
import os
import pty
import shlex
import shutil
import subprocess

import numpy as np

import c_header
import pictures
from c_header import ROOT
from support import BUILD, cmake_build, find, run

PIPE = ROOT / "examples" / "c" / "pipe.c"
PREBUILT = f"-DLRVIS_PREBUILT_DIR={BUILD / 'cargo'}"


def assert_draws(program, folder):
    """The program draws a reference case."""
    case = ROOT / "tests" / "data" / "cases" / "picture-plain"
    run(program, *(case / "args").read_text().split(), "-o", folder / "case.png", cwd=case)
    error = abs(pictures.read(folder / "case.png") - pictures.read(case / "expected.png"))
    assert error.mean() < 0.3


def assert_runs(pipe, **variables):
    files = [ROOT / "samples" / "pipe_heat.lr.gz", ROOT / "samples" / "pipe.g2"]
    assert "u 0.500000000000 v 0.75" in run(pipe, *files, pipe.with_suffix(".png"), **variables)


def build_project(folder, lines, *options):
    head = ["cmake_minimum_required(VERSION 3.21)", "project(user C)"]
    (folder / "CMakeLists.txt").write_text(
        "\n".join([*head, "add_executable(pipe pipe.c)", *lines])
    )
    shutil.copy(PIPE, folder)
    return cmake_build(folder, folder / "build", *options) / "pipe"


def pkg_config(prefix, *options):
    return run("pkg-config", *options, "lrvis", PKG_CONFIG_PATH=find(prefix, "lrvis.pc").parent)


def test_installed_program(prefix, tmp_path):
    assert_draws(prefix / "bin" / "lrvis", tmp_path)


def test_long_work_shows_a_bar_on_a_terminal(prefix, tmp_path):
    screen, terminal = pty.openpty()
    command = [prefix / "bin" / "lrvis", "render", ROOT / "samples" / "knot.lr.gz"]
    command += ["--frames", "1000", "-o", tmp_path / "a.png"]
    with subprocess.Popen(command, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as child:
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # Reading fails once the program has ended.
            while b"%" not in shown:
                shown += os.read(screen, 4096)
        child.kill()
    os.close(screen)
    assert b"%" in shown, shown


def test_a_small_gzip_that_unpacks_hugely_is_refused_within_2_gb(prefix, tmp_path):
    path = tmp_path / "huge.g2.gz"
    path.write_bytes(gzip.compress(b"700 1 0 0\n") + gzip.compress(b"0 " * 2**20) * 2000)
    capped = ["sh", "-c", 'ulimit -v 2000000; exec "$@"', "sh", prefix / "bin" / "lrvis"]
    result = subprocess.run([*capped, "info", path], capture_output=True, text=True, check=False)
    assert result.returncode == 1 and "limit" in result.stderr, result.stderr


def test_versions_agree(prefix):
    number = c_header.read().constants["LRV_HEADER_VERSION"]
    version = f"{number // 10000}.{number // 100 % 100}.{number % 100}"
    assert run(prefix / "bin" / "lrvis", "--version").split() == ["lrvis", version]
    assert pkg_config(prefix, "--modversion").strip() == version


def test_nothing_points_to_where_it_was_built(prefix):
    for path in [*prefix.rglob("*.cmake"), *prefix.rglob("*.pc")]:
        assert str(ROOT) not in path.read_text() and str(prefix.parent) not in path.read_text()
    assert str(ROOT) not in run("objdump", "-p", find(prefix, "LRVis.so"))


def test_pkg_config(prefix, tmp_path):
    flags = shlex.split(pkg_config(prefix, "--cflags", "--libs"))
    run("cc", PIPE, "-o", tmp_path / "pipe", *flags)
    assert_runs(tmp_path / "pipe", LD_LIBRARY_PATH=pkg_config(prefix, "--variable=libdir").strip())


def test_static_library(prefix, tmp_path):
    lines = ["find_package(lrvis REQUIRED)", "target_link_libraries(pipe lrvis::static)"]
    pipe = build_project(tmp_path, lines, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert "liblrvis" not in run("ldd", pipe)
    assert_runs(pipe)


def test_installed_plugin(prefix, tmp_path):
    plugin = find(prefix, "LRVis.so")
    assert f"liblrvis.so.0 => {prefix}" in run("ldd", plugin)
    run("pvpython", ROOT / "examples" / "pvpython" / "demo.py", plugin, tmp_path / "demo.png")
    # The colour bar alone would not fill this much with strong colour.
    assert (np.ptp(pictures.read(tmp_path / "demo.png"), axis=2) > 60).mean() > 0.03


def test_without_paraview(tmp_path):
    options = [PREBUILT, "-DCMAKE_DISABLE_FIND_PACKAGE_ParaView=ON"]
    prefix = tmp_path / "prefix"
    run("cmake", "--install", cmake_build(ROOT, tmp_path / "build", *options), "--prefix", prefix)
    assert not list(prefix.rglob("LRVis.so"))
    assert find(prefix, "lrvisConfig.cmake") and find(prefix, "liblrvis.so").exists()
    assert_draws(prefix / "bin" / "lrvis", tmp_path)


def test_cpack(prefix, tmp_path):
    def contents(folder):
        return {path.relative_to(folder) for path in folder.rglob("*")}

    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path / "out", cwd=tmp_path)
    (archive,) = (tmp_path / "out").glob("*.tar.gz")
    run("tar", "-xf", archive, "--one-top-level=tar", "--strip-components=1", cwd=tmp_path)
    unpacked = [tmp_path / "tar"]
    if shutil.which("dpkg"):
        (package,) = (tmp_path / "out").glob("*.deb")
        assert run("dpkg-deb", "--field", package, "Package").strip() == "lrvis"
        run("dpkg-deb", "--extract", package, tmp_path / "deb")
        unpacked.append(tmp_path / "deb" / "usr")
    for folder in unpacked:
        assert contents(folder) == contents(prefix)
        assert_draws(folder / "bin" / "lrvis", tmp_path)


def test_fetch_content(git_url, tmp_path):
    lines = [
        "enable_language(Fortran)",
        "include(FetchContent)",
        f"FetchContent_Declare(lrvis GIT_REPOSITORY {git_url} GIT_TAG main)",
        "FetchContent_MakeAvailable(lrvis)",
        "target_link_libraries(pipe lrvis::lrvis)",
        "add_executable(heat ${lrvis_SOURCE_DIR}/examples/fortran/heat.f90)",
        "target_link_libraries(heat lrvis::fortran)",
    ]
    # The main build has tried the call to cargo, which takes minutes.
    assert_runs(build_project(tmp_path, lines, PREBUILT))


def test_cargo_install(git_url, tmp_path):
    options = ["--locked", "--root", tmp_path, "--target-dir", ROOT / "target"]
    run("cargo", "install", "--git", git_url, *options, "lrvis", cwd=ROOT, timeout=1800)
    # Cargo moves the program out of the target folder, where the user may look for it next.
    shutil.copy(tmp_path / "bin" / "lrvis", ROOT / "target" / "release")
    assert_draws(tmp_path / "bin" / "lrvis", tmp_path)
