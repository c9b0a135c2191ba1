"""The tutorials, today's and the released ones, and the paper's cases give the right answers."""
import csv
import functools
import hashlib
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

SOURCE = Path(__file__).resolve().parents[2]
BIN = Path(os.environ["MOLT_BUILD_DIR"], "bin")
RELEASED = BIN.parent / "tests" / "tutorials" / "release-0.1"
both_editions = pytest.mark.parametrize("folder", [BIN, RELEASED], ids=["today", "released"])

with open(SOURCE / "tests" / "paper" / "tables.csv") as table:
    PRINTED = {row["case"]: row for row in csv.DictReader(line for line in table if line[0] != "#")
               if (row["cfl"], row["n"], row["k"]) == ("1", "80", "3")}


def run(program, *flags, ranks=1):
    launcher = [os.environ["MOLT_MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
    stdout = subprocess.run(launcher + [program, *map(str, flags)], check=True, text=True,
                            stdout=subprocess.PIPE).stdout
    return {key: float(value) for key, value in
            (pair.split("=") for pair in stdout.splitlines()[-1].split())}


def run_case(name, *flags):
    case = SOURCE / "examples" / "cases" / f"{name}.opts"
    return run(BIN / "molt-solve", "-options_file", case, *flags)


def test_released_tutorials_are_unedited():
    sources = sorted(Path(__file__).parent.glob("release-0.1/*.c"))
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    assert digest.hexdigest().startswith("ef9c7887bd00a0db")


@both_editions
@pytest.mark.parametrize("program", ["heat", "driven_wall", "wave", "drumhead"])
def test_error_is_small(folder, program):
    assert run(folder / program)["error_max"] < 1e-5


@both_editions
def test_corrections_matter_at_a_driven_wall(folder):
    plain = run(folder / "driven_wall", "-molt_corrections", "false")
    assert plain["error_max"] > 100 * run(folder / "driven_wall")["error_max"]


@pytest.mark.skipif(not (BIN / "molt-stability").exists(), reason="needs SLEPc")
@both_editions
def test_stability_finds_where_growth_begins(folder):
    default = run(folder / "stability")
    assert default["beta_used"] < default["beta_max"] and default["spectral_radius"] < 1
    beyond = run(folder / "stability", "-molt_beta", 1.05 * default["beta_max"])
    assert beyond["spectral_radius"] > 1


@both_editions
def test_vortex_keeps_its_area(folder):
    assert run(folder / "vortex", ranks=2)["area_kept"] == pytest.approx(1, abs=0.01)


@functools.cache
def spectral_gray_scott(n, end):
    a = np.arange(n) / n - 0.5
    v = 0.25 * np.exp(-200 * a ** 2 - 400 * a[:, None] ** 2)
    state = np.array([1 - 2 * v, v])
    squared = (2 * np.pi * np.fft.fftfreq(n, 2.5 / n)) ** 2
    diffusion = -np.multiply.outer([8e-5, 4e-5], squared + squared[:, None])

    def rate(y):
        reaction = y[0] * y[1] ** 2
        return (np.fft.ifft2(diffusion * np.fft.fft2(y)).real
                + [0.024 * (1 - y[0]) - reaction, reaction - 0.084 * y[1]])

    dt = 0.5
    for _ in range(round(end / dt)):
        k1 = rate(state)
        k2 = rate(state + dt / 2 * k1)
        k3 = rate(state + dt / 2 * k2)
        state = state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + rate(state + dt * k3))
    modes = np.pad(np.fft.fftshift(np.fft.fft2(state[1])), n // 2)
    return 4 * np.fft.ifft2(np.fft.ifftshift(modes)).real  # on the grid twice as fine


@both_editions
def test_gray_scott_agrees_with_a_spectral_solution(folder):
    result = run(folder / "gray_scott", "-ts_max_time", 60, ranks=2)
    v = spectral_gray_scott(128, 60)
    assert (result["v_max"], result["v_mean"]) == pytest.approx((v.max(), v.mean()), rel=1e-3)


@pytest.mark.parametrize("name", PRINTED)
def test_case_beats_the_paper_at_its_step(name):
    result = run_case(name)
    assert result["steps"] == np.ceil(result["time"] / float(PRINTED[name]["dt"]) - 1e-9)
    assert result["error_max"] < float(PRINTED[name]["error"]) / 30


@pytest.mark.parametrize("name, setting", [
    ("heat-driven", ("-molt_beta", 0.8)), ("heat2d-halfcell", ("-molt_beta", 0.4)),
    ("wave-dirichlet", ("-molt_alpha", 8))])
def test_case_reproduces_the_paper_with_its_settings(name, setting):
    result = run_case(name, "-ts_ssp_type", "rk33", "-molt_order", 3, *setting)
    assert result["error_max"] == pytest.approx(float(PRINTED[name]["error"]), rel=0.03)


@pytest.mark.parametrize("name", ["drumhead", "drumhead-second"])
def test_drumhead_case_follows_its_mode(name):
    assert run_case(name)["error_max"] < 1e-4


def test_vortex_case_is_carried_without_loss():
    start, end = (run_case("vortex", "-da_grid_x", 128, "-ts_max_time", t) for t in (1e-9, 0.25))
    assert end["integral"] == pytest.approx(start["integral"], rel=1e-4)
    assert end["min"] == pytest.approx(-0.15, abs=0.02)
