/* The user's functions of u, kept from values outside a range. A coefficient is held at the range's
   end. A source, a flux or a potential is continued by reflection in it, f(u) = 2 f(end) -
   f(2 end - u). That keeps the slope, so a stage that strays costs neither order nor stability. */
#ifndef MOLT_PROBLEM_PROMISE_H
#define MOLT_PROBLEM_PROMISE_H

#include "problem/problem.h"

static inline Range AllValues(void)
{
  return (Range){-INFINITY, INFINITY};
}

static inline bool IsBounded(Range range)
{
  return isfinite(range.least) || isfinite(range.most);
}

/* NaN stays NaN. */
static inline double Clipped(double u, Range range)
{
  return u < range.least ? range.least : u > range.most ? range.most : u;
}

/* u's image in the end that it has passed. */
static inline double Mirrored(double u, Range range)
{
  const double end = Clipped(u, range);

  return Clipped(end + (end - u), range);
}

/* All of these take up to POINT_BATCH points. */

typedef struct {
  StateFunction function;
  const Range  *range;
} Continued;

/* The continued function, which keeps the address; no function if there is none to continue. */
StateFunction ContinuedFunction(const Continued *continued);

/* The coefficient must have a function. */
PetscErrorCode EvaluateCoefficient(Coefficient coefficient, PetscInt n, PetscReal t,
                                   const PetscReal *const x[], const double u[], double value[]);

/* All fields at the points, each clipped to its own range, in the problem's scratch. It is u itself
   if nothing is outside. */
const double *ClippedState(const Problem *problem, const Range ranges[], PetscInt n,
                           const double u[]);

#endif
