"""A sample of the random manufactured problems. docs/accuracy.md explains their orders."""
import math

import pytest
from manufactured import CELLS, flags, make
from molt_solve import solve

LINES = [seed for seed in range(48) if make(seed).dim == 1]


def order(seed, coarse, fine):
    problem = make(seed)
    errors = [solve(flags(problem, cells))["error_max"] for cells in (coarse, fine)]
    return math.log(errors[0] / errors[1]) / math.log(fine / coarse)


@pytest.mark.parametrize("seed", LINES[::2] + [47, 162])
def test_order_on_a_line(seed):
    problem = make(seed)
    least = 2.5
    if "flux" in problem.terms and problem.grid != "uniform":
        least = 1 if problem.grid == "irregular" else 1.7
    assert order(seed, CELLS[1], 4 * CELLS[1]) > least, str(problem)


@pytest.mark.parametrize("seed", [23, 30])
def test_order_on_a_square(seed):
    assert order(seed, CELLS[2], 2 * CELLS[2]) > 2.5, str(make(seed))
