/* What the terms that take no derivative share. */
#include "terms/term.h"

void AddValues(Sum *sum, PetscInt first, PetscInt count, const double values[])
{
  const View view = SumView(sum);

  for (PetscInt i = 0; i < count; i++) view.values[(first + i) * view.stride] += values[i];
}

PetscErrorCode AddPointwise(Term *term, Evaluation *at, Sum *sum)
{
  const Grid *grid = at->equation->grid;

  PetscFunctionBegin;
  for (PetscInt first = 0; first < grid->points; first += POINT_BATCH) {
    PointBatch batch;
    double     values[POINT_BATCH];

    GridPoints(grid, first, &batch);
    PetscCall(term->type->pointwise(batch.count, at->stage->time, batch.x,
                                    at->state + (ptrdiff_t)first * grid->dof, values, term));
    AddValues(sum, first, batch.count, values);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool HasPointwiseTerms(const Equation *equation)
{
  for (const Term *term = equation->terms; term; term = term->nextPresent)
    if (term->type->pointwise) return true;
  return false;
}

PetscErrorCode AddPointwiseAt(const Equation *equation, PetscInt n, PetscReal t,
                              const PetscReal *const x[], const double u[], double value[])
{
  PetscFunctionBegin;
  for (Term *term = equation->terms; term; term = term->nextPresent) {
    double own[POINT_BATCH];

    if (!term->type->pointwise) continue;
    PetscCall(term->type->pointwise(n, t, x, u, own, term));
    for (PetscInt i = 0; i < n; i++) value[i] += own[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
