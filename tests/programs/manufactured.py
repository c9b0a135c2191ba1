"""Seeded manufactured problems for the derivative form, with every term, side and kind of grid.

Usage: manufactured.py FIRST END prints the orders of those seeds. MOLT_BUILD_DIR names the build.
"""
import math
import random
import sys
from dataclasses import dataclass, field

from molt_solve import solve

# x(s) on n cells. The last two are rough on every grid.
GRIDS = {
    "uniform": "",
    "stretched": "s+0.08*sin(2*pi*s)",
    "half cells": "min(max((s*{n}-0.5)/({n}-1), 0), 1)",
    "irregular": "s+0.25*sin(7*(s*{n})^2)*(s<1)/{n}",
}
TERMS = ["diffusion", "potential", "velocity", "wind", "flux", "hamiltonian"]
CELLS = {1: 64, 2: 24, 3: 12}  # of the coarser grid


@dataclass
class Problem:
    dim: int
    terms: list[str] = field(default_factory=list)
    sides: str = ""
    grid: str = "uniform"
    flags: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.dim}D {'+'.join(self.terms)} {self.sides} {self.grid}"


@dataclass
class Solution:
    """2 + sin(k . x + w t + phase) / 2, and its derivatives, as expressions."""
    k: list[float]
    w: float
    phase: float

    def angle(self) -> str:
        return "+".join(f"({k!r})*{x}" for k, x in zip(self.k, "xyz")) + \
            f"+({self.w})*t+{self.phase}"

    def value(self) -> str:
        return f"(2+sin({self.angle()})/2)"

    def first(self, rate: float) -> str:
        return f"({rate / 2!r})*cos({self.angle()})"

    def second(self, square: float) -> str:
        return f"({-square / 2!r})*sin({self.angle()})"

    def slope(self, d: int) -> str:
        return self.first(self.k[d])

    def laplacian(self) -> str:
        return self.second(sum(k * k for k in self.k))


def draw(rng: random.Random, low: float, high: float) -> float:
    return round(rng.uniform(low, high), 2)


def add_term(problem: Problem, name: str, u: Solution, ways: list[int], rng: random.Random) -> str:
    """Returns what the term needs of the forcing. All flows go the given ways along the axes."""
    c, axes = draw(rng, 0.3, 1), list(enumerate("xyz"[:problem.dim]))
    problem.terms.append(name)
    if name == "diffusion":
        problem.flags.append(f"-diffusion {c / 2}")
        return f"-{c / 2}*{u.laplacian()}"
    if name == "potential":
        problem.flags.append(f"-diffusion_of '{c / 8}*u^2'")
        return f"-{c / 4}*({u.value()}*{u.laplacian()}+({u.first(math.hypot(*u.k))})^2)"
    if name == "wave":
        problem.flags.append(f"-wave_speed {c} -initial_rate '{u.first(u.w)}'")
        return f"-{c}^2*{u.laplacian()}"
    if name == "source":
        return f"{c}*(sin(u)-sin({u.value()}))"
    if name == "hamiltonian":
        parts = [f"({ways[d] * c})*({{0}}+({ways[d]})*({{0}})^2/10)" for d, _ in axes]
        given = "+".join(parts[d].format(f"u{x}") for d, x in axes)
        problem.flags.append(f"-hamiltonian '{given}'")
        return "+".join(parts[d].format(u.slope(d)) for d, _ in axes)
    forcing = []
    for d, x in axes:
        v = f"({ways[d] * c})" + ("*(1+0.3*sin(2*pi*x+t))" if name == "wind" else "")
        problem.flags.append(f"-flux_{x} '{v}*u^2/4'" if name == "flux" else f"-velocity_{x} '{v}'")
        forcing.append(f"{v}*{u.slope(d)}" + (f"*{u.value()}/2" if name == "flux" else ""))
    return "+".join(forcing)


def add_side(problem: Problem, kind: str, d: int, outward: int, u: Solution) -> None:
    flag = f"-bc_{'xyz'[d]}{'hi' if outward > 0 else 'lo'}"
    slope = f"({outward})*{u.slope(d)}"
    problem.sides += kind
    problem.flags.append({
        "D": f"{flag}_value '{u.value()}'",
        "N": f"{flag} neumann {flag}_value '{slope}'",
        "R": f"{flag} robin {flag}_robin 3,1 {flag}_value '3*{u.value()}+{slope}'",
        "O": f"{flag} outflow",
        "P": f"{flag} periodic"}[kind])


def make(seed: int) -> Problem:
    rng = random.Random(seed)
    problem = Problem(rng.choices([1, 2, 3], [9, 10, 1])[0])
    names = ["wave"] if rng.random() < 0.12 else rng.sample(TERMS, rng.choice([1, 1, 2, 2, 3]))
    if "wind" in names and "velocity" in names:
        names.remove("velocity")
    curved = problem.dim == 2 and names in (["wave"], ["diffusion"]) and rng.random() < 0.4
    periodic = [not curved and rng.random() < 0.2 for _ in range(problem.dim)]
    ways = [rng.choice([-1, 1]) for _ in periodic]
    u = Solution([2 * math.pi if p else draw(rng, 1.5, 4) for p in periodic], draw(rng, -4, 4),
                 draw(rng, 0, 6))
    forcing = [u.second(u.w ** 2) if names == ["wave"] else u.first(u.w)]
    forcing += [add_term(problem, name, u, ways, rng)
                for name in sorted(names) + ["source"] * (rng.random() < 0.3)]
    diffuses = bool({"diffusion", "potential", "wave"} & set(names))
    for d in range(0 if curved else problem.dim):
        for outward in (-1, 1):
            free = not diffuses and outward == ways[d]
            add_side(problem, "P" if periodic[d] else "O" if free else rng.choice("DDNR"), d,
                     outward, u)
    if curved:
        problem.sides = "curve"
        problem.flags.append("-geometry '(x-0.5)^2+1.3*(y-0.5)^2-0.2' "
                             f"-bc_curve_value '{u.value()}'")
    problem.grid = rng.choice(["uniform", *GRIDS])
    problem.flags.append(f"-source '{'+'.join(f'({part})' for part in forcing)}' "
                         f"-initial '{u.value()}' -exact '{u.value()}'")
    return problem


def flags(problem: Problem, n: int) -> str:
    """On n cells, with dt = h."""
    words = [f"-molt_form derivative -ts_max_time 0.25 -ts_dt 1/{n}", *problem.flags]
    for x in "xyz"[:problem.dim]:
        words.append(f"-da_grid_{x} {n + (f'-bc_{x}lo periodic' not in problem.flags)}")
        if GRIDS[problem.grid]:
            words.append(f"-grid_{x} '{GRIDS[problem.grid].format(n=n)}'")
    return " ".join(words)


def errors(problem: Problem, levels: int = 2) -> list[float]:
    return [solve(flags(problem, CELLS[problem.dim] << level))["error_max"]
            for level in range(levels)]


if __name__ == "__main__":
    for number in range(int(sys.argv[1]), int(sys.argv[2])):
        coarse, fine = errors(make(number))
        print(f"{number:4} {math.log2(coarse / fine):5.2f} {fine:.1e} {make(number)}", flush=True)
