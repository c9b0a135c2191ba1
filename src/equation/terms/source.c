#include "equation/terms/terms.h"

static void AddValues(View sum, PetscInt first, PetscInt count, const double values[])
{
  for (PetscInt i = 0; i < count; i++) sum.values[(first + i) * sum.stride] += values[i];
}

static PetscErrorCode SampleGrid(const Grid *grid, PointFunction f, PetscReal t, double values[])
{
  PetscFunctionBegin;
  for (PetscInt first = 0; first < grid->points; first += POINT_BATCH) {
    PointBatch batch;

    GridPoints(grid, first, &batch);
    PetscCall(f.function(batch.count, t, batch.x, values + first, f.ctx));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddSources(Molt molt, Field *field, PetscReal t, const double state[], Sum *sum)
{
  const Problem      *problem = &field->problem;
  const Grid         *grid = molt->grid;
  const PointFunction forcing = problem->forcing;
  const bool          forced = forcing.function && !molt->mode.homogeneous;
  const bool          stored = forced && problem->steadyForcing;
  double              values[POINT_BATCH];

  PetscFunctionBegin;
  if (stored && !field->forcing) {
    PetscCall(PetscMalloc1(grid->points, &field->forcing));
    PetscCall(SampleGrid(grid, forcing, t, field->forcing));
  }
  if (stored) AddValues(SumView(sum), 0, grid->points, field->forcing);
  if (!problem->source && (!forced || stored)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt first = 0; first < grid->points; first += POINT_BATCH) {
    PointBatch batch;

    GridPoints(grid, first, &batch);
    if (forced && !stored) {
      PetscCall(forcing.function(batch.count, t, batch.x, values, forcing.ctx));
      AddValues(SumView(sum), first, batch.count, values);
    }
    if (problem->source) {
      PetscCall(problem->source(batch.count, t, batch.x, state + (ptrdiff_t)first * molt->dof,
                                values, problem->sourceCtx));
      AddValues(SumView(sum), first, batch.count, values);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleState(const Grid *grid, StateFunction f, View u, double values[])
{
  PetscFunctionBegin;
  for (PetscInt first = 0; first < grid->points; first += POINT_BATCH) {
    const PetscInt count = PetscMin(POINT_BATCH, grid->points - first);
    double         gathered[POINT_BATCH];

    for (PetscInt i = 0; i < count && u.stride != 1; i++)
      gathered[i] = u.values[(first + i) * u.stride];
    PetscCall(
        f.function(count, u.stride == 1 ? u.values + first : gathered, values + first, f.ctx));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
