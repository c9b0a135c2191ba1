# molt_add_pytest(name file [VARIABLE=value...]) runs a pytest file, and tells it about this build.
function(molt_add_pytest name file)
  molt_add_command_test(${name} COMMAND ${CMAKE_COMMAND} -E env ${ARGN}
    MOLT_BUILD_DIR=${PROJECT_BINARY_DIR} MOLT_MPIEXEC=${MPIEXEC_EXECUTABLE}
    MOLT_MPICC=${MPI_C_COMPILER} MOLT_SANITIZE=$<BOOL:${MOLT_SANITIZE}>
    PETSC_DIR=${PETSC_DIR} PETSC_ARCH=${PETSC_ARCH} SLEPC_DIR=${SLEPC_DIR}
    MOLT_HDF5=$<BOOL:${MOLT_PETSC_HAS_HDF5}> PYTEST_DISABLE_PLUGIN_AUTOLOAD=1
    ${MOLT_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900)
endfunction()
