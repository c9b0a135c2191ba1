/* A Runge-Kutta or Rosenbrock method, as revealed by one step of a private TS of the same type. */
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

typedef enum {
  UNSUPPORTED,
  EXPLICIT,
  ROSENBROCK,
  NEWTON /* any other implicit method. It has no stages that Molt knows of */
} MethodKind;

/* What tells one TS's method from another's. The strings are empty where there is nothing to say.
 */
typedef struct {
  MPI_Comm   comm;
  MethodKind kind;
  char       type[32], subtype[32];
  PetscInt   stages;
  bool       remembers; /* earlier steps, as a multistep method does */
} Method;

typedef struct {
  char       name[64];
  MethodKind kind;
  int        stages, order;
  double    *a, *c; /* Butcher's A by rows, with b as one more row; the stage times */
  /* power[i * POWERS + r] = (A^r 1)_i, the weight of jet term r in stage i. Row `stages` is for the
     end of the step: the coefficients of the stability polynomial. */
  double *power;
  /* A source is evaluated at the stage's time, which weighs its jet by c_i^r / r! instead. lag
     holds A times the difference: what that adds to stage i, in units of dt. */
  double *lag;
  /* For a Rosenbrock method, A stands for alpha + Gamma. This is the part of `power` that comes
     from the stage's own solve, [stage][JET]. */
  double *increment;
} Integrator;

PetscErrorCode MethodOf(TS ts, Method *method);

/* Makes the integrator describe a method, or the explicit one of ts, and says whether it had to
 * change. */
PetscErrorCode IntegratorSetMethod(Integrator *integrator, const Method *method, bool *changed);
PetscErrorCode IntegratorUpdate(Integrator *integrator, TS ts, bool *changed);
PetscErrorCode IntegratorReset(Integrator *integrator);

/* Add rk33 and euler to TSSSP, and the type MOLT_TSDIFFUSIVE to TS. */
PetscErrorCode RegisterSSPMethods(void);
PetscErrorCode RegisterDiffusiveMethod(void);

/* Ends a step whose result is in v, as TSSSP does. v and the solution change places, and then the
   adaptor may reject the step, or chooses the next dt. Collective. */
PetscErrorCode ConcludeStep(TS ts, Vec v);

/* A step of TSSSP's rk104 with `spare` as its third work vector. That then holds the old
   solution, so the step can be rolled back at no cost in memory. Collective. */
PetscErrorCode StepRK104(TS ts, const Vec work[2], Vec spare);

static inline const double *StageWeights(const Integrator *integrator, int stage)
{
  return integrator->power + (ptrdiff_t)stage * POWERS;
}

static inline const double *EndWeights(const Integrator *integrator)
{
  return StageWeights(integrator, integrator->stages);
}

#endif
