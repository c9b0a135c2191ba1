"""Robin sides that feed the solution, refined grids, and grids of a few points."""
import math

import pytest
from molt_solve import HEAT, output, refusal, run, solve, summary

FEEDS = "-bc robin -bc_robin 3,1 -bc_xlo_robin -3,1"
GROWING = {
    "heat": (f"-diffusion 1 {FEEDS} -ts_max_time 0.3", "exp(9*(t-0.3)-3*x)"),
    "stretched": (f"-diffusion 1 {FEEDS} -grid_x 's*(1+s)/2' -ts_max_time 0.3",
                  "exp(9*(t-0.3)-3*x)"),
    "corner": (f"-dim 2 -da_grid_x 33 -diffusion 1 {FEEDS} -bc_ylo_robin 3,-1 -ts_max_time 0.1",
               "exp(18*(t-0.1)-3*x-3*y)"),
    "inflow": ("-velocity_x 1 -bc_xlo robin -bc_xlo_robin 2,-1 -bc_xhi outflow", "exp(2*(t-1-x))"),
}


@pytest.mark.parametrize("form, tolerance", [("derivative", 1e-5), ("residual", 1e-2)])
@pytest.mark.parametrize("name", GROWING)
def test_a_robin_side_feeds_the_solution(name, form, tolerance):
    flags, exact = GROWING[name]
    result = run(f"{flags} -initial '{exact}' -exact '{exact}' -molt_form {form}")
    assert result.stderr.count("opposite signs, so the solution may grow") == 1
    assert summary(result.stdout)["error_max"] < tolerance


@pytest.mark.parametrize("flags", ["-diffusion 9 -molt_form derivative",
                                   "-diffusion 9 -molt_form residual",
                                   "-wave_speed 27 -initial_rate '81*exp(-4.05-3*x)'"])
def test_a_step_that_would_hide_the_growth_is_shortened(flags):
    exact = "'exp(81*(t-0.05)-3*x)'"
    result = solve(f"{flags} {FEEDS} -initial {exact} -exact {exact} -ts_max_time 0.05 -ts_dt 0.05")
    assert result["error_max"] < 0.02


@pytest.mark.parametrize("flags, kept", [
    ("-velocity_x 5 -ts_dt 0.5", 1e-11), ("-drift_x 5 -ts_dt 0.5", 1e-11),
    ("-velocity_x 5 -ts_dt 0.001 -molt_form derivative", 1e-3)])
def test_walls_with_no_total_flux(flags, kept):
    result = solve(f"-diffusion 1 {flags} -bc robin -bc_xlo_robin 5,1 -bc_xhi_robin -5,1 "
                   "-initial 1 -exact '5*exp(5*x)/(exp(5)-1)' -ts_max_time 2")
    assert abs(result["integral"] - 1) < kept and result["error_max"] < 5e-3


@pytest.mark.parametrize("flags, words", [("-bc_robin -1000,1", "a finer grid"),
                                          ("-bc_robin -3,1 -molt_alpha 3", "a larger alpha")])
def test_a_layer_that_cannot_be_resolved(flags, words):
    result = run(f"{HEAT} -bc robin {flags}")
    assert result.returncode == 1 and words in result.stderr


@pytest.mark.parametrize("refined, plain", [
    ("-da_grid_x 6 -da_refine 2", "-da_grid_x 21"),
    ("-da_grid_x 6 -da_refine 1 -bc periodic", "-da_grid_x 12 -bc periodic"),
    ("-dim 2 -da_grid_x 6 -da_refine 1 -da_refine_y 3 -grid_x 's*(1+s)'",
     "-da_grid_x 11 -da_grid_y 16 -grid_x 's*(1+s)'")])
def test_da_refine(refined, plain):
    assert solve(f"{HEAT} {refined}") == solve(f"{HEAT} {plain}")


@pytest.mark.parametrize("flags, words", [("-da_refine 99", "more points on x"),
                                          ("-da_refine_x 3", "needs -da_refine")])
def test_bad_refinement(flags, words):
    assert words in refusal(f"{HEAT} {flags}")


@pytest.mark.parametrize("points", [3, 5])
def test_a_few_points_are_second_order_differences(points):
    text = output(f"{HEAT} -da_grid_x {points} -ts_dt 0.001 -molt_view")
    rate = (2 * (points - 1) * math.sin(math.pi / 2 / (points - 1))) ** 2
    assert "fewer than 6 points" in text
    assert summary(text)["max"] == pytest.approx(math.exp(-0.05 * rate), rel=1e-6)


@pytest.mark.parametrize("across", ["2 -bc_ylo neumann -bc_yhi neumann", "3 -bc_ylo periodic"])
def test_a_thin_strip_is_a_line(across):
    flags = f"{HEAT} -flux_x 'u^2' -velocity_x 1"
    strip = solve(f"{flags} -velocity_y 1 -da_grid_y {across}")
    line = solve(f"{flags} -molt_form residual")
    assert strip["integral"] == pytest.approx(line["integral"], rel=1e-6)


def test_a_wave_still_needs_six_points():
    assert "x axis of fewer than 6 points" in refusal("-wave_speed 1 -da_grid_x 5")
