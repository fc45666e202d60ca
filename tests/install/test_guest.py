"""The library is a good guest in the programs of guest/. Each prints nothing when all is well."""

import pytest

from c_header import ROOT
from support import find, run

DEVICES = ["cpu", "gpu"]


def test_bad_arguments(guest, tmp_path):
    case = ROOT / "tests" / "data" / "cases" / "picture-trim"
    assert run(guest / "arguments", case / "transfer.json", case / "torus.stl", cwd=tmp_path) == ""


@pytest.mark.parametrize("program", ["wrapper", "wrappers"], ids=["lrvis.hpp", "lrvis.f90"])
def test_wrappers(guest, program, tmp_path):
    assert run(guest / program, cwd=tmp_path) == ""


def test_cells_from_c(guest):
    assert run(guest / "cells") == ""


@pytest.mark.parametrize("device", DEVICES)
def test_floating_point_traps(guest, samples, device):
    assert run(guest / "traps", device, samples / "pipe_heat.lr.gz", samples / "pipe.g2") == ""


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("check", ["threads", "progress", "rounds"])
def test_host_on_each_device(guest, check, device):
    # Blocks in malloc's caches per thread would count as in use.
    assert run(guest / "host", check, device, GLIBC_TUNABLES="glibc.malloc.tcache_count=0") == ""


@pytest.mark.parametrize("check", ["thread-limit", "log", "struct-sizes"])
def test_host(guest, check):
    assert run(guest / "host", check, "cpu") == ""


@pytest.mark.parametrize("link", ["gpu shared", "gpu copy", "cpu copy"])
def test_opengl_host(guest, link):
    assert run(guest / "opengl", *link.split()) == ""


def test_opengl_from_fortran(guest, tmp_path):
    (tmp_path / "cube.g2").write_text("700 1 0 0\n1 0\n" + "2 2\n0 0 1 1\n" * 3 + "1 " * 8)
    assert run(guest / "opengl_fortran", tmp_path / "cube.g2") == ""


def test_log_on_request(guest):
    assert "skipped" in run(guest / "host", "log", "cpu", LRVIS_LOG="warn")


def test_unloading(guest, prefix):
    assert run(guest / "unload", find(prefix, "liblrvis.so.0")) == ""


@pytest.fixture(scope="module")
def locales(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locales")
    run("localedef", "--inputfile=de_DE", "--charmap=ISO-8859-15", folder / "de_DE")
    return folder


@pytest.mark.parametrize("device", DEVICES)
def test_decimal_comma(guest, locales, device, tmp_path):
    def files(locale):
        (folder := tmp_path / locale).mkdir()
        variables = {"LOCPATH": locales, "LC_ALL": locale, "MESA_SHADER_CACHE_DISABLE": "true"}
        assert run(guest / "host", "locale", device, cwd=folder, **variables) == ""
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    point, comma = files("C"), files("de_DE")
    assert (point.pop("half.txt"), comma.pop("half.txt")) == (b"0.5", b"0,5")
    assert len(point) == 3 and point == comma
