add_library(molt-test-cases STATIC cases.c)
target_link_libraries(molt-test-cases PUBLIC molt-test-support)

molt_add_c_test(survey.c LIBRARIES molt-test-cases)
