""".ci/check-sources, on small made-up checkouts."""
import subprocess
import sys
from pathlib import Path

import pytest

CHECK = Path(__file__).resolve().parents[2] / ".ci" / "check-sources"
HEADERS = ["include/molt.h", "include/moltstability.h", "src/compat.h", "src/line/a.h",
           "src/grid/a.h", "src/forms/a.h", "src/forms/derivative/a.h", "src/forms/residual/a.h",
           "src/programs/common/shared.h"]


def faults(checkout, files):
    for name, text in {**dict.fromkeys(HEADERS, ""), **files}.items():
        (checkout / name).parent.mkdir(parents=True, exist_ok=True)
        (checkout / name).write_text(text)
    result = subprocess.run([sys.executable, CHECK, checkout], capture_output=True, text=True)
    assert result.returncode == bool(result.stderr)
    return result.stderr


def test_includes_that_follow_the_order_pass(tmp_path):
    assert faults(tmp_path, {
        "src/grid/b.c": '#include "a.h"\n#include "line/a.h"\n#include "compat.h"\n'
                        '#include <molt.h>\n/*\n#include "forms/a.h"\n*/',
        "src/forms/residual/b.c": '#include "forms/a.h"\n#include "forms/residual/a.h"',
        "src/forms/b.c": '#include "forms/derivative/a.h"\n#include "forms/residual/a.h"',
        "src/programs/solve/b.c": '#include "shared.h"\n#include <moltstability.h>'}) == ""


@pytest.mark.parametrize("file, header", [
    ("line/b.c", '"grid/a.h"'), ("line/b.c", '"../grid/a.h"'), ("line/simd/b.c", "<grid/a.h>"),
    ("line/b.c", "<moltstability.h>"), ("compat.h", '"line/a.h"'),
    ("forms/derivative/b.c", '"forms/residual/a.h"'), ("forms/residual/b.c", '"../derivative/a.h"'),
    ("programs/solve/b.c", '"compat.h"'), ("programs/solve/b.c", '"../../line/a.h"'),
    ("stability/b.c", '"programs/common/shared.h"')])
def test_include_against_the_order_is_named(tmp_path, file, header):
    assert f"src/{file}: may not include" in faults(tmp_path, {f"src/{file}": f"#include {header}"})


def test_unknown_folder_is_named(tmp_path):
    assert "src/misc/a.c: its folder has no place" in faults(tmp_path, {"src/misc/a.c": ""})


def test_cycle_is_named(tmp_path):
    message = faults(tmp_path, {f"src/line/{a}.h": f'#include "line/{b}.h"'
                                for a, b in ["ab", "bc", "ca"]})
    assert "include cycle" in message and "src/line/b.h -> src/line/c.h" in message


@pytest.mark.parametrize("body, fault", [
    ("PetscFunctionReturn(0);", "F lacks PetscFunctionBegin"),
    ('SETERRQ(comm, 1, "no");', "F lacks PetscFunctionBegin"),
    ("PetscFunctionBegin;\n  return 0;", "F has a plain return")])
def test_unbalanced_call_stack_is_named(tmp_path, body, fault):
    assert fault in faults(tmp_path, {"tests/a.c": f"static int F(void)\n{{\n  {body}\n}}\n"})
