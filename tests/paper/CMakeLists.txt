add_library(molt-test-paper STATIC cases.c)
target_link_libraries(molt-test-paper PUBLIC molt-test-support)

foreach(source reproduce.c surpass.c)
  molt_add_c_test(${source} LIBRARIES molt-test-paper
                  ARGS -tables ${CMAKE_CURRENT_SOURCE_DIR}/tables.csv)
endforeach()
