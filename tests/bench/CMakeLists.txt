# These tests run molt-bench on small grids, and judge its lines and errors but never its times.
include(../packaging/Pytest.cmake)

foreach(subject lines peers messages)
  molt_add_pytest(bench.${subject} test_${subject}.py)
endforeach()
set_tests_properties(bench.lines PROPERTIES LABELS versions)
