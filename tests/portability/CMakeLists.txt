# What differs between PETSc's releases must not show.
include(../packaging/Pytest.cmake)

molt_add_c_test(period.c SANITIZE RANKS 1 2)
molt_add_pytest(portability.renamed_flags test_renamed_flags.py)
set_tests_properties(portability.renamed_flags PROPERTIES LABELS versions)
