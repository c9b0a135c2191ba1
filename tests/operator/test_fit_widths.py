"""The table of the least widths for each degree of fit, against its generator."""
import math
import os
import subprocess


def test_table_is_safe_and_close():
    output = subprocess.run([os.environ["MOLT_GENERATOR"]], check=True, text=True,
                            stdout=subprocess.PIPE).stdout
    entries = [dict(pair.split("=") for pair in line.split()) for line in output.splitlines()]
    used = [entry for entry in entries if math.isfinite(float(entry["table"]))]
    assert len(used) == 26
    for entry in used:
        measured, table = float(entry["measured"]), float(entry["table"])
        assert measured <= table <= max(1.5 * measured, measured + 3), entry
