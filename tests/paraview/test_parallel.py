"""Several ranks, and a client with a server, against one process."""

import importlib.util
import os
import shlex
import subprocess
import unittest

import numpy as np

import everywhere
from scenes import Case
from support import PluginTest

# pvserver and mpiexec listen on every interface, so they get a network of their own.
ISOLATED = ["unshare", "--map-root-user", "--net"]
CAN_ISOLATE = subprocess.run([*ISOLATED, "true"], capture_output=True).returncode == 0
MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}
# This process has started MPI for itself, which must not show to the others.
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith(("OMPI_", "PMIX_", "ORTE_"))}
PORT = 11111
HAS_MPI = importlib.util.find_spec("vtkmodules.vtkParallelMPI") is not None


@unittest.skipUnless(HAS_MPI, "this ParaView has no MPI")
@unittest.skipUnless(CAN_ISOLATE, "this system allows no private network namespace")
class Parallel(PluginTest):
    serial = None

    def assert_as_serial(self, ranks, command):
        if Parallel.serial is None:
            Parallel.serial = everywhere.results()
        out = self.scratch / "results.npz"
        script = shlex.join([everywhere.__file__, str(out)])
        command = command.format(mpi=f"mpiexec --oversubscribe -n {ranks}", script=script)
        done = subprocess.run(
            [*ISOLATED, "timeout", "400", "bash", "-ec", f"ip link set lo up; {command}"],
            env=ENVIRONMENT | MPI,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertNotRegex(done.stdout, r"ERR\||WARN\|")
        found = dict(np.load(out))

        cells = found.pop("cells per rank")
        self.assertEqual(len(cells), ranks)
        self.assertLess(cells.max(), 1.5 * cells.mean())
        np.testing.assert_allclose(found.pop("probe error"), 0, atol=1e-11)
        for name in ("plain", "curved"):
            self.assert_matches(found[name], Case(f"picture-{name}").expected(), ranks)
        for name, value in found.items():
            with self.subTest(name):
                if name == "from within":
                    # Every pixel is blended from all ranks here, each time cut down to 8 bits.
                    self.assertLessEqual(np.abs(value - self.serial[name]).max(), ranks)
                elif value.ndim == 3:
                    self.assert_matches(value, self.serial[name], ranks)
                elif name in ("image", "volume of the cells"):
                    np.testing.assert_allclose(value, self.serial[name], atol=1e-12)
                elif name.startswith("cell "):
                    np.testing.assert_allclose(value, self.serial[name], atol=1e-9)
                else:
                    np.testing.assert_array_equal(value, self.serial[name])

    def test_two_ranks(self):
        self.assert_as_serial(2, "{mpi} pvbatch --dr {script}")

    def test_three_ranks(self):
        self.assert_as_serial(3, "{mpi} pvbatch --dr {script}")

    def test_four_ranks(self):
        self.assert_as_serial(4, "{mpi} pvbatch --dr {script}")

    def test_a_client_and_a_server_of_two_ranks(self):
        server = f"{{mpi}} pvserver --dr --server-port={PORT} & trap 'kill $! 2>&-' ERR"
        wait = f"until ss -ltn | grep -q :{PORT}; do kill -0 $!; sleep 0.2; done"
        self.assert_as_serial(2, f"{server}; {wait}; pvpython --dr {{script}} {PORT}; wait")
