"""The header and the built library keep the ABI of baseline.txt."""

import re
import subprocess

import pytest

import abi
import c_header

LIBRARY = c_header.ROOT / "build" / "cargo" / "liblrvis.so"
TEXT = c_header.HEADER.read_text()


def breaks(text):
    return abi.breaks(abi.read_facts(abi.BASELINE.read_text()), abi.describe(text))


def edited(old, new):
    assert old in TEXT
    return TEXT.replace(old, new)


def test_header_keeps_the_baseline():
    assert breaks(TEXT) == []


@pytest.mark.parametrize(
    "old, new, culprit",
    [
        ("LRV_ERROR_IO 2", "LRV_ERROR_IO 20", "constant LRV_ERROR_IO"),
        ("int32_t lrv_version(void);", "", "function lrv_version"),
        ("limit(int32_t threads)", "limit(int64_t threads)", "function lrv_set_thread_limit"),
        ("double fraction);", "float fraction);", "callback lrv_progress_callback"),
        ("int32_t lrv_status;", "int64_t lrv_status;", "type lrv_status"),
        ("double fov;", "int64_t fov;", "member lrv_view.fov"),
        ("double fov;", "double roll; double fov;", "member lrv_view.fov"),
        ("double model_transform[12];", "", "struct lrv_view"),
    ],
)
def test_a_change_is_caught(old, new, culprit):
    assert any(line.startswith(culprit + " ") for line in breaks(edited(old, new)))


def test_additions_pass():
    grown = edited("} lrv_view;", "double roll;\n} lrv_view;")
    assert breaks(grown + "\n#define LRV_NEW 1\n\nvoid lrv_new(void);\n") == []


def test_padding_is_refused():
    with pytest.raises(subprocess.CalledProcessError):
        breaks(edited("} lrv_view;", "int32_t roll;\n} lrv_view;"))


def test_library_exports_the_header_and_nothing_else():
    table = subprocess.check_output(["nm", "-D", "--defined-only", "-P", LIBRARY], text=True)
    exported = {line.split()[0] for line in table.splitlines()}
    assert exported == {function.name for function in c_header.read().functions}
    assert all(name.startswith("lrv_") for name in exported)


def test_soname_and_dependencies():
    table = subprocess.check_output(["objdump", "-p", LIBRARY], text=True)
    assert re.findall(r"SONAME +(\S+)", table) == ["liblrvis.so.0"]
    for needed in re.findall(r"NEEDED +(\S+)", table):
        assert re.match(r"ld-linux|lib(c|m|gcc_s|dl|pthread|rt)\.so", needed)


@pytest.mark.parametrize(
    "compiler", ["cc -xc -std=c99", "cc -xc -std=c17", "c++ -xc++ -std=c++11"], ids=str
)
def test_header_stands_alone(compiler):
    flags = ["-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only"]
    subprocess.run([*compiler.split(), *flags, c_header.HEADER], check=True)
