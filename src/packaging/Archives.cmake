# CPack: the target `package` makes a .deb, and `package_source` a .tar.gz of the source.

set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_NAME molt)
set(CPACK_PACKAGE_VENDOR "The Molt project")
set(CPACK_PACKAGE_CONTACT "The Molt project")
set(CPACK_PACKAGE_DESCRIPTION "The library, its headers, and the command-line programs.")
set(CPACK_STRIP_FILES ON)

set(CPACK_GENERATOR DEB)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(bits "")
if(MOLT_PETSC_HAS_64BIT_INDICES)
  set(bits 64)
endif()
set(CPACK_DEBIAN_PACKAGE_DEPENDS "petsc${bits}-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "slepc${bits}-dev, plplot-driver-cairo, fonts-dejavu-core")

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME molt-${PROJECT_VERSION})
# Leave out builds, caches, and the results of runs that were started at the top level.
string(REGEX REPLACE "[][+.*?()^$|\\]" "\\\\\\0" root "${PROJECT_SOURCE_DIR}")
set(CPACK_SOURCE_IGNORE_FILES "^${root}/build" "^${root}/\\.git(/|$)" "/__pycache__(/|$)"
    "/\\.[a-z]*_cache(/|$)" "^${root}/[^/]*\\.(png|csv|h5|vts|vtr|ckpt)$")

include(CPack)
