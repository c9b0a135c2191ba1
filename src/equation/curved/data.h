/* What the boundary conditions and the equation say, over the current step, at sites on a shape's
   boundary. */
#ifndef MOLT_EQUATION_CURVED_DATA_H
#define MOLT_EQUATION_CURVED_DATA_H

#include "equation/equation.h"
#include "grid/levelset.h"

/* Whether any part of the field's boundary has data that is not zero. */
bool HasBoundaryData(Molt molt, const Field *field);

/* Whether the field's source can be evaluated on the boundary. That needs data for every field. */
bool IsSourceKnownOnBoundary(Molt molt, const Field *field);

/* jets[r * count + i] of the Dirichlet data g, and optionally g at the step's end. */
PetscErrorCode SampleBoundaryData(Molt molt, const Field *field, PetscInt count, const Site sites[],
                                  double jets[], double last[]);

/* The jets of lap u, and after them those of lap^2 u less the part due to lap s. With T the
   equation's time derivative and q its coefficient, q lap u = T g - s. `state` is room for all
   fields at POINT_BATCH points. */
PetscErrorCode SampleBoundaryLaplacians(Molt molt, const Field *field, PetscInt count,
                                        const Site sites[], double jets[], double state[]);

#endif
