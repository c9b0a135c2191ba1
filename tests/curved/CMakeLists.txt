add_library(molt-test-domains STATIC domain.c shapes.c)
target_link_libraries(molt-test-domains PUBLIC molt-test-support)

foreach(source drumhead.c order.c cuts.c limits.c stability.c)
  molt_add_c_test(${source} LIBRARIES molt-test-domains)
endforeach()
molt_add_c_test(ranks.c RANKS 2 3 4 LIBRARIES molt-test-domains)
molt_add_c_test(behaviour.c SANITIZE RANKS 1 2 LIBRARIES molt-test-domains)

if(TARGET molt-solve)
  molt_add_command_test(curved.warning COMMAND molt-solve -options_file
                        ${PROJECT_SOURCE_DIR}/examples/cases/drumhead.opts -molt_alpha 80 -ts_max_time 0.05)
  set_tests_properties(curved.warning PROPERTIES PASS_REGULAR_EXPRESSION "alpha h = 2 is above 1,")
endif()
