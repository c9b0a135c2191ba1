add_library(molt-test-cases STATIC cases.c truth.c)
target_link_libraries(molt-test-cases PUBLIC molt-test-support)

molt_add_c_test(survey.c LIBRARIES molt-test-cases)
molt_add_c_test(cost.c LIBRARIES molt-test-cases)
molt_add_c_test(stiff.c LIBRARIES molt-test-cases)
molt_add_c_test(behaviour.c SANITIZE LIBRARIES molt-test-cases)
molt_add_c_test(ranks.c RANKS 2 3 4 LIBRARIES molt-test-cases)
