"""Which PETSc and SLEPc the configuration takes, with stand-ins that hold only what it reads."""
import os
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]


def stand_in(folder, module, *macros):
    (folder / "include").mkdir(parents=True)
    (folder / "include" / "petscconf.h").write_text("".join(f"#define {m} 1\n" for m in macros))
    (folder / "lib" / "pkgconfig").mkdir(parents=True)
    (folder / "lib" / "pkgconfig" / f"{module}.pc").write_text(
        f"prefix={folder}\nName: {module}\nDescription: stand-in\nVersion: 3.20.0\n"
        f"Cflags: -I${{prefix}}/include\nLibs: -L${{prefix}}/lib -l{module.lower()} -lm\n")
    (folder / "lib" / f"lib{module.lower()}.so").touch()


def configure(folder, **locations):
    """Returns the status, the messages on one line, and the cache."""
    environment = {**os.environ, "PETSC_ARCH": "", "SLEPC_DIR": "", **locations}
    result = subprocess.run(["cmake", "-S", SOURCE, "-B", folder, "-DMOLT_BUILD_EXAMPLES=OFF"],
                            env=environment, capture_output=True, text=True)
    cache = (folder / "CMakeCache.txt").read_text()
    return result.returncode, " ".join(result.stderr.split()), cache


def test_directories_and_arch_are_honoured(tmp_path):
    stand_in(tmp_path / "petsc" / "arch", "PETSc", "PETSC_USE_REAL_DOUBLE")
    stand_in(tmp_path / "slepc" / "arch", "slepc")
    status, messages, cache = configure(tmp_path / "build", PETSC_DIR=tmp_path / "petsc",
                                        PETSC_ARCH="arch", SLEPC_DIR=tmp_path / "slepc")
    assert status == 0, messages
    assert f"\nPETSC_INCLUDE_DIRS:INTERNAL={tmp_path}/petsc/arch/include\n" in cache
    assert f"\nSLEPC_INCLUDE_DIRS:INTERNAL={tmp_path}/slepc/arch/include\n" in cache
    for module, library in [("molt", "petsc"), ("moltstability", "slepc")]:
        flags = (tmp_path / "build" / "packaging" / f"{module}.pc").read_text().split()
        assert f"-Wl,-rpath,{tmp_path}/{library}/arch/lib" in flags


def test_system_slepc_is_not_mixed_with_a_chosen_petsc(tmp_path):
    stand_in(tmp_path / "petsc", "PETSc", "PETSC_USE_REAL_DOUBLE")
    status, messages, cache = configure(tmp_path / "build", PETSC_DIR=tmp_path / "petsc")
    assert status == 0, messages
    assert "SLEPC_FOUND:INTERNAL=1" not in cache


@pytest.mark.parametrize("macros, reason", [
    (["PETSC_USE_REAL_DOUBLE", "PETSC_USE_COMPLEX"], "has complex scalars"),
    (["PETSC_USE_REAL_SINGLE"], "is not double precision"),
])
def test_wrong_scalars_are_refused(tmp_path, macros, reason):
    stand_in(tmp_path / "petsc", "PETSc", *macros)
    status, messages, _ = configure(tmp_path / "build", PETSC_DIR=tmp_path / "petsc")
    assert status != 0
    assert reason in messages


def test_wrong_directory_does_not_fall_back_on_the_system(tmp_path):
    status, messages, _ = configure(tmp_path / "build", PETSC_DIR=tmp_path / "nowhere")
    assert status != 0
    assert "no lib/pkgconfig/PETSc.pc under PETSC_DIR" in messages
