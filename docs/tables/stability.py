#!/usr/bin/env python3
"""Prints a part of docs/stability.md, from runs of molt-stability, which must be on the PATH."""
import shlex
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

INTEGRATORS = {
    "Euler": "-ts_ssp_type euler",
    "rks2, 2 stages": "-ts_ssp_type rks2 -ts_ssp_nstages 2",
    "rks2, 5 stages": "-ts_ssp_type rks2 -ts_ssp_nstages 5",
    "rk33": "-ts_ssp_type rk33",
    "rks3, 4 stages": "-ts_ssp_type rks3 -ts_ssp_nstages 4",
    "rks3, 9 stages": "-ts_ssp_type rks3 -ts_ssp_nstages 9",
    "rk104": "-ts_ssp_type rk104",
    "diffusive": "-ts_type diffusive",
    "classical RK4": "-ts_type rk -ts_rk_type 4",
}
ORDERS = {"advection": (1, 2, 3), "diffusion": (1, 2, 3, 4, 6), "wave": (3, 4),
          "advection-diffusion": (3,)}
SHORT = {"advection": "adv.", "diffusion": "diff.", "wave": "wave", "advection-diffusion": "both"}
POINTS = {1: 64, 2: 14, 3: 6}
SHAPES = {
    "Dirichlet, cells growing 4:1": (1, "-grid_x '(4^s-1)/3'", tuple(ORDERS)),
    "disc": (2, "-geometry '(x-0.5)^2+(y-0.5)^2-0.2'", ("diffusion", "wave")),
}
PICTURE = "-term advection -dim 2 -da_grid_x 24 -bc_xhi outflow -bc_ylo periodic " \
          "-bc_yhi periodic -alpha_h 0.5"


def study(flags: str) -> dict[str, float]:
    output = subprocess.run(["molt-stability", *shlex.split(flags)], check=True, text=True,
                            stdout=subprocess.PIPE).stdout
    pairs = (pair.split("=") for pair in output.splitlines()[-1].split())
    return {key: float(value) for key, value in pairs}


def print_row(cells: Iterable[str]) -> None:
    print("|", " | ".join(cells), "|")


def print_heading(cells: list[str]) -> None:
    print_row(cells)
    print("|---" * len(cells) + "|")


def limit(found: dict[str, float]) -> str:
    return f"{found['beta_max']:.4g}" if found["beta_max"] else "none"


def periodic() -> None:
    columns = [(term, k) for term, orders in ORDERS.items() for k in orders]
    print_heading(["Integrator"] + [f"{SHORT[term]} k={k}" for term, k in columns])
    for name, flags in INTEGRATORS.items():
        line = f"{flags} -bc periodic -da_grid_x {POINTS[1]}"
        print_row([name] + [limit(study(f"{line} -term {term} -molt_order {k}"))
                            for term, k in columns])


def print_domain(name: str, dim: int, flags: str, terms: tuple[str, ...]) -> None:
    def cell(term: str) -> str:
        found = study(f"-term {term} -dim {dim} -da_grid_x {POINTS[dim]} {flags}")
        unstable = ", **unstable**" if found["spectral_radius"] > 1 + 1e-9 else ""
        return f"{limit(found)} ({found['beta_used']:.3g}{unstable})"

    print_row([name, f"{dim}D"] + [cell(term) if term in terms else "" for term in ORDERS])


def domains() -> None:
    print_heading(["Boundary", "Dimension", *ORDERS])
    for dim in POINTS:
        for kind in ("periodic", "Dirichlet", "Neumann", "Robin"):
            print_domain(kind, dim, f"-bc {kind.lower()}", tuple(ORDERS))
    for name, shape in SHAPES.items():
        print_domain(name, *shape)


def picture() -> None:
    name = "pictures/stability.png"
    study(f"{PICTURE} -output {shlex.quote(str(Path(__file__).resolve().parents[1] / name))}")
    print(f"```sh\nmolt-stability {PICTURE} -output modes.png\n```\n")
    print(f"![The eigenvalues of advection in a channel, inside the region of rk104]({name})")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (periodic, domains, picture)}
    if len(sys.argv) != 2 or sys.argv[1] not in parts:
        sys.exit(f"usage: {sys.argv[0]} {'|'.join(parts)}")
    parts[sys.argv[1]]()
