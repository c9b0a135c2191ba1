# Versions the libraries, and describes their installation and the packages made from it.

include(CMakePackageConfigHelpers)

set(packaging ${CMAKE_CURRENT_LIST_DIR})
set(generated ${PROJECT_BINARY_DIR}/packaging)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Molt)

# The run path for the folders that the flags name, as -L/folder or /folder/library. The pkg-config
# files of PETSc and SLEPc give none, and a program would not find a self-built one when it starts.
function(molt_run_path_flags result)
  set(folders ${ARGN})
  list(FILTER folders INCLUDE REGEX "^(-L|/)")
  list(TRANSFORM folders REPLACE "^(/.*)/[^/]*$" "\\1")
  list(TRANSFORM folders REPLACE "^-L" "")
  list(REMOVE_DUPLICATES folders)
  list(REMOVE_ITEM folders "" ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
  list(TRANSFORM folders PREPEND "-Wl,-rpath,")
  set(${result} ${folders} PARENT_SCOPE)
endfunction()

# The flags are written out, since a Requires line could find another PETSc than this build's.
function(molt_install_pkgconfig name description)
  cmake_parse_arguments(PARSE_ARGV 2 pc "" "REQUIRES" "INCLUDES;LIBRARIES")
  list(TRANSFORM pc_INCLUDES PREPEND -I)
  list(JOIN pc_INCLUDES " " cflags)
  molt_run_path_flags(run_path ${pc_LIBRARIES})
  string(JOIN " " libs ${pc_LIBRARIES} ${run_path})
  file(RELATIVE_PATH to_includedir ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
       ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(${packaging}/molt.pc.in ${generated}/${name}.pc @ONLY)
  install(FILES ${generated}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

# Before 1.0, each minor version may change the binary interface.
function(molt_install_library target export_name)
  set_target_properties(${target} PROPERTIES
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    C_VISIBILITY_PRESET hidden
    EXPORT_NAME ${export_name}
    INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
  if(NOT APPLE)
    target_link_options(${target} PRIVATE "LINKER:--version-script=${packaging}/exports.map")
  endif()
  install(TARGETS ${target} EXPORT ${target} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(EXPORT ${target} NAMESPACE Molt:: FILE ${target}-targets.cmake
          DESTINATION ${config_folder})
  install(FILES ${PROJECT_SOURCE_DIR}/include/${target}.h TYPE INCLUDE)
endfunction()

molt_install_library(molt molt)
molt_install_pkgconfig(molt "${PROJECT_DESCRIPTION}"
  INCLUDES ${PETSC_INCLUDE_DIRS} ${MPI_C_INCLUDE_DIRS}
  LIBRARIES ${PETSC_LDFLAGS} ${MPI_C_LIBRARIES} -lm)
if(TARGET moltstability)
  molt_install_library(moltstability stability)
  molt_install_pkgconfig(moltstability "Spectra and stability limits of Molt's operators"
    REQUIRES "molt = ${PROJECT_VERSION}" INCLUDES ${SLEPC_INCLUDE_DIRS} LIBRARIES ${SLEPC_LDFLAGS})
endif()

configure_package_config_file(${packaging}/MoltConfig.cmake.in ${generated}/MoltConfig.cmake
                              INSTALL_DESTINATION ${config_folder} NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(${generated}/MoltConfigVersion.cmake
                                 COMPATIBILITY SameMinorVersion)
install(FILES ${generated}/MoltConfig.cmake ${generated}/MoltConfigVersion.cmake
              ${packaging}/MoltDependencies.cmake
        DESTINATION ${config_folder})

if(MOLT_IS_TOP_LEVEL)
  set(manual_folder ${CMAKE_INSTALL_DATAROOTDIR}/doc/molt)
  install(DIRECTORY docs DESTINATION ${manual_folder})
  install(FILES README.md DESTINATION ${manual_folder})
  include(${packaging}/Archives.cmake)
endif()
