cmake_minimum_required(VERSION 3.18)
project(Molt VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Kernel (successive convolution) derivative operators for PETSc")

include(GNUInstallDirs)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" MOLT_IS_TOP_LEVEL)
option(MOLT_BUILD_EXAMPLES "Build the programs and tutorials" ${MOLT_IS_TOP_LEVEL})
option(MOLT_BUILD_TESTS "Build the tests; they need the examples" ${MOLT_BUILD_EXAMPLES})
option(MOLT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(MOLT_WERROR "Treat compiler warnings as errors" OFF)

set(CMAKE_C_STANDARD 11)
if(MOLT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
else()
  add_compile_options($<$<CONFIG:>:-O3>) # for an application that chose no build type
endif()

# Installed files find each other wherever the prefix is moved, and PETSc where it is now.
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set(origin $<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>)
list(APPEND CMAKE_INSTALL_RPATH ${origin} ${origin}/${bin_to_lib})
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

add_compile_options(-Wall -Wextra $<$<BOOL:${MOLT_WERROR}>:-Werror>)
if(MOLT_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

include(src/packaging/MoltDependencies.cmake)
molt_find_petsc()
molt_find_slepc()

add_subdirectory(src)
if(MOLT_BUILD_EXAMPLES)
  foreach(folder common solve bench stability)
    add_subdirectory(src/programs/${folder})
  endforeach()
  add_subdirectory(examples)
endif()
include(src/packaging/Packaging.cmake)
if(MOLT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
