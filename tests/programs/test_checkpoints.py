"""-save, -save_every and -restart."""
import hashlib
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from molt_solve import DATA, HEAT, command, refusal, solve

PROBLEMS = {
    "driven heat": "-diffusion 1 -da_grid_x 24 -grid_y 's*(2+s)/3' -bc_xlo periodic -ts_dt 0.01 "
                   "-bc_value 'sin(9*t+2*pi*x)' -initial 'sin(2*pi*x)'",
    "wave": "-wave_speed 1 -da_grid_x 41 -initial 'sin(pi*x)' -initial_rate 'x*(1-x)'",
    "drum": "-wave_speed 1 -domain -1,1,-1,1 -da_grid_x 33 -geometry 'x^2+y^2-0.7' -ts_dt 0.02 "
            "-bc_value 'x*sin(3*t)'",
}


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)


def read_checkpoint(path):
    """Follows docs/molt-solve.md, for one dimension."""
    assert Path(path).read_bytes()[:8] == b"MOLTCKPT"
    reals = np.fromfile(path, ">f8", offset=8)
    points = int(reals[3])
    return reals[:13], reals[13:13 + points], reals[13 + points:]


@pytest.mark.parametrize("name", PROBLEMS)
def test_ten_steps_and_ten_more_on_other_ranks_equal_twenty(name):
    flags = PROBLEMS[name]
    whole = solve(f"{flags} -ts_max_steps 20 -output whole.csv")
    solve(f"{flags} -ts_max_steps 10 -save state", ranks=2)
    resumed = solve(f"{flags} -ts_max_steps 20 -restart state -output resumed.csv", ranks=3)
    assert (resumed["steps"], resumed["rhs_evals"]) == (20, 100)
    assert resumed["time"] == pytest.approx(whole["time"], abs=1e-14)
    assert table("resumed.csv") == pytest.approx(table("whole.csv"), abs=1e-11, nan_ok=True)


def test_format_is_as_documented():
    solve(f"{HEAT} -save state -malloc_dump")
    header, x, u = read_checkpoint("state")
    checksum = u.view(">u4").sum(dtype=np.uint32)
    assert list(header) == pytest.approx([1, 1, 1, 21, 1, 1, 0, 0, 0, 10, 0.05, 0.005, checksum],
                                         rel=1e-14)
    assert x == pytest.approx(np.linspace(0, 1, 21))
    assert u == pytest.approx(np.exp(-np.pi**2 * 0.05) * np.sin(np.pi * x), abs=1e-5)
    assert [path.name for path in Path().iterdir()] == ["state"]


def test_version_1_file_resumes():
    """Release 0.1 wrote this file. A new format gets a new file, and this one stays."""
    released = (DATA / "heat-version-1.ckpt").read_bytes()
    assert hashlib.sha256(released).hexdigest().startswith("6fad2cdd070e7859")
    result = solve(f"-diffusion 1 -da_grid_x 21 -restart '{DATA}/heat-version-1.ckpt' "
                   "-ts_max_time 0.1 -exact 'exp(-pi^2*t)*sin(pi*x)'")
    assert (result["steps"], result["rhs_evals"]) == (20, 100)
    assert result["error_max"] < 1e-5


def test_periodic_saves_outlive_a_failed_run():
    refusal(f"{HEAT} -source 'sqrt(0.037-t)*u' -save state -save_every 3")
    header, _, u = read_checkpoint("state")
    assert header[9] == 6
    assert np.isfinite(u).all()


def stop_during_a_save(process):
    while process.poll() is None:
        if Path("state").exists() and any(Path().glob(".molt-*")):
            process.send_signal(signal.SIGSTOP)
            if any(Path().glob(".molt-*")):
                return
            process.send_signal(signal.SIGCONT)
    pytest.fail("the run ended by itself")


def test_kill_during_a_save_leaves_the_previous_checkpoint():
    flags = "-diffusion 1 -da_grid_x 50001 -initial 'sin(pi*x)' -ts_dt 1e-5"
    with subprocess.Popen(command(f"{flags} -ts_max_steps 1000 -save state -save_every 1")) as run:
        stop_during_a_save(run)
        run.kill()
    step = int(read_checkpoint("state")[0][9])
    result = solve(f"{flags} -restart state -ts_max_steps {step + 1} "
                   "-exact 'exp(-pi^2*t)*sin(pi*x)'")
    assert result["rhs_evals"] == 10
    assert result["error_max"] < 1e-9


@pytest.mark.parametrize("change, message", [
    (lambda saved: saved[:-1], "is truncated"),
    (lambda saved: saved[:20], "is truncated"),
    (lambda saved: b"x,u\n" * 100, "not a molt-solve checkpoint"),
    (lambda saved: saved[:8] + b"\x40\x00" + saved[10:], "version 2"),
    (lambda saved: saved[:8] + b"\x40\x08" + saved[10:], "version 3"),
    (lambda saved: saved[:-20] + b"1234" + saved[-16:], "checksum"),
])
def test_damaged_file_is_named(change, message):
    Path("state").write_bytes(change((DATA / "heat-version-1.ckpt").read_bytes()))
    assert message in refusal(f"{HEAT} -restart state")


@pytest.mark.parametrize("flags, message", [
    (f"{HEAT} -da_grid_x 41", "21 points along x, but the flags give 41"),
    (f"{HEAT} -dim 2", "grid in 1D"),
    (f"{HEAT} -domain 0,2", "point 1 at x = 0.05"),
    (f"{HEAT} -bc periodic", "periodic"),
    (f"{HEAT} -ts_max_time 0.01", "past the final time"),
    (f"{HEAT} -ts_time_span 0,0.1", "before the run's start"),
    ("-wave_speed 1 -da_grid_x 21", "wave equation"),
])
def test_mismatch_is_named(flags, message):
    assert message in refusal(f"{flags} -restart '{DATA}/heat-version-1.ckpt'")


def test_other_shape_is_named():
    flags = f"{HEAT} -dim 2 -ts_max_time 0"
    solve(f"{flags} -geometry 'x-0.61' -save state")
    assert "differs at 42 nodes" in refusal(f"{flags} -geometry 'x-0.51' -restart state")
    assert "differs at 168 nodes" in refusal(f"{flags} -restart state", ranks=2)


@pytest.mark.parametrize("flags", ["-save missing/state", "-output missing/u.csv", "-save ."])
def test_unwritable_path_is_named_before_the_first_step(flags):
    assert "cannot write" in refusal(f"{HEAT} {flags} -ts_monitor steps.txt")
    assert not Path("steps.txt").exists()


def test_names_stay_text():
    name = "a b;$(touch ran)`touch ran` %d ${HOME}.gz"
    solve(f"{HEAT} -save '{name}'")
    assert solve(f"{HEAT} -restart '{name}' -ts_max_time 0.1")["steps"] == 20
    assert [path.name for path in Path().iterdir()] == [name]
