if(NOT TARGET moltstability)
  return()
endif()

add_executable(molt-stability main.c model.c output.c survey.c)
target_link_libraries(molt-stability PRIVATE molt-program-common Molt::stability)
install(TARGETS molt-stability)
