/* Differences between PETSc releases, from 3.18 on. */
#ifndef MOLT_COMPAT_H
#define MOLT_COMPAT_H

#include <petscsys.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
  #error "Molt needs a PETSc with real, double-precision scalars"
#endif

#if PETSC_VERSION_LT(3, 19, 0)
  #define PETSC_SUCCESS 0
#endif

/* The casts that MatShellSetOperation() expects. */
#if PETSC_VERSION_LT(3, 24, 0)
  #define SHELL_OPERATION(function) ((void (*)(void))(function))
#else
  #define SHELL_OPERATION(function) ((PetscErrorCodeFn *)(function))
#endif

#endif
