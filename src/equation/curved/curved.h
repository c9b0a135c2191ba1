/* The scheme for a domain given by a level set. It takes the place of the box's walls and flows. */
#ifndef MOLT_EQUATION_CURVED_CURVED_H
#define MOLT_EQUATION_CURVED_CURVED_H

#include "equation/equation.h"

/* Sets and clears molt->curved. All of these are collective. */
PetscErrorCode CurvedCreate(Molt molt);
PetscErrorCode CurvedDestroy(Molt molt);

/* Plans molt->step, which starts from the given local values of all fields. */
PetscErrorCode CurvedPlan(Molt molt, const double state[]);

/* The right-hand side of all fields at the current stage, in molt->mode. */
PetscErrorCode CurvedRHS(Molt molt, PetscReal t, const double state[], double rhs[]);

/* Zeroes the entries of nodes outside the domain. */
PetscErrorCode CurvedMask(Molt molt, Vec mask);

#endif
