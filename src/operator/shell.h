/* A Derivative of every field, as a MatShell. */
#ifndef MOLT_OPERATOR_SHELL_H
#define MOLT_OPERATOR_SHELL_H

#include "operator/derivative.h"

PetscErrorCode ShellCreate(DM da, PetscInt axis, MoltOperatorType type, Mat *A);

/* The derivative behind a Mat from MoltOperatorCreate(); any other Mat is an error. */
PetscErrorCode ShellGetDerivative(Mat A, Derivative **derivative);

/* The coefficients of a u + b du/dn must not both vanish, nor feed heat in as it rises. */
PetscErrorCode CheckRobin(MPI_Comm comm, const char side[], PetscReal a, PetscReal b);

/* "xlo", "xhi", ... */
extern const char *const sideNames[2 * AXES];

#endif
