molt_add_c_test(order.c)
molt_add_c_test(stability.c)
foreach(peclet 1e-3 1 100 1e6)
  molt_add_command_test(boundary.stability.peclet-${peclet}
                        COMMAND test-boundary-stability -peclet ${peclet})
endforeach()
molt_add_c_test(coarse.c)
molt_add_c_test(behaviour.c SANITIZE)
molt_add_c_test(corners.c SANITIZE RANKS 1 4)
