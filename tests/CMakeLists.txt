# Open MPI as root and oversubscribed, and without the network probing that slows its start.
# Version 5 reads the PRTE_ names.
set(MOLT_TEST_ENVIRONMENT
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1
    OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1 OPENBLAS_NUM_THREADS=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
    PYTHONDONTWRITEBYTECODE=1
    ASAN_OPTIONS=detect_leaks=0) # MPI leaks; -malloc_dump finds Molt's own

# The system's Python comes first, since its packages are the ones that tests/run installs.
find_program(MOLT_PYTHON python3 HINTS /usr/bin)

# molt_add_command_test(name COMMAND ...): runs in that environment, with a TMPDIR of its own.
function(molt_add_command_test name)
  string(MD5 folder ${name})
  string(SUBSTRING ${folder} 0 8 folder) # Open MPI's socket paths must stay short
  set(scratch ${PROJECT_BINARY_DIR}/tmp/${folder})
  file(MAKE_DIRECTORY ${scratch})
  add_test(NAME ${name} ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300
                       ENVIRONMENT "${MOLT_TEST_ENVIRONMENT};TMPDIR=${scratch}")
endfunction()

# molt_add_c_test(file.c [SANITIZE] [RANKS n...] [LIBRARIES ...] [ARGS ...]): a program built on
# support/, run on each number of ranks. It fails if it leaks. SANITIZE also runs it with the
# sanitizers and with 64-bit indices.
function(molt_add_c_test source)
  cmake_parse_arguments(TEST "SANITIZE" "" "RANKS;LIBRARIES;ARGS" ${ARGN})
  get_filename_component(stem ${source} NAME_WE)
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  set(target test-${folder}-${stem})
  add_executable(${target} ${source})
  target_link_libraries(${target} PRIVATE molt-test-support ${TEST_LIBRARIES})
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  if(NOT TEST_RANKS)
    set(TEST_RANKS 1)
  endif()
  foreach(ranks ${TEST_RANKS})
    set(name ${folder}.${stem})
    set(launcher)
    if(ranks GREATER 1)
      set(name ${name}.${ranks}-ranks)
      set(launcher ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks})
    endif()
    molt_add_command_test(${name} COMMAND ${launcher} $<TARGET_FILE:${target}> -malloc_dump
                          ${TEST_ARGS})
    set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "\\[ *[0-9]+\\] ?[0-9]+ bytes")
    # Ranks that wait for each other crawl beside a test that never yields its core.
    set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks})
    if(TEST_SANITIZE)
      set_tests_properties(${name} PROPERTIES LABELS sanitize)
    endif()
  endforeach()
endfunction()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(molt-test-support STATIC ${support_sources})
target_include_directories(molt-test-support PUBLIC support)
target_link_libraries(molt-test-support PUBLIC Molt::molt m)

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list ${folders})
  get_filename_component(folder ${list} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
