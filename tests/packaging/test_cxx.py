"""The library's sources are C++ too, for projects that compile everything as C++."""
import json
import os
import shlex
import subprocess
from pathlib import Path

BUILD = Path(os.environ["MOLT_BUILD_DIR"])
LIBRARY = Path(__file__).resolve().parents[2] / "src"


def test_library_compiles_as_cxx(tmp_path):
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    words = {entry["file"]: shlex.split(entry["command"]) for entry in commands
             if LIBRARY in Path(entry["file"]).resolve().parents
             and LIBRARY / "programs" not in Path(entry["file"]).resolve().parents}
    assert len(words) > 20

    # Parsing PETSc's headers once makes this several times faster.
    header = tmp_path / "petsc_headers.h"
    header.write_text("#include <petscdmda.h>\n#include <petscts.h>\n")
    errors = []
    for source, command in words.items():
        flags = ["c++", "-std=c++17", *os.environ["CXXFLAGS"].split()]
        flags += [word for before, word in zip(command, command[1:])
                  if word.startswith(("-I", "-D", "-isystem")) or before == "-isystem"]
        if not header.with_suffix(".h.gch").exists():
            shared = [flag for flag in flags if not flag.startswith(("-DMOLT_", "-DSIMD_"))]
            subprocess.run(shared + ["-x", "c++-header", header], check=True)
        result = subprocess.run(flags + ["-include", header, "-fsyntax-only", "-x", "c++", source],
                                capture_output=True, text=True)
        if result.returncode:
            errors += [source] + [line for line in result.stderr.splitlines() if "error" in line]
    assert not errors, "\n".join(errors)
