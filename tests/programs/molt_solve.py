"""Runs molt-solve and reads what it prints."""
import os
import shlex
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["MOLT_BUILD_DIR"])
SOURCE = Path(__file__).resolve().parents[2]
DATA = Path(__file__).resolve().parent / "data"
HANG_SECONDS = 300
HAS_HDF5 = os.environ["MOLT_HDF5"] == "1"
needs_hdf5 = pytest.mark.skipif(not HAS_HDF5, reason="this PETSc has no HDF5")

# After a failure, Open MPI would wait a second or two before it returns.
os.environ.setdefault("OMPI_MCA_odls_base_sigkill_timeout", "0")

# A quick problem for tests that are about something else.
HEAT = "-diffusion 1 -da_grid_x 21 -initial 'sin(pi*x)' -ts_dt 0.005 -ts_max_time 0.05"


def command(flags, ranks=1):
    launcher = [os.environ["MOLT_MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
    return launcher + [str(BUILD / "bin" / "molt-solve")] + shlex.split(flags)


def run(flags, ranks=1):
    return subprocess.run(command(flags, ranks), capture_output=True, text=True, errors="replace",
                          stdin=subprocess.DEVNULL, timeout=HANG_SECONDS)


def output(flags, ranks=1):
    result = run(flags, ranks)
    assert result.returncode == 0, result.stderr
    return result.stdout


def pairs(line):
    return dict(pair.split("=") for pair in line.split())


def summary(stdout):
    """The last line as numbers, without the wall time."""
    last = pairs(stdout.splitlines()[-1])
    return {key: float(value) for key, value in last.items() if key != "seconds"}


def solve(flags, ranks=1):
    return summary(output(flags, ranks))


def refusal(flags, ranks=1):
    """The message of a run that must fail briefly, without a result."""
    result = run(flags, ranks)
    assert result.returncode == 1, result.stdout + result.stderr
    assert "steps=" not in result.stdout
    assert "PETSC ERROR" not in result.stderr
    assert result.stderr.count("molt-solve: ") == 1, result.stderr
    if ranks == 1:
        assert len(result.stderr.splitlines()) <= 2, result.stderr
    return result.stderr
