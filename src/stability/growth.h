/* The powers of a step. Far from normal, they can grow hugely although every mode decays. */
#ifndef MOLT_STABILITY_GROWTH_H
#define MOLT_STABILITY_GROWTH_H

#include "stability/dynamics.h"

/* max |R(dt A)^n x| / |x| over 0 <= n <= steps, for noise x. Collective. */
PetscErrorCode MeasureGrowth(const Dynamics *dynamics, double dt, PetscInt steps, double *growth);

/* Lowers a limit on the step until that growth is tolerable. Collective. */
PetscErrorCode LimitGrowth(const Dynamics *dynamics, PetscInt steps, double *limit);

#endif
