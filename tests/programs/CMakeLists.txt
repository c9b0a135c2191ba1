# These tests use molt-solve as a user does, from the command line.
include(../packaging/Pytest.cmake)

foreach(subject input failures checkpoints petsc_tools)
  molt_add_pytest(solve.${subject} test_${subject}.py)
endforeach()
set_tests_properties(solve.input solve.checkpoints PROPERTIES LABELS sanitize)
