# Every C file here is a tutorial.

file(GLOB tutorials CONFIGURE_DEPENDS *.c)
foreach(source ${tutorials})
  get_filename_component(name ${source} NAME_WE)
  set(library Molt::molt)
  if(name MATCHES "^stability")
    set(library Molt::stability)
  endif()
  if(TARGET ${library})
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE ${library} m)
  endif()
endforeach()
