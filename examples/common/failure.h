/* Ends a program with one short message and no hang, whether one rank failed or all did. */
#ifndef FAILURE_H
#define FAILURE_H

#include "program.h"

/* Collective, right after MPI_Init(). */
void FailureInitialize(const char *programName);

/* Keeps PETSc's error messages in place of printing a stack trace, unless -traceback is set. */
PetscErrorCode FailureCatchErrors(void);
PetscErrorCode FailureReleaseErrors(void);

/* Until the next call, errors say that they came while writing path. NULL ends that. */
void FailureSetWrittenFile(const char *path);

_Noreturn void FailureExitWithCaughtError(void);

/* For code that runs before PETSc starts. */
_Noreturn void FailureExit(const char *format, ...) PETSC_ATTRIBUTE_FORMAT(1, 2);

/* realloc() that does not return NULL. */
void *ReallocateOrExit(void *memory, size_t size);

#endif
