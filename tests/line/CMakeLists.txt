molt_add_c_test(weights.c SANITIZE LIBRARIES molt-internal)
target_sources(test-line-weights PRIVATE ${PROJECT_SOURCE_DIR}/src/line/quadrature.c
                                         ${PROJECT_SOURCE_DIR}/src/line/polynomial.c)
