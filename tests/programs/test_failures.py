"""A problem that cannot be solved ends with its cause and a non-zero status, on any rank count."""
import os
import resource
import subprocess

import pytest
from molt_solve import HANG_SECONDS, HEAT, command, refusal, run, summary

CASES = {
    "small grid": (f"{HEAT} -da_grid_x 3 -molt_form derivative", "points"),
    "negative diffusivity": (f"{HEAT} -diffusion -1", "negative"),
    "zero step": (f"{HEAT} -ts_dt 0", "-ts_dt must be positive"),
    "negative step": (f"{HEAT} -ts_dt -0.1", "-ts_dt must be positive"),
    "order": (f"{HEAT} -molt_order 7", "7"),
    "no stable beta": ("-wave_speed 1 -ts_ssp_type euler", "stable"),
    "while PETSc starts": (f"{HEAT} -options_file_yaml missing.yaml", "missing.yaml"),
    "no terms": ("-initial x", "no terms"),
    "infinite start": (f"{HEAT} -initial '1/(x-1)'", "-initial is NaN or Inf at x = 1"),
    "blow-up": (f"{HEAT} -source '1e4*u^2'", "NaN or Inf"),
    "NaN at one wall": (f"{HEAT} -bc_xhi_value 'sqrt(0.02-t)'", "NaN or Inf"),
    "NaN in -exact": (f"{HEAT} -exact 'sqrt(0.9-x)'", "-exact is NaN or Inf at x = 0.95"),
    "too many indices": (f"{HEAT} -dim 3 -da_grid_x 1e7", "-bit indices"),
    "too many when refined": (f"{HEAT} -dim 3 -exact 0 -refine 20", "-bit indices"),
}


@pytest.mark.parametrize("name", CASES)
def test_cause_is_named(name):
    flags, message = CASES[name]
    assert message in refusal(flags)


@pytest.mark.parametrize("name", ["negative diffusivity", "infinite start", "NaN at one wall"])
def test_cause_is_named_once_on_several_ranks(name):
    flags, message = CASES[name]
    assert message in refusal(flags, ranks=2)


def test_failure_of_one_rank_does_not_hang():
    assert "missing/" in refusal(f"{HEAT} -ts_monitor_solution_vtk missing/u-%03d.vts", ranks=2)


def test_beta_above_the_limit_warns():
    result = run(f"{HEAT} -molt_beta 100 -ts_max_time 0.005")
    assert result.returncode == 0
    assert "warning" in (result.stdout + result.stderr).lower()


def test_step_limit_before_the_final_time_warns():
    result = run(f"{HEAT} -ts_max_steps 4")
    assert result.returncode == 0
    assert "stopped the run at t = 0.02" in result.stderr
    assert summary(result.stdout)["steps"] == 4


def test_lost_output_fails():
    with open("/dev/full", "w") as full:
        result = subprocess.run(command(HEAT), stdout=full, stderr=subprocess.PIPE, text=True,
                                timeout=HANG_SECONDS)
    assert result.returncode == 1
    assert "standard output" in result.stderr


@pytest.mark.skipif(os.environ["MOLT_SANITIZE"] == "1", reason="ASan maps terabytes")
@pytest.mark.parametrize("flags, message", [
    ("-da_grid_x 5000", "of memory, and there are 1.5 GB"),
    ("-da_grid_x 3400 -save state", "of memory, and there are 1.5 GB"),
    ("-da_grid_x 3400 -ts_type rk -ts_rk_type 5dp", "out of memory"),
])
def test_lack_of_memory_is_named(flags, message):
    result = subprocess.run(
        command(f"{HEAT} -dim 2 {flags}"), capture_output=True, text=True, timeout=HANG_SECONDS,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2))
    assert result.returncode == 1
    assert message in result.stderr


def test_traceback_on_request():
    assert "MoltSetDiffusion()" in run(f"{HEAT} -diffusion -1 -traceback").stderr
