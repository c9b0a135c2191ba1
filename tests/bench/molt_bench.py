"""Runs molt-bench and reads what it prints."""
import os
import shlex
import subprocess
from pathlib import Path

PROGRAM = Path(os.environ["MOLT_BUILD_DIR"]) / "bin" / "molt-bench"
HANG_SECONDS = 300


def run(flags, ranks=1):
    launcher = [os.environ["MOLT_MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
    return subprocess.run(launcher + [str(PROGRAM), "-repeats", "1"] + shlex.split(flags),
                          capture_output=True, text=True, stdin=subprocess.DEVNULL,
                          timeout=HANG_SECONDS)


def parse(line):
    pairs = [pair.split("=") for pair in line.split(" ")]
    assert pairs[0][0] == "measure", line
    assert len(dict(pairs)) == len(pairs), line
    return {key: number_or_text(value) for key, value in pairs}


def number_or_text(value):
    try:
        return float(value)
    except ValueError:
        return value


def bench(flags, ranks=1):
    """One dictionary per line, from a run that must succeed without a warning."""
    result = run(flags, ranks)
    assert result.returncode == 0, result.stderr
    assert "warning" not in result.stderr
    assert result.stdout
    return [parse(line) for line in result.stdout.splitlines()]


def refusal(flags, ranks=1):
    result = run(flags, ranks)
    assert result.returncode == 1, result.stdout + result.stderr
    assert "measure=" not in result.stdout
    return result.stderr
