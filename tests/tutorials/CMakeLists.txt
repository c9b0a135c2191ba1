include(../packaging/Pytest.cmake)

molt_add_pytest(tutorials test_tutorials.py)

# The tutorials as they were released. They are never edited: they must go on working as they are.
file(GLOB released CONFIGURE_DEPENDS release-0.1/*.c)
foreach(source ${released})
  get_filename_component(name ${source} NAME_WE)
  set(library Molt::molt)
  if(name STREQUAL "stability")
    set(library Molt::stability)
  endif()
  if(TARGET ${library})
    add_executable(released-${name} ${source})
    target_link_libraries(released-${name} PRIVATE ${library} m)
    set_target_properties(released-${name} PROPERTIES OUTPUT_NAME ${name}
                          RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/release-0.1)
  endif()
endforeach()
