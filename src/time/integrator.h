/* An explicit Runge-Kutta method, as revealed by one step of a private TS of the same type. */
#ifndef MOLT_TIME_INTEGRATOR_H
#define MOLT_TIME_INTEGRATOR_H

#include "compat.h"
#include <petscts.h>
#include <stdbool.h>

/* A function of time is held as a jet: dt^r times its r-th derivative, r < JET. */
enum {
  JET = 6,
  POWERS = 10
};

typedef struct {
  char    name[64];
  int     stages, order;
  double *a, *c; /* Butcher's A by rows, with b as one more row; the stage times */
  /* power[i * POWERS + r] = (A^r 1)_i, the weight of jet term r in stage i. Row `stages` is for the
     end of the step: the coefficients of the stability polynomial. */
  double *power;
  /* A source is evaluated at the stage's time, which weighs its jet by c_i^r / r! instead. lag
     holds A times the difference: what that adds to stage i, in units of dt. */
  double *lag;
} Integrator;

/* Makes the integrator describe the method of ts, and says whether it had to change. */
PetscErrorCode IntegratorUpdate(Integrator *integrator, TS ts, bool *changed);
PetscErrorCode IntegratorReset(Integrator *integrator);

/* Add rk33 and euler to TSSSP, and the type MOLT_TSDIFFUSIVE to TS. */
PetscErrorCode RegisterSSPMethods(void);
PetscErrorCode RegisterDiffusiveMethod(void);

static inline const double *StageWeights(const Integrator *integrator, int stage)
{
  return integrator->power + (ptrdiff_t)stage * POWERS;
}

#endif
