#!/usr/bin/env python3
"""Prints the table of stages in src/time/diffusive.c. docs/method.md describes the method.

The stability polynomial R and its factors follow from the minimax problem. The order of the
factors and one coefficient are choices, which ARRANGEMENT and FREE_COEFFICIENT state. The other
coefficients then follow from the conditions for fourth order.
"""
import math
from decimal import Decimal, localcontext
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, polynomial
from numpy.typing import NDArray

Array = NDArray[np.float64]

STAGES, ORDER, INTERVAL = 26, 4, 88
SAMPLES = 1500  # Chebyshev points of [-INTERVAL, 0], on which the error is measured
DIGITS = 80  # in powers of z, R loses about 20 digits to cancellation


class Factor(NamedTuple):
    """Consecutive stages whose product has some of R's roots.

    Real roots, and complex pairs, are numbered from the one farthest from 0. A real root alone is
    an Euler step. Otherwise `start` holds the first stage's `own`, and then each later stage's
    `own` and `previous`, roughly: it picks one of the several solutions of the order conditions.
    """
    real: int | None = None
    pair: int | None = None
    start: tuple[float, ...] = ()


# A search chose these, to keep every stage within the step and no larger than the start.
ARRANGEMENT = (
    Factor(10), Factor(3), Factor(17), Factor(7), Factor(11), Factor(16), Factor(1), Factor(14),
    Factor(pair=3, start=(-0.12, -0.21, 0.48)),
    Factor(2), Factor(8),
    Factor(12, pair=0, start=(0.08, 0.05, -0.39, 0.08, 0.43)),
    Factor(6), Factor(4),
    Factor(pair=2, start=(-0.14, -0.15, 0.22)),
    Factor(9), Factor(13), Factor(0),
    Factor(pair=1, start=(0.29, 0.07, -0.11)),
    Factor(5), Factor(15),
)
# The order conditions leave one coefficient free. This is the first `own` of the first pair.
FREE_COEFFICIENT = -0.12434903986117574


def weight(z: Decimal) -> Decimal:
    return min(abs(z) / 8 + (z / 8) ** 12, Decimal(1000))


def evaluate(coefficients: list[Decimal], z: complex) -> complex:
    """Horner's rule, rounded only at the end."""
    x, y, real, imaginary = Decimal(z.real), Decimal(z.imag), Decimal(0), Decimal(0)
    for coefficient in reversed(coefficients):
        real, imaginary = real * x - imaginary * y + coefficient, real * y + imaginary * x
    return complex(real, imaginary)


def solve(rows: list[list[Decimal]]) -> list[Decimal]:
    """Gauss-Jordan elimination. Each row ends with its right-hand side."""
    for i in range(len(rows)):
        rows[i:] = sorted(rows[i:], key=lambda row: -abs(row[i]))
        pivot = [entry / rows[i][i] for entry in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, pivot)] for row in rows]
        rows[i] = pivot
    return [row[-1] for row in rows]


def alternating_peaks(errors: list[Decimal], count: int) -> list[int]:
    """The peak of each run of one sign, without the lesser ends if there are too many."""
    peaks = [0]
    for i, error in enumerate(errors):
        if error * errors[peaks[-1]] < 0:
            peaks.append(i)
        elif abs(error) > abs(errors[peaks[-1]]):
            peaks[-1] = i
    while len(peaks) > count:
        peaks.pop(0 if abs(errors[peaks[0]]) < abs(errors[peaks[-1]]) else -1)
    return peaks


