/* The radius and the limit of a large problem, from products alone. */
#ifndef MOLT_STABILITY_KRYLOV_H
#define MOLT_STABILITY_KRYLOV_H

#include "stability/eigensolver.h"

/* Keeps the eigenvalues that it meets on the way. Collective. */
PetscErrorCode FindOutermostModes(EPS eps, const Dynamics *dynamics, double dt, Spectral *spectral);

#endif
