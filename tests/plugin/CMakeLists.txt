molt_add_c_test(hooks.c SANITIZE RANKS 1 2)
molt_add_c_test(events.c SANITIZE)
molt_add_c_test(objects.c SANITIZE RANKS 1 2)

# The manual's listing of a new term, linked with the library's own objects.
set(manual ${PROJECT_SOURCE_DIR}/docs/architecture.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
file(READ ${manual} page)
string(REGEX MATCH "```c\n([^`]*)```" listing "${page}")
set(listing "${CMAKE_MATCH_1}")
file(GENERATE OUTPUT damping.c CONTENT "${listing}")
molt_add_c_test(new_term.c LIBRARIES molt-internal ${MOLT_OBJECTS})
target_sources(test-plugin-new_term PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/damping.c)
target_link_options(test-plugin-new_term PRIVATE LINKER:--copy-dt-needed-entries) # for LAPACK
