/* One field's equation and boundary conditions, as the user gave them. */
#ifndef MOLT_EQUATION_PROBLEM_H
#define MOLT_EQUATION_PROBLEM_H

#include "time/jet.h"
#include "time/limit.h"

enum {
  SIDES = 2 * AXES,
  NO_FIELD = -1
};

typedef struct {
  MoltStateFn *function;
  void        *ctx;
} StateFunction;

typedef struct {
  MoltBoundaryType  type;
  double            robin[2];
  PointFunction     data;
  double            constant; /* the data, if there is no function */
  MoltDerivativeFn *derivative;
  void             *derivativeCtx;
} Boundary;

typedef struct {
  double             diffusivity;
  StateFunction      potential; /* g in lap g(u) */
  double             velocity[AXES];
  PointFunction      velocityFunction[AXES];
  StateFunction      flux[AXES];
  MoltHamiltonianFn *hamiltonian;
  void              *hamiltonianCtx;
  double             waveSpeed;
  PetscInt           rateField, rateOf; /* the other half of a wave equation, or NO_FIELD */
  MoltSourceFn      *source;
  void              *sourceCtx;
  PointFunction      forcing;
  bool               steadyVelocity, steadyForcing;
  double             bound[KINDS]; /* negative: found at each step */
  Boundary           boundary[SIDES];
  PointFunction      curvedData;
} Problem;

static inline bool IsWave(const Problem *problem)
{
  return problem->rateField != NO_FIELD;
}

static inline bool HasVelocity(const Problem *problem, int direction)
{
  return problem->velocity[direction] != 0 || problem->velocityFunction[direction].function;
}

/* Whether a flux or a Hamiltonian acts along an axis. */
static inline bool HasNonlinearFlow(const Problem *problem, int direction)
{
  return problem->flux[direction].function || problem->hamiltonian;
}

static inline bool HasDerivative(const Problem *problem, int kind, int direction)
{
  if (kind == FIRST) return HasVelocity(problem, direction) || HasNonlinearFlow(problem, direction);
  return problem->diffusivity > 0 || problem->potential.function || IsWave(problem);
}

static inline bool IsLinear(const Problem *problem)
{
  for (int d = 0; d < AXES; d++)
    if (HasNonlinearFlow(problem, d)) return false;
  return !problem->source && !problem->potential.function;
}

/* Linear, and with constant coefficients. */
static inline bool IsConstant(const Problem *problem)
{
  for (int d = 0; d < AXES; d++)
    if (problem->velocityFunction[d].function) return false;
  return IsLinear(problem);
}

/* A forcing, or boundary data that is not a constant. */
static inline bool HasVaryingData(const Problem *problem)
{
  bool varies = problem->forcing.function;

  for (int side = 0; side < SIDES; side++) varies |= problem->boundary[side].data.function != NULL;
  return varies;
}

/* The constant coefficient of lap u. */
static inline double LaplacianCoefficient(const Problem *problem)
{
  return IsWave(problem) ? problem->waveSpeed * problem->waveSpeed : problem->diffusivity;
}

#endif
