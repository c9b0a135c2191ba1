"""The generator gives the table in src/time/diffusive.c, and that has its published properties."""
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

SOURCE = Path(__file__).resolve().parents[2] / "src"


def rows(text):
    return np.array(re.findall(r"^    \{(\S+), (\S+)\},$", text, re.MULTILINE), float)


TABLE = rows((SOURCE / "time" / "diffusive.c").read_text())


def step(rate, start):
    """The value before each stage of a unit step, and at its end."""
    values, before = [start], 0
    for own, previous in TABLE:
        now = rate(len(values) - 1, values[-1])
        values.append(values[-1] + own * now + previous * before)
        before = now
    return np.array(values)


def test_generator_reproduces_the_table():
    printed = subprocess.run([sys.executable, SOURCE / "generators" / "diffusive.py"], check=True,
                             capture_output=True, text=True).stdout
    assert TABLE.shape == (26, 2)
    assert rows(printed) == pytest.approx(TABLE, rel=0, abs=1e-11)


def test_table_has_fourth_order_and_stays_within_the_step():
    unit = np.eye(len(TABLE))
    *a, b = step(lambda stage, _: unit[stage], 0 * unit[0])
    a = np.array(a)
    c = a.sum(axis=1)
    trees = [c ** 0, c, c ** 2, a @ c, c ** 3, c * (a @ c), a @ c ** 2, a @ a @ c]
    assert [1 / (b @ tree) for tree in trees] == pytest.approx([1, 2, 3, 6, 4, 8, 12, 24], 1e-12)
    assert 0 <= c.min() and c.max() <= 1
    assert np.sum(np.diff([*c, 1]) < 0) == 4


def test_polynomial_is_the_minimax_one():
    """By the alternation theorem, 22 free coefficients need 23 equal peaks of alternating sign."""
    z = np.linspace(-88, -0.5, 50000)
    values = step(lambda _, v: z * v, np.ones_like(z))
    error = values[-1] - np.exp(z)
    weighted = error / np.minimum(-z / 8 + (z / 8) ** 12, 1000)
    signs = np.sign(weighted[abs(weighted) > 0.999 * abs(weighted).max()])
    assert np.count_nonzero(np.diff(signs)) + 1 == 23
    assert abs(error[z >= -7]).max() < 3e-5 and abs(error).max() < 0.03
    assert abs(values).max() <= 1
