"""Walls whose layers are thinner than the kernel or the grid, and fluxes that are hard to start."""
import math

import pytest
from molt_solve import solve

DISC = "-dim 2 -da_grid_x 33 -geometry '(x-0.5)^2+(y-0.5)^2-0.2'"


@pytest.mark.parametrize("shape", ["", DISC])
@pytest.mark.parametrize("term", ["-diffusion 1e-5", "-diffusion 1e-9", "-wave_speed 1e-3"])
def test_small_coefficient_keeps_a_forced_solution(term, shape):
    rate = "-initial_rate 1" if "wave" in term else ""
    result = solve(f"{term} {shape} {rate} -bc_value 'exp(t)' -source 'exp(t)' -initial 1 "
                   "-exact 'exp(t)'")
    assert result["error_max"] < 1e-7


@pytest.mark.parametrize("term", ["-diffusion 1e-5", "-velocity_x 1e-4", "-wave_speed 1e-3"])
def test_data_beyond_the_run_has_no_effect(term):
    quiet = solve(f"{term} -bc_value 'max(t-1.2,0)^4'")
    assert (quiet["min"], quiet["max"]) == (0, 0)
    assert abs(solve(f"{term} -bc_value 'sqrt(1.001-t)' -initial 1")["max"] - 1) < 0.1


@pytest.mark.parametrize("grid", ["-da_grid_x 257 -ts_dt 0.05", "-da_grid_x 129 -ts_dt 0.002"])
@pytest.mark.parametrize("q", [1e-2, 1e-3, 1e-6])
def test_outflow_layer_hardly_overshoots(grid, q):
    result = solve(f"-velocity_x 1 -diffusion {q} -bc_xlo_value 1 -initial 1 {grid} "
                   "-ts_max_steps 100")
    assert result["max"] < 1.07


@pytest.mark.parametrize("flow, speed, q", [
    ("-flux_x 'u^2/4'", "(2+sin(2*x+t))/2", 1e-3), ("-velocity_x 'x-0.5+t/2'", "(x-0.5+t/2)", 0.1)])
def test_value_at_an_outflow_keeps_third_order(flow, speed, q):
    u = "2+sin(2*x+t)"
    errors = [solve(f"{flow} -diffusion {q} -source '(1+2*{speed})*cos(2*x+t)+4*{q}*sin(2*x+t)' "
                    f"-bc_value '{u}' -initial '{u}' -exact '{u}' -da_grid_x {n + 1} "
                    f"-ts_dt {1 / n} -ts_max_time 0.5")["error_max"] for n in (128, 256)]
    assert math.log2(errors[0] / errors[1]) > 2.7


def test_slope_at_an_inflow_facing_a_value_on_a_coarse_grid():
    u = "sin(2*(x-t))*exp(-0.004*t)"
    result = solve(f"-velocity_x 1 -diffusion 1e-3 -da_grid_x 17 -bc_value '{u}' -bc_xlo neumann "
                   f"-bc_xlo_value '-2*cos(2*t)*exp(-0.004*t)' -initial '{u}' -exact '{u}'")
    assert result["error_max"] < 2e-3


@pytest.mark.parametrize("flux, inside, data, integral", [
    ("u^2/(u^2+(1-u)^2)", 0, 1, 0.5), ("sin(u)", 4, 8.5, 4 + (1 - math.sin(4)) / 2)])
def test_data_enters_although_neither_state_moves_inward(flux, inside, data, integral):
    result = solve(f"-flux_x '{flux}' -initial {inside} -bc_xlo_value {data} -bc_xhi outflow "
                   "-ts_max_time 0.5")
    assert result["integral"] == pytest.approx(integral, abs=0.02)


def test_offset_does_not_inflate_the_speed():
    steps = [solve(f"-flux_x '(u-{c})^2/2' -bc periodic -initial '{c}+(x<0.5)' -molt_cfl 1 "
                   "-ts_max_time 0.3")["steps"] for c in (0, 1e6)]
    assert steps[0] == steps[1]
