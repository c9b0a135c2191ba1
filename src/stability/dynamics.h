/* The solver's right-hand side A on the unknowns that move, and the integrator's step R(dt A). */
#ifndef MOLT_STABILITY_DYNAMICS_H
#define MOLT_STABILITY_DYNAMICS_H

#include "molt.h"
#include "stability/region.h"

typedef struct {
  Mat           A;     /* on the moving unknowns, with the fields scaled alike */
  Vec           noise; /* of norm 1, and the same on any number of ranks */
  PetscInt      size;
  bool          drivenByStill; /* an unknown that does not move drives others: 0 is an eigenvalue */
  const Region *region;

  Mat  whole; /* the solver's own MatShell */
  IS   moving;
  Vec  scale, input, output, wholeNoise; /* global vectors of the DMDA */
  Vec *rates, stage;
} Dynamics;

/* The dynamics must stay where they are until reset. Collective, like all below. */
PetscErrorCode DynamicsSetUp(Dynamics *dynamics, Molt molt, TS ts, Vec state, const Region *region);
PetscErrorCode DynamicsReset(Dynamics *dynamics);

/* u <- R(dt A) u */
PetscErrorCode DynamicsStep(const Dynamics *dynamics, double dt, Vec u);

static inline MPI_Comm DynamicsComm(const Dynamics *dynamics)
{
  return PetscObjectComm((PetscObject)dynamics->whole);
}

#endif
