#!/usr/bin/env python3
"""Draws the vortex's zero contour, and prints how much area lies on its wrong side."""
import subprocess
import tempfile
from pathlib import Path

import matplotlib
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

RUNS = [(256, 1), (1024, 3)]  # points per axis, and the final time
CFLS = [0.5, 1, 2]
RADIUS = 0.15


def velocity(point: Array) -> Array:
    sine, double = np.sin(np.pi * point), np.sin(2 * np.pi * point)
    return np.array([-sine[0] ** 2 * double[1], sine[1] ** 2 * double[0]])


def traced(point: Array, time: int) -> Array:
    """The exact solution, by following the flow back with the classical Runge-Kutta method."""
    dt = -0.01
    for _ in range(100 * time):
        k1 = velocity(point)
        k2 = velocity(point + dt / 2 * k1)
        k3 = velocity(point + dt / 2 * k2)
        point = point + dt / 6 * (k1 + 2 * k2 + 2 * k3 + velocity(point + dt * k3))
    return np.array(np.hypot(point[0] - 0.5, point[1] - 0.75) - RADIUS)


def solve(points: int, time: int, cfl: float) -> Array:
    """x, y and u on the unit square, which the contour never leaves."""
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "vortex.csv")
        subprocess.run(["molt-solve", "-options_file", "examples/cases/vortex.opts",
                        "-da_grid_x", str(points), "-ts_max_time", str(time),
                        "-molt_cfl", str(cfl), "-output", str(result)],
                       check=True, stdout=subprocess.DEVNULL)
        table = np.loadtxt(result, delimiter=",", skiprows=1).T.reshape(3, points, points)
    return np.array(table[:, points // 8:5 * points // 8 + 1, points // 4:3 * points // 4 + 1])


def main() -> None:
    matplotlib.use("agg")
    from matplotlib import pyplot

    figure, panels = pyplot.subplots(len(RUNS), len(CFLS), figsize=(10, 6.8), sharex=True,
                                     sharey=True, layout="constrained")
    print("| Grid | T |", " | ".join(f"CFL {cfl}" for cfl in CFLS), "|")
    print("|---" * (2 + len(CFLS)) + "|")
    for row, (points, time) in zip(panels, RUNS):
        results = [solve(points, time, cfl) for cfl in CFLS]
        exact, wrong = traced(results[0][:2], time), []
        for panel, cfl, (x, y, u) in zip(row, CFLS, results):
            panel.contourf(x, y, exact, [-1, 0], colors="0.8")
            panel.contour(x, y, u, [0], colors="tab:blue", linewidths=0.8)
            panel.set(title=f"{points}², T = {time}, CFL {cfl}", aspect="equal")
            wrong.append(np.sum((u < 0) != (exact < 0)) * (2 / points / RADIUS) ** 2 / np.pi)
        print(f"| {points}² | {time} |", " | ".join(f"{share:.1%}" for share in wrong), "|")
    figure.savefig("docs/pictures/vortex.png", dpi=90)


if __name__ == "__main__":
    main()
