/* The terms of one field's right-hand side on a box. */
#ifndef MOLT_EQUATION_TERMS_TERMS_H
#define MOLT_EQUATION_TERMS_TERMS_H

#include "equation/equation.h"

/* A field's right-hand side. The first term overwrites it, which saves zeroing it. */
typedef struct {
  View     view;
  PetscInt points;
  bool     started;
} Sum;

static inline Target SumTarget(Sum *sum, double scale)
{
  const Target target = {sum->view, scale, sum->started};

  sum->started = true;
  return target;
}

/* The sum so far, for a term that reads it or adds to it point by point. */
static inline View SumView(Sum *sum)
{
  for (PetscInt i = 0; i < sum->points && !sum->started; i++)
    sum->view.values[i * sum->view.stride] = 0;
  sum->started = true;
  return sum->view;
}

/* A wave's u_t is its rate field. Adds that, and points the sum at the rate field's own rate. */
static inline void SumStartWave(const Grid *grid, const Problem *problem, const double state[],
                                double rhs[], Sum *sum)
{
  const View rate = FieldView(grid, state, problem->rateField);

  for (PetscInt i = 0; i < sum->points; i++) {
    double *value = &sum->view.values[i * sum->view.stride];

    *value = rate.values[i * rate.stride] + (sum->started ? *value : 0);
  }
  sum->view = FieldView(grid, rhs, problem->rateField);
}

/* ---- source.c ---- */

/* Adds the source and the forcing; state has all fields. */
PetscErrorCode AddSources(Molt molt, Field *field, PetscReal t, const double state[], Sum *sum);

/* One value per local point. */
PetscErrorCode SampleState(const Grid *grid, StateFunction f, View u, double values[]);

/* ---- slope.c: derivatives of a user's function of u, by differences ---- */

enum {
  SLOPE_SAMPLES = 66
};

/* f's slopes between SLOPE_SAMPLES + 1 increasing values, which cover the range and stay in it. */
PetscErrorCode SampleSlopes(StateFunction f, Range range, double u[], double slopes[]);

/* f' at up to POINT_BATCH values in the range. */
PetscErrorCode SlopesAt(StateFunction f, Range range, PetscInt count, const double u[],
                        double slopes[]);

/* f' at the wall's points, into wall->gain. */
PetscErrorCode WallSlopes(StateFunction f, Range range, Wall *wall, View u);

/* ---- bounds.c: collective ---- */

/* Finds the bounds on speeds and diffusivity at the start of a step, and where the flow enters. */
PetscErrorCode StartBounds(Molt molt, Field *field, const double state[]);

/* The same at a later stage. If a bound has been outgrown, alpha is chosen again. */
PetscErrorCode UpdateBounds(Molt molt, Field *field, PetscReal t, const double state[]);

/* Raises a bound that has been outgrown, and says so. Not collective. */
bool RaiseBound(const Field *field, int kind, Choice *choice, double needed);

/* ---- flow.c: the terms with first derivatives ---- */

PetscErrorCode FlowCreate(Molt molt, Field *field);
PetscErrorCode FlowDestroy(Flow **flow);
PetscErrorCode FlowSetAlpha(Molt molt, const Field *field);

/* The derivative whose flow comes from the given end; NULL if none is needed. */
Derivative *FlowDerivative(const Field *field, int direction, int from);

PetscErrorCode AddFlow(Molt molt, Field *field, PetscReal t, View u, Sum *sum);

/* ---- diffusion.c: the terms with second derivatives ---- */

/* Finds the bound on q + g'. */
PetscErrorCode FindDiffusionBound(Molt molt, Field *field, double *bound);

/* Comes last, because a wall may need the sum of the other terms. */
PetscErrorCode AddLaplacian(Molt molt, Field *field, View u, Sum *sum);

/* q u + g(u) for u given by a function of position and time. */
typedef struct {
  const Field  *field;
  PointFunction inner;
} Composition;

/* ctx is a Composition; at most POINT_BATCH points. */
MoltPointFn PotentialOfData;

#endif
