# Finds PETSc, its MPI and SLEPc. Molt's own build and its installed CMake package both use it.
# PETSC_DIR, PETSC_ARCH and SLEPC_DIR are CMake variables or, failing that, environment variables.

find_package(PkgConfig REQUIRED)
include(CheckSymbolExists)

foreach(molt_location PETSC_DIR PETSC_ARCH SLEPC_DIR)
  if(NOT DEFINED ${molt_location})
    set(${molt_location} "$ENV{${molt_location}}" CACHE STRING "As in PETSc's makefiles")
  endif()
endforeach()

# The folder that holds <module>.pc in an in-place build or a prefix install under root, or "".
function(molt_pkgconfig_folder result root module)
  set(${result} "" PARENT_SCOPE)
  foreach(folder "${root}/lib/pkgconfig" "${root}/${PETSC_ARCH}/lib/pkgconfig")
    if(EXISTS "${folder}/${module}.pc")
      set(${result} "${folder}" PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

# pkg_check_modules, with the folders that follow the module searched first.
function(molt_check_module prefix module)
  set(user_path "$ENV{PKG_CONFIG_PATH}")
  string(JOIN ":" path ${ARGN} ${user_path})
  set(ENV{PKG_CONFIG_PATH} "${path}")
  set(PKG_CONFIG_USE_CMAKE_PREFIX_PATH ON)
  pkg_check_modules(${prefix} IMPORTED_TARGET ${module}>=3.18)
  if(${prefix}_FOUND)
    pkg_get_variable(compiler ${module} ccompiler)
    set(${prefix}_C_COMPILER "${compiler}" PARENT_SCOPE)
  endif()
  set(ENV{PKG_CONFIG_PATH} "${user_path}")
endfunction()

function(molt_require_real_double_petsc)
  set(CMAKE_REQUIRED_INCLUDES ${PETSC_INCLUDE_DIRS})
  set(CMAKE_REQUIRED_QUIET ON)
  check_symbol_exists(PETSC_USE_COMPLEX petscconf.h MOLT_PETSC_IS_COMPLEX)
  check_symbol_exists(PETSC_USE_REAL_DOUBLE petscconf.h MOLT_PETSC_IS_DOUBLE)
  check_symbol_exists(PETSC_USE_64BIT_INDICES petscconf.h MOLT_PETSC_HAS_64BIT_INDICES)
  check_symbol_exists(PETSC_HAVE_HDF5 petscconf.h MOLT_PETSC_HAS_HDF5)
  if(MOLT_PETSC_IS_COMPLEX)
    message(FATAL_ERROR "The PETSc in ${PETSC_PREFIX} has complex scalars. Molt's upwinding and "
                        "limiters compare values, so it needs --with-scalar-type=real.")
  elseif(NOT MOLT_PETSC_IS_DOUBLE)
    message(FATAL_ERROR "The PETSc in ${PETSC_PREFIX} is not double precision. Molt's weights and "
                        "vector kernels are made for doubles, so it needs --with-precision=double.")
  endif()
endfunction()

# Defines PkgConfig::PETSC and MPI::MPI_C.
macro(molt_find_petsc)
  set(MOLT_PETSC_PKGCONFIG "")
  if(PETSC_DIR)
    molt_pkgconfig_folder(MOLT_PETSC_PKGCONFIG "${PETSC_DIR}" PETSc)
    if(NOT MOLT_PETSC_PKGCONFIG)
      message(FATAL_ERROR "There is no lib/pkgconfig/PETSc.pc under PETSC_DIR='${PETSC_DIR}' with "
                          "PETSC_ARCH='${PETSC_ARCH}'.")
    endif()
  endif()
  molt_check_module(PETSC PETSc ${MOLT_PETSC_PKGCONFIG})
  if(NOT PETSC_FOUND)
    message(FATAL_ERROR "Molt needs PETSc 3.18 or later. Install it, or set PETSC_DIR and "
                        "PETSC_ARCH.")
  endif()
  molt_require_real_double_petsc()

  # The MPI that PETSc was built with is the only one that it works with.
  get_filename_component(molt_compiler_name "${PETSC_C_COMPILER}" NAME)
  if(molt_compiler_name MATCHES "^mpi" AND NOT DEFINED MPI_C_COMPILER)
    set(MPI_C_COMPILER "${PETSC_C_COMPILER}")
  endif()
  find_package(MPI REQUIRED COMPONENTS C)
endmacro()

# Defines PkgConfig::SLEPC if there is a SLEPc that goes with this PETSc. The system's SLEPc does
# not go with a PETSc chosen by PETSC_DIR.
macro(molt_find_slepc)
  set(MOLT_SLEPC_PKGCONFIG "")
  if(SLEPC_DIR)
    molt_pkgconfig_folder(MOLT_SLEPC_PKGCONFIG "${SLEPC_DIR}" slepc)
    if(NOT MOLT_SLEPC_PKGCONFIG)
      message(FATAL_ERROR "There is no lib/pkgconfig/slepc.pc under SLEPC_DIR='${SLEPC_DIR}' with "
                          "PETSC_ARCH='${PETSC_ARCH}'.")
    endif()
  elseif(PETSC_DIR)
    molt_pkgconfig_folder(MOLT_SLEPC_PKGCONFIG "${PETSC_DIR}" slepc)
  endif()
  if(MOLT_SLEPC_PKGCONFIG OR NOT PETSC_DIR)
    molt_check_module(SLEPC slepc ${MOLT_SLEPC_PKGCONFIG} ${MOLT_PETSC_PKGCONFIG})
  endif()
endmacro()