def stability_polynomial() -> list[Decimal]:
    """Minimises max |R - e^z| / weight by Remez's exchange. Coefficients rise by power of z."""
    taylor = [1 / Decimal(math.factorial(p)) for p in range(ORDER + 1)]
    points = [Decimal(INTERVAL / 2 * (math.cos(math.pi * i / (SAMPLES - 1)) - 1))
              for i in range(1, SAMPLES)]
    basis = [[z ** p / weight(z) for p in range(ORDER + 1, STAGES + 1)] for z in points]
    target = [(z.exp() - sum(c * z ** p for p, c in enumerate(taylor))) / weight(z) for z in points]
    count = STAGES - ORDER + 1
    reference = [len(points) * (j + 1) // count - 1 for j in range(count)]
    while True:
        *free, _ = solve([[*basis[i], Decimal(-1) ** j, target[i]]
                          for j, i in enumerate(reference)])
        errors = [sum((c * b for c, b in zip(free, row)), -goal)
                  for row, goal in zip(basis, target)]
        previous, reference = reference, alternating_peaks(errors, count)
        if reference == previous:
            return taylor + free


def find_roots(coefficients: list[Decimal]) -> tuple[list[float], list[complex]]:
    """The real roots and one of each complex pair, from the farthest to the nearest."""
    series = Chebyshev.interpolate(lambda zs: [evaluate(coefficients, z).real for z in zs], STAGES,
                                   domain=[-INTERVAL, 0])
    slope = [p * c for p, c in enumerate(coefficients)][1:]
    roots = sorted((complex(z) for z in series.roots()), key=abs, reverse=True)
    for _ in range(4):
        roots = [z - evaluate(coefficients, z) / evaluate(slope, z) for z in roots]
    return [z.real for z in roots if z.imag == 0], [z for z in roots if z.imag > 0]


def factor_polynomial(factor: Factor, reals: list[float], pairs: list[complex]) -> Array:
    roots: list[complex] = [] if factor.real is None else [reals[factor.real]]
    if factor.pair is not None:
        roots += [pairs[factor.pair], pairs[factor.pair].conjugate()]
    monic = polynomial.polyfromroots(roots).real
    return np.array(monic / monic[0])


def tableau(stages: Array) -> tuple[Array, Array]:
    """Butcher's A and b for rows of (own, previous)."""
    rows = np.zeros((len(stages) + 1, len(stages)), stages.dtype)
    for i, (own, previous) in enumerate(stages):
        rows[i + 1:, i] += own
        if i > 0:
            rows[i + 1:, i - 1] += previous
    return rows[:-1], rows[-1]


def stages_polynomial(stages: Array) -> Array:
    a, b = tableau(stages)
    return np.array([1, *((b @ np.linalg.matrix_power(a, p)).sum() for p in range(len(stages)))])


def nonlinear_defects(stages: Array) -> Array:
    """The four conditions up to fourth order that R does not already meet."""
    a, b = tableau(stages)
    c = a.sum(axis=1)
    return np.array([b @ c ** 2 - 1 / 3, b @ c ** 3 - 1 / 4, b @ (c * (a @ c)) - 1 / 8,
                     b @ a @ c ** 2 - 1 / 12])


def assemble(unknowns: Array, factors: list[Array]) -> tuple[Array, Array]:
    """The stages, and by how much they miss their factors and the order conditions."""
    rest = np.array([FREE_COEFFICIENT, *unknowns])
    groups, defects = [], []
    for factor, wanted in zip(ARRANGEMENT, factors):
        if factor.start:
            mine, rest = np.split(rest, [len(factor.start)])
            groups.append(np.insert(mine, 1, 0).reshape(-1, 2))
            defects.append((stages_polynomial(groups[-1]) - wanted)[1:])
        else:
            groups.append(np.array([[wanted[1], 0]]))
    stages = np.concatenate(groups)
    return stages, np.concatenate([*defects, nonlinear_defects(stages)])


def generate() -> Array:
    """Rows of (own, previous), by Newton's method with complex-step derivatives."""
    with localcontext() as context:
        context.prec = DIGITS
        reals, pairs = find_roots(stability_polynomial())
    factors = [factor_polynomial(factor, reals, pairs) for factor in ARRANGEMENT]
    unknowns = np.array([value for factor in ARRANGEMENT for value in factor.start][1:])
    step = 1e-30
    for _ in range(10):
        columns = [assemble(unknowns + 1j * step * unit, factors)[1].imag / step
                   for unit in np.eye(len(unknowns))]
        unknowns -= np.linalg.solve(np.transpose(columns), assemble(unknowns, factors)[1])
    stages, defects = assemble(unknowns, factors)
    if not np.abs(defects).max() < 1e-14:
        raise ArithmeticError("The order conditions have no solution near the starting values")
    return stages


if __name__ == "__main__":
    for own, previous in generate().tolist():
        print(f"    {{{own}, {previous or 0}}},")
