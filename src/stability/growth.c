#include "stability/growth.h"

/* A stable step amplifies noise by a small factor at most; past the limit, by orders of magnitude.
 */
static const double tolerableGrowth = 100;

/* Noise that has shrunk this far will not come back, and growth this large needs no more steps. */
static const double deadNoise = 1e-8, hopelessGrowth = 1e30;

static const double precision = 1e-3; /* of a limit that growth sets */

/* Stops once the growth passes `enough`, or the noise has died. */
static PetscErrorCode Follow(const Dynamics *dynamics, double dt, PetscInt steps, double enough,
                             double *growth)
{
  double norm = 1;
  Vec    u;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(dynamics->noise, &u));
  PetscCall(VecCopy(dynamics->noise, u));
  *growth = 1;
  for (PetscInt n = 0; n < steps && *growth <= enough && norm > deadNoise; n++) {
    PetscCall(DynamicsStep(dynamics, dt, u));
    PetscCall(VecNorm(u, NORM_2, &norm));
    *growth = isnan(norm) ? INFINITY : fmax(*growth, norm);
  }
  PetscCall(VecDestroy(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureGrowth(const Dynamics *dynamics, double dt, PetscInt steps, double *growth)
{
  return Follow(dynamics, dt, steps, hopelessGrowth, growth);
}

PetscErrorCode LimitGrowth(const Dynamics *dynamics, PetscInt steps, double *limit)
{
  double good = 0, bad = *limit, growth;

  PetscFunctionBegin;
  PetscCall(Follow(dynamics, *limit, steps, tolerableGrowth, &growth));
  if (growth <= tolerableGrowth) PetscFunctionReturn(PETSC_SUCCESS);
  while (bad - good > precision * bad) {
    const double middle = (good + bad) / 2;

    PetscCall(Follow(dynamics, middle, steps, tolerableGrowth, &growth));
    *(growth <= tolerableGrowth ? &good : &bad) = middle;
  }
  *limit = good;
  PetscFunctionReturn(PETSC_SUCCESS);
}
