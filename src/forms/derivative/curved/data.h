/* What the boundary conditions and the equation say, over the current step, at sites on a shape's
   boundary. */
#ifndef MOLT_FORMS_DERIVATIVE_CURVED_DATA_H
#define MOLT_FORMS_DERIVATIVE_CURVED_DATA_H

#include "forms/form.h"

/* Whether any part of the field's boundary has data that is not zero. */
bool HasBoundaryData(const Field *field);

/* Whether an equation's source can be evaluated on the boundary. That needs data for every field.
 */
bool IsSourceKnownOnBoundary(const Scheme *scheme, const Equation *equation);

/* The jets of lap u, and after them those of lap^2 u less the part due to lap s. With T the
   equation's time derivative and q its coefficient, q lap u = T g - s. `state` is room for all
   fields at POINT_BATCH points. */
PetscErrorCode SampleBoundaryLaplacians(const Scheme *scheme, const Equation *equation,
                                        const Step *step, Places places, double jets[],
                                        double state[]);

#endif
