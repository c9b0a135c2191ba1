#include "problem/promise.h"
#include "problem/handle.h"

static bool IsOutside(Range range, PetscInt n, const double u[], PetscInt stride)
{
  bool outside = false;

  if (!IsBounded(range)) return false;
  for (PetscInt i = 0; i < n; i++)
    outside |= (u[i * stride] < range.least) | (u[i * stride] > range.most);
  return outside;
}

static PetscErrorCode Continue(PetscInt n, const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const StateFunction f = ((const Continued *)ctx)->function;
  const Range         range = *((const Continued *)ctx)->range;

  PetscFunctionBegin;
  if (!IsOutside(range, n, u, 1)) {
    PetscCall(f.function(n, u, value, f.ctx));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  double inside[POINT_BATCH] = {0}, mirrored[POINT_BATCH];
  for (PetscInt i = 0; i < n; i++) inside[i] = Mirrored(u[i], range);
  PetscCall(f.function(n, inside, mirrored, f.ctx));
  for (PetscInt i = 0; i < n; i++) inside[i] = Clipped(u[i], range);
  PetscCall(f.function(n, inside, value, f.ctx));
  for (PetscInt i = 0; i < n; i++) value[i] += value[i] - mirrored[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

StateFunction ContinuedFunction(const Continued *continued)
{
  return (StateFunction){continued->function.function ? Continue : NULL, (void *)continued};
}

const double *ClippedState(const Problem *problem, const Range ranges[], PetscInt n,
                           const double u[])
{
  const PetscInt dof = problem->dof;
  bool           outside = false;

  for (PetscInt f = 0; f < dof && !outside; f++) outside = IsOutside(ranges[f], n, u + f, dof);
  if (!outside) return u;
  for (PetscInt f = 0; f < dof; f++)
    for (PetscInt i = f; i < n * dof; i += dof) problem->inside[i] = Clipped(u[i], ranges[f]);
  return problem->inside;
}

PetscErrorCode EvaluateCoefficient(Coefficient coefficient, PetscInt n, PetscReal t,
                                   const PetscReal *const x[], const double u[], double value[])
{
  const Problem *problem = coefficient.problem;

  if (coefficient.dependsOn & MOLT_DEPENDS_ON_U) u = ClippedState(problem, problem->promised, n, u);
  return coefficient.function(n, t, x, u, value, coefficient.ctx);
}

PetscErrorCode MoltSetValueBounds(Molt molt, PetscInt field, PetscReal least, PetscReal most)
{
  const Range range = {least <= PETSC_NINFINITY ? -INFINITY : least,
                       most >= PETSC_INFINITY ? INFINITY : most};
  Field *f = NULL, *end = NULL;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &f, &end));
  PetscCheck(least < most, MoltComm(molt), PETSC_ERR_ARG_OUTOFRANGE,
             "The lower bound must be below the upper, but they are %g and %g", least, most);
  for (; f < end; f++) *f->promised = range;
  PetscFunctionReturn(PETSC_SUCCESS);
}
