/* Functions of position as vectors. */
#include "solver/planner.h"

static PetscErrorCode CheckGlobalVector(Molt molt, Vec v)
{
  PetscFunctionBegin;
  PetscCall(PlannerUpdateGrid(molt->planner));
  PetscCall(GridCheckVector(molt->planner->scheme.grid, v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ZeroOutside(Molt molt, Vec v)
{
  const Scheme *scheme = &molt->planner->scheme;
  double       *values;

  PetscFunctionBegin;
  if (!molt->problem.levelSet.function) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PlannerUpdateScheme(molt->planner));
  PetscCall(VecGetArray(v, &values));
  scheme->form->mask(scheme, values);
  PetscCall(VecRestoreArray(v, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltProjectFunction(Molt molt, PetscInt field, PetscReal t, MoltPointFn *fn,
                                   void *ctx, Vec u)
{
  Field  *first = NULL, *end = NULL;
  double *array, values[POINT_BATCH] = {0};

  PetscFunctionBegin;
  PetscCall(SelectFields(molt, field, &first, &end));
  PetscCall(CheckGlobalVector(molt, u));
  PetscCall(VecGetArray(u, &array));
  for (PetscInt point = 0; point < molt->planner->scheme.grid->points; point += POINT_BATCH) {
    PointBatch batch;

    GridPoints(molt->planner->scheme.grid, point, &batch);
    if (fn) PetscCall(fn(batch.count, t, batch.x, values, ctx));
    for (const Field *f = first; f < end; f++)
      for (PetscInt i = 0; i < batch.count; i++)
        array[(point + i) * molt->problem.dof + (f - molt->problem.fields)] = values[i];
  }
  PetscCall(VecRestoreArray(u, &array));
  PetscCall(ZeroOutside(molt, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltGetMask(Molt molt, Vec mask)
{
  PetscFunctionBegin;
  PetscCall(CheckMolt(molt));
  PetscCall(CheckGlobalVector(molt, mask));
  PetscCall(VecSet(mask, 1));
  PetscCall(ZeroOutside(molt, mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltGetVolumes(Molt molt, Vec volumes)
{
  double *values;

  PetscFunctionBegin;
  PetscCall(CheckMolt(molt));
  PetscCall(CheckGlobalVector(molt, volumes));
  PetscCall(PlannerUpdateScheme(molt->planner));
  PetscCall(VecGetArray(volumes, &values));
  SchemeVolumes(&molt->planner->scheme, values);
  PetscCall(VecRestoreArray(volumes, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
