# libmolt hides its probe of the integrator, so those files are compiled in here too.
add_library(moltstability SHARED
  dynamics.c eigensolver.c growth.c krylov.c region.c spectrum.c study.c
  ../time/integrator.c ../line/polynomial.c)
add_library(Molt::stability ALIAS moltstability)
target_include_directories(moltstability PRIVATE ..)
target_link_libraries(moltstability PUBLIC Molt::molt PkgConfig::SLEPC PRIVATE m)
