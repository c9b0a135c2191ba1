"""PETSc 3.25 renamed -ts_dt to -ts_time_step. The programs take both names on every PETSc."""
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

BIN = Path(os.environ["MOLT_BUILD_DIR"], "bin")
HEAT = "molt-solve -diffusion 1 -da_grid_x 21 -ts_max_time 0.05"
NAMES = ["-ts_dt", "-ts_time_step"]
either_name = pytest.mark.parametrize("name", NAMES)
either_order = pytest.mark.parametrize("first, second", [NAMES, NAMES[::-1]])


def run(command, **environment):
    program, *flags = shlex.split(command)
    return subprocess.run([BIN / program, *flags], env={**os.environ, **environment}, text=True,
                          capture_output=True, timeout=300)


def summary(command, **environment):
    result = run(command, **environment)
    assert (result.returncode, result.stderr) == (0, "")
    assert "DEPRECAT" not in result.stdout
    return dict(pair.split("=") for pair in result.stdout.splitlines()[-1].split())


@either_name
def test_step_is_taken(name):
    assert summary(f"{HEAT} {name} 1/500")["steps"] == "25"
    assert summary(HEAT, PETSC_OPTIONS=f"{name} 0.002")["steps"] == "25"


@either_name
def test_step_replaces_the_default_cfl_number(name):
    assert summary(f"molt-solve -velocity_x 1 -bc periodic {name} 0.25")["steps"] == "4"


@either_order
def test_last_one_counts(first, second, tmp_path):
    (tmp_path / "case.opts").write_text(f"{first} 0.01")
    assert summary(f"{HEAT} -options_file '{tmp_path}/case.opts' {second} 0.002")["steps"] == "25"
    assert summary(f"{HEAT} {second} 0.002", PETSC_OPTIONS=f"{first} 0.01")["steps"] == "25"


@either_name
def test_step_is_checked(name):
    assert "must be positive" in run(f"{HEAT} {name} 0").stderr
    assert "-molt_cfl sets the step" in run(f"{HEAT} -velocity_x 1 -molt_cfl 1 {name} 0.1").stderr


@pytest.mark.parametrize("name", ["-ts_max_reject", "-ts_max_step_rejections"])
def test_limit_on_rejections_is_known(name):
    assert summary(f"{HEAT} {name} 5")["time"] == "0.05"


def test_readme_heat_example_takes_25_steps():
    readme = (Path(__file__).resolve().parents[2] / "README.md").read_text().replace("\\\n", "")
    flags = re.search(r"takes 25 steps.*?^examples/run (.*?)$", readme, re.M | re.S)[1]
    assert summary(f"molt-solve {flags} -da_grid_x 33 -da_grid_y 33")["steps"] == "25"


@pytest.mark.skipif(not (BIN / "molt-stability").exists(), reason="needs SLEPc")
@either_name
def test_stability_studies_that_step(name):
    study = "molt-stability -term advection -da_grid_x 21 -bc_xhi outflow -molt_beta 2"
    given, expected = (summary(f"{study} {flag}") for flag in (f"{name} 1/5", "-alpha_h 0.5"))
    assert float(given["spectral_radius"]) == pytest.approx(float(expected["spectral_radius"]))


@either_name
@pytest.mark.parametrize("side", ["", "-peer_"])
def test_bench_sets_its_own_steps(side, name):
    flag = side + name[1:] if side else name
    result = run(f"molt-bench -measure heat -n 17 {flag} 0.1")
    assert result.returncode == 1 and "sets its own steps" in result.stderr
