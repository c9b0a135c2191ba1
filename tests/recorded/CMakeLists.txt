add_library(molt-test-problems STATIC formulas.c problem.c)
target_link_libraries(molt-test-problems PUBLIC molt-test-support)

set(results -results ${CMAKE_CURRENT_SOURCE_DIR}/results.txt)
molt_add_c_test(compare.c SANITIZE LIBRARIES molt-test-problems ARGS ${results})
molt_add_command_test(recorded.compare.portable
                      COMMAND test-recorded-compare ${results} -molt_simd portable)
