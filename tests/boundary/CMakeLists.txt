molt_add_c_test(order.c)
molt_add_c_test(stability.c)
molt_add_c_test(behaviour.c SANITIZE)
