"""PETSc's monitors and viewers, and the progress line."""
import math
import os
import pty
import re
import select
import subprocess
from pathlib import Path

import pytest
from molt_solve import HEAT, SOURCE, command, needs_hdf5, output, refusal, run, solve, summary


def test_help_lists_flags_and_solves_nothing():
    text = output("-help")
    for flag in ("-initial", "-bc_xlo_value"):
        assert flag in text
    for flag in ("-molt_beta", "-ts_ssp_type"):  # as PETSc lists them, with a value
        assert re.search(rf"{flag}:? <", text)
    assert "steps=" not in text


def test_manual_has_every_flag_of_the_help():
    flags = set(re.findall(r" (-[a-z_]{2,})", output("-h intro")))
    manual = (SOURCE / "docs" / "molt-solve.md").read_text()
    assert len(flags) > 40
    assert [flag for flag in flags if not re.search(r"_[xyz](lo|hi)?\b|_[xyz]_", flag)
            and flag not in manual] == []


def test_version():
    assert re.search(r"^molt-solve \d+\.\d+\.\d+$", output("-version"), re.MULTILINE)


@pytest.mark.parametrize("flag, expected", [
    ("-ts_view", ["type: ssp", "rk104"]),
    ("-molt_view", ["diffusion", "dirichlet", "alpha", "beta"]),
    ("-dm_view", ["m 21"]),
    ("-log_view", ["tsstep", "molt"]),
    ("-citations", ["christlieb"]),
    ("-ts_monitor", ["10 ts dt 0.005 time 0.05"]),
    ("-ts_monitor_solution", ["vec object: solution"]),
])
def test_viewer_prints_before_the_last_line(flag, expected):
    text = output(f"{HEAT} {flag}")
    assert [words for words in expected if words not in text.lower()] == []
    assert summary(text)["steps"] == 10


@pytest.mark.parametrize("term", ["-velocity_x 1", "-flux_x u", "-diffusion 1"])
def test_view_of_the_residual_form_has_only_its_own_kernel(term):
    text = output(f"{term} -bc periodic -initial 'sin(2*pi*x)' -da_grid_x 20 -ts_dt 0.01 "
                  "-ts_max_time 0.02 -molt_form residual -ts_type ssp -molt_view")
    assert re.search(r"kernel on the residual: k = \d, beta = dt / tau = \d", text)
    assert "(null)" not in text
    assert "derivative in x" not in text


def test_misspelt_viewer_is_reported():
    result = run(f"{HEAT} -molt_views")
    assert result.returncode == 1
    assert "did you mean -molt_view?" in result.stderr


def test_vtk_monitor_writes_every_step():
    solve(f"{HEAT} -dim 2 -ts_monitor_solution_vtk u-%03d.vts")
    assert sorted(path.name for path in Path().iterdir()) == [f"u-{i:03}.vts" for i in range(11)]


def test_error_monitor_uses_the_exact_solution():
    text = output(f"{HEAT} -exact 'exp(-pi^2*t)*sin(pi*x)+1' -ts_monitor_error")
    norms = [float(norm) for norm in re.findall(r"2-norm of error (\S+)", text)]
    assert norms == pytest.approx([math.sqrt(21)] * 11, rel=1e-4)
    assert "needs -exact" in refusal(f"{HEAT} -ts_monitor_error")


def test_time_span_is_hit():
    exact = "exp(-pi^2*t)*sin(pi*x)"
    text = output(f"-diffusion 1 -initial '{exact}' -exact '{exact}' -ts_dt 0.004 -ts_monitor "
                  "-ts_time_span 0.1,0.113,0.15")
    assert {"0.1", "0.113", "0.15"} <= set(re.findall(r" time (\S+)", text))
    assert summary(text)["error_max"] < 1e-6


@pytest.mark.parametrize("suffix", ["csv", "vts", pytest.param("h5", marks=needs_hdf5), "png"])
def test_nothing_leaks(suffix):
    result = run(f"{HEAT} -dim 2 -grid_y 's*(1+s)/2' -bc_value 't*x' -exact 0 -refine 1 "
                 f"-save state -output u.{suffix} -malloc_dump")
    assert result.returncode == 0
    assert " bytes " not in result.stdout + result.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_progress_shows_on_a_terminal(ranks):
    screen, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen(command(f"{HEAT} -ts_max_time 1e6", ranks), stdin=subprocess.DEVNULL,
                          stderr=terminal) as endless:
        while b"left" not in shown and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 1024)
        endless.terminate()
    assert re.search(rb"\r.* 0%  step \d+  t = \S+  [\d.]+ (s|min|h) left", shown)


def test_progress_stays_out_of_logs_unless_asked_for():
    assert run(HEAT).stderr == ""
    assert run(f"{HEAT} -progress").stderr.startswith(" 10%  step 1  t = 0.005")
