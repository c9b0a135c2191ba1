add_library(molt-test-domains STATIC domain.c shapes.c)
target_link_libraries(molt-test-domains PUBLIC molt-test-support)

foreach(source drumhead.c order.c cuts.c stability.c)
  molt_add_c_test(${source} LIBRARIES molt-test-domains)
endforeach()
molt_add_c_test(ranks.c RANKS 2 3 4 LIBRARIES molt-test-domains)
molt_add_c_test(behaviour.c SANITIZE RANKS 1 2 LIBRARIES molt-test-domains)
