"""The package as a guest in a process, and as a wheel."""

import os
import subprocess
import sys
import threading
import venv
from pathlib import Path

import numpy as np
import pytest

import lrvis

KNOT = "import lrvis, numpy as np; field = lrvis.open('samples/knot.lr.gz').field()\n"
# mpiexec listens on every interface, so it gets a network of its own.
ISOLATED = ["unshare", "--map-root-user", "--net", "sh", "-ec", 'ip link set lo up; exec "$@"', "-"]
CAN_ISOLATE = subprocess.run([*ISOLATED, "true"], capture_output=True).returncode == 0
# Minutes of work.
ENDLESS = "field.render(size=(4000, 4000), quality=100, antialias=64, device='cpu')"


def test_importing_starts_and_loads_nothing(python):
    script = """
import numpy, os, sys
threads = len(os.listdir('/proc/self/task'))
import lrvis
assert len(os.listdir('/proc/self/task')) == threads
print(sorted({'scipy', 'matplotlib', 'vtkmodules', 'typing_extensions'} & set(sys.modules)))
print('vulkan' in open('/proc/self/maps').read())
"""
    assert python(script).split() == ["[]", "False"]


def test_ctrl_c_ends_a_call_and_the_next_one_works(python):
    script = f"""{KNOT}
import os, signal, threading
# A job in the background starts with the signal ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {ENDLESS}
except KeyboardInterrupt:
    print(field.render(size=(8, 8)))
"""
    assert "8 x 8" in python(script)


def test_progress_is_reported_while_other_threads_run():
    field, fractions, has_run = lrvis.open("samples/knot.lr.gz").field(), [], threading.Event()

    def report(fraction):
        fractions.append(fraction)
        if len(fractions) > 3 and has_run.is_set():
            raise InterruptedError

    threading.Timer(0.2, has_run.set).start()
    lrvis.set_progress(report)
    try:
        with pytest.raises(InterruptedError):
            eval(ENDLESS, {"field": field})
    finally:
        lrvis.set_progress(True)
    assert fractions[0] >= 0 and fractions[0] < fractions[-1] <= 1


def test_the_gil_is_released():
    field, is_done, turns = lrvis.open("samples/knot.lr.gz").field(), threading.Event(), []
    points = np.random.default_rng(1).uniform(*field.bounds, (500_000, 3))
    worker = threading.Thread(target=lambda: (field._native.locate(points.ravel()), is_done.set()))
    interval = sys.getswitchinterval()
    # Then this thread runs only when the worker lets go.
    sys.setswitchinterval(100)
    try:
        worker.start()
        turns.append(is_done.is_set())
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert turns == [False]


def test_a_terminal_gets_a_bar(python):
    script = f"""{KNOT}
import io, sys
class Terminal(io.StringIO):
    def isatty(self): return True
    def flush(self):
        if self.getvalue().endswith('%'): raise KeyboardInterrupt
sys.stderr = Terminal()
try:
    {ENDLESS}
except KeyboardInterrupt:
    print(sys.stderr.getvalue())
"""
    assert python(script).startswith("lrvis [")


@pytest.mark.parametrize("device", ["cpu", "gpu"])
def test_after_a_fork(python, device):
    script = f"""{KNOT}
import multiprocessing, os, sys
points = np.random.default_rng(1).uniform(*field.bounds, (50_000, 3))
def work(_):
    return field(points).sum(), int(field.render(size=(64, 64), device='cpu').pixels.sum())
expected = work(0)
field.render(size=(8, 8), device='{device}')
with multiprocessing.get_context('fork').Pool(2) as pool:
    assert pool.map(work, range(4)) == [expected] * 4
if (child := os.fork()) == 0:
    sys.exit(work(0) != expected)
print(os.waitpid(child, 0)[1], work(0) == expected)
"""
    assert python(script) == "0 True"


@pytest.mark.skipif(not CAN_ISOLATE, reason="this system allows no private network namespace")
@pytest.mark.parametrize("order", ["lrvis, vtk, h5py", "h5py, vtk, lrvis"])
def test_beside_vtk_h5py_and_mpi(python, order, monkeypatch):
    for name in ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"):
        monkeypatch.setenv(name, "1")
    monkeypatch.setenv("OMPI_MCA_btl", "self,vader")
    monkeypatch.setenv("OMPI_MCA_oob_tcp_if_include", "lo")
    script = f"""
import {order}
from mpi4py import MPI
path = 'tests/data/results/transient.hdf5'
with h5py.File(path) as file:
    cells = lrvis.open(path).field().boundary().to_vtk().GetNumberOfCells()
    total = MPI.COMM_WORLD.allreduce(int(cells > 0 and len(file) > 0))
if MPI.COMM_WORLD.rank == 0: print(total)
"""
    assert python(script, *ISOLATED, "mpiexec", "--oversubscribe", "-n", "2") == "2"


def test_the_module_does_not_pass_for_the_c_library():
    assert b"liblrvis.so" not in subprocess.check_output(["readelf", "-d", lrvis._lrvis.__file__])
    command = ["nm", "--dynamic", "--defined-only", "--just-symbols", lrvis._lrvis.__file__]
    assert subprocess.check_output(command, text=True).split() == ["PyInit__lrvis"]


def test_the_stub_fits_the_module(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "lrvis._lrvis"], cwd=tmp_path, check=True
    )


def test_the_wheel_needs_only_numpy(tmp_path):
    wheel, folder = Path(os.environ["LRVIS_WHEEL"]), tmp_path / "venv"
    assert "-cp39-abi3-" in wheel.name
    venv.create(folder, with_pip=True)

    def run(program, *arguments):
        variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        command = [folder / "bin" / program, *arguments]
        return subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)

    assert run("pip", "install", wheel).returncode == 0
    assert [
        line.split()[0].split("==")[0] for line in run("pip", "freeze").stdout.splitlines()
    ] == ["lrvis", "numpy"]
    knot = Path("samples/knot.lr.gz").resolve()
    script = (
        f"import lrvis; print(lrvis.open('{knot}').field().render(size=(9, 9), colour_map='grey'))"
    )
    assert "9 x 9" in run("python", "-c", script).stdout
    assert "elements" in run("lrvis", "info", knot).stdout
    assert [run("lrvis", *words).returncode for words in (["info", "nowhere"], ["--no"])] == [1, 2]
    plugin = Path(run("lrvis", "paraview-plugin").stdout.strip())
    assert plugin.is_file() and plugin.is_relative_to(folder)
