add_library(molt-test-residual STATIC problem.c formulas.c)
target_link_libraries(molt-test-residual PUBLIC molt-test-support)

foreach(source steady.c stiff.c time.c mass.c positive.c noise.c)
  molt_add_c_test(${source} LIBRARIES molt-test-residual)
endforeach()
# The order in space does not depend on the solver, and on these grids a direct one is quickest.
foreach(source space.c curves.c)
  molt_add_c_test(${source} LIBRARIES molt-test-residual ARGS -molt_pc_type lu)
endforeach()
molt_add_c_test(ranks.c RANKS 2 3 4 7 LIBRARIES molt-test-residual)
set_tests_properties(residual.ranks.3-ranks PROPERTIES LABELS sanitize)
molt_add_c_test(errors.c SANITIZE RANKS 1 2 LIBRARIES molt-test-residual)
molt_add_c_test(behaviour.c SANITIZE RANKS 1 2 LIBRARIES molt-test-residual)
