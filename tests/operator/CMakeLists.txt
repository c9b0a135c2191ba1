molt_add_c_test(symbols.c SANITIZE RANKS 1 3)
foreach(isa portable avx2)
  molt_add_command_test(operator.symbols.${isa} COMMAND test-operator-symbols -molt_simd ${isa})
  set_tests_properties(operator.symbols.${isa} PROPERTIES SKIP_REGULAR_EXPRESSION "this processor")
endforeach()
molt_add_c_test(ends.c SANITIZE RANKS 1 2)
molt_add_c_test(entries.c SANITIZE RANKS 1 4)
molt_add_c_test(follows_dm.c SANITIZE RANKS 1 3)

# The generator needs the library's hidden names, so it takes its objects, and PETSc's LAPACK.
set(lapack ${PETSC_STATIC_LIBRARIES})
list(FILTER lapack INCLUDE REGEX "^(f|f2c|open|flexi)?(lapack|blas)|^mkl")
add_executable(generate-fit-widths ${PROJECT_SOURCE_DIR}/src/generators/fit_widths.c ${MOLT_OBJECTS})
target_link_directories(generate-fit-widths PRIVATE ${PETSC_STATIC_LIBRARY_DIRS})
target_link_libraries(generate-fit-widths PRIVATE molt-internal ${lapack})
set_target_properties(generate-fit-widths PROPERTIES
                      RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
include(${PROJECT_SOURCE_DIR}/tests/packaging/Pytest.cmake)
molt_add_pytest(operator.fit_widths test_fit_widths.py
                MOLT_GENERATOR=$<TARGET_FILE:generate-fit-widths>)
