"""Each flag that describes a problem, against a solution known in closed form."""
import math
import re
from pathlib import Path

import pytest
from molt_solve import HEAT, output, pairs, solve, summary

DRIVEN = "exp(x+t)"
PROBLEMS = {
    "dirichlet": (f"-diffusion 1 -bc_value '{DRIVEN}'", DRIVEN, 1e-6),
    "neumann": (f"-diffusion 1 -bc neumann -bc_xlo_value '-{DRIVEN}' -bc_xhi_value '{DRIVEN}'",
                DRIVEN, 1e-6),
    "robin": (f"-diffusion 1 -bc robin -bc_robin 3,1 -bc_value '2*{DRIVEN}' -bc_xhi_robin 1,4 "
              f"-bc_xhi_value '5*{DRIVEN}'", DRIVEN, 1e-6),
    "constant sides": ("-diffusion 2 -bc_xlo_value 3 -bc_xhi neumann -bc_xhi_value -2", "3-2*x",
                       1e-9),
    "inflow": ("-velocity_x -2 -bc_xhi inflow -bc_xhi_value 'sin(x+2*t)' -bc_xlo outflow",
               "sin(x+2*t)", 1e-6),
    "steady velocity": ("-velocity_x '1+x' -bc_value 'sin((1+x)*exp(-t))'", "sin((1+x)*exp(-t))",
                        1e-5),
    "unsteady velocity": ("-velocity_x '20*t' -bc periodic -domain -pi,pi", "sin(x-10*t^2)", 1e-5),
    "forcing": ("-diffusion 1 -source '(2*t+pi^2*t^2)*sin(pi*x)'", "t^2*sin(pi*x)", 1e-6),
    "steady forcing": ("-diffusion 1 -source 2", "x*(1-x)", 1e-7),
    "reaction": ("-diffusion 1 -source '-3*u'", "exp(-(3+pi^2)*t)*sin(pi*x)", 1e-6),
    "wave": ("-wave_speed 2 -bc periodic -domain 0,2*pi -initial_rate '-2*cos(x)'", "sin(x-2*t)",
             1e-6),
    "wave with reaction": ("-wave_speed 1 -bc periodic -domain 0,2*pi -source '-3*u' "
                           "-initial_rate '-2*cos(x)'", "sin(x-2*t)", 1e-6),
    "flux": ("-flux_x 'u^2/2' -bc_xlo_value '(1+x)/(1+t)' -bc_xhi outflow", "(1+x)/(1+t)", 1e-4),
    "hamiltonian": ("-hamiltonian 'ux+2*uy-t*sin(x)' -dim 2 -bc periodic -domain 0,2*pi,0,2*pi",
                    "sin(x+y-3*t)+sin(x)-t*cos(x)-sin(x-t)", 1e-4),
    "nonlinear diffusion": ("-diffusion_of 'u^2' -bc_value '2+x+2*t'", "2+x+2*t", 1e-5),
    "disc": ("-dim 2 -domain -1,1,-1,1 -geometry 'x^2+y^2-0.8' -diffusion 1 "
             "-bc_value 'x^2+y^2+4*t'", "x^2+y^2+4*t", 1e-5),
    "stretched": ("-diffusion 1 -grid_x 's*(1+s)/2'", "exp(-pi^2*t)*sin(pi*x)", 1e-5),
    "stretched periodic": ("-velocity_x 1 -bc_xlo periodic -grid_x '2*pi*s+0.3*sin(2*pi*s)'",
                           "sin(x-t)", 1e-5),
    "three axes": ("-diffusion 1 -da_grid_y 21 -da_grid_z 16 -domain 0,1,0,2,0,2*pi "
                   "-bc_ylo neumann -bc_yhi neumann -bc_zlo periodic",
                   "exp(-(1.25*pi^2+1)*t)*sin(pi*x)*cos(pi*y/2)*sin(z)", 1e-5),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_problem_has_its_exact_solution(name):
    flags, exact, tolerance = PROBLEMS[name]
    result = solve(f"{flags} -initial '{exact}' -exact '{exact}' -da_grid_x 41 -ts_dt 0.005 "
                   "-ts_max_time 0.1")
    assert result["time"] == 0.1
    assert result["error_max"] < tolerance


def test_heat_on_513_squared():
    result = solve("-dim 2 -da_grid_x 513 -da_grid_y 513 -diffusion 1 "
                   "-initial 'sin(pi*x)*sin(pi*y)' -exact 'exp(-2*pi^2*t)*sin(pi*x)*sin(pi*y)' "
                   "-ts_dt 0.002 -ts_max_time 0.05")
    assert result["steps"] == 25
    assert result["error_max"] < 1e-5


def test_last_line_has_its_keys_in_order():
    keys = "steps time min max integral error_max error_l1 rhs_evals seconds".split()
    keys += ["rejected", "error_estimate"]
    with_exact = output(f"{HEAT} -exact 0").splitlines()[-1]
    assert list(pairs(with_exact)) == keys
    assert re.search(r" max=0\.\d{14,15} ", with_exact)
    assert summary(with_exact)["rhs_evals"] == 100
    assert list(pairs(output(HEAT).splitlines()[-1])) == keys[:5] + keys[7:]


@pytest.mark.parametrize("ranks", [1, 3])
def test_statistics_use_the_trapezoid_rule(ranks):
    result = solve("-diffusion 1 -da_grid_x 31 -grid_x 's*(1+s)' -grid_y '3*s+0.1*sin(2*pi*s)' "
                   "-bc_ylo periodic -initial '1+x' -exact '3+x' -ts_max_time 0", ranks)
    assert result == pytest.approx(dict(steps=0, time=0, min=1, max=3, integral=12, error_max=2,
                                        error_l1=12, rhs_evals=0, rejected=0, error_estimate=0),
                                   abs=1e-13)


def test_statistics_leave_out_the_outside_of_a_shape():
    result = solve("-diffusion 1 -domain -1,1,-1,1 -geometry 'x^2+y^2-0.81' -ts_max_time 0 "
                   "-initial '1+sqrt(0.81-x^2-y^2)' -exact 'sqrt(0.81-x^2-y^2)'")
    assert result["min"] > 1
    assert result["error_l1"] == pytest.approx(math.pi * 0.81, rel=0.01)


def test_statistics_of_a_shape_after_steps_on_two_ranks():
    """Outside, the state is 0 and the exact solution is NaN; either would show."""
    result = solve("-diffusion 1 -domain -1,1,-1,1 -da_grid_x 41 -geometry 'x^2+y^2-0.63' "
                   "-initial 5+x -bc_value 5+x -exact '5+x+0*sqrt(0.63-x^2-y^2)' "
                   "-ts_max_steps 3", ranks=2)
    assert (result["min"], result["max"]) == pytest.approx((4.25, 5.75))
    assert result["error_max"] < 1e-9


def test_exact_solution_does_not_change_the_result():
    assert solve(HEAT).items() <= solve(f"{HEAT} -exact '7*x'").items()


@pytest.mark.parametrize("grid, points", [("-da_grid_x 17", ["17", "33", "65"]),
                                          ("-da_grid_x 16 -bc periodic", ["16", "32", "64"]),
                                          ("-grid_x_file x.txt", ["17", "33", "65"])])
def test_refinement_halves_h_and_dt(grid, points):
    Path("x.txt").write_text("".join(f"{i / 16}\n" for i in range(17)))
    stdout = output(f"{grid} -diffusion 1 -initial 'sin(2*pi*x)' -ts_dt 0.002 -ts_max_time 0.02 "
                    "-exact 'exp(-4*pi^2*t)*sin(2*pi*x)' -ts_ssp_type rks2 -molt_order 2 -refine 2")
    levels = [pairs(line) for line in stdout.splitlines()[:-1]]
    assert [level["points"] for level in levels] == points
    assert [level["steps"] for level in levels] == ["10", "20", "40"]
    assert float(levels[2]["order_max"]) == pytest.approx(2, abs=0.15)
    assert summary(stdout)["error_max"] == pytest.approx(float(levels[2]["error_max"]), rel=1e-6)


def test_default_steps_of_a_counted_run():
    counted = "-ts_max_time 1 -ts_max_steps 1000"
    heat = solve(f"-diffusion 1 -da_grid_x 21 {counted}")
    assert (heat["steps"], heat["time"]) == (100, 1)
    assert solve(f"-velocity_x 2 -bc periodic -da_grid_x 80 {counted}")["steps"] == 160
    from_rest = solve("-velocity_x '0.1*t' -bc periodic -da_grid_x 40 -initial 'sin(2*pi*x)' "
                      f"-exact 'sin(2*pi*(x-t^2/20))' {counted}")
    assert from_rest["steps"] == 100
    assert from_rest["error_max"] < 1e-6
    assert solve("-diffusion 1 -da_grid_x 21 -ts_dt 2 -ts_max_steps 3")["time"] == 6
