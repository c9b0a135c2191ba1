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

/* The trapezoid rule's weight. */
static double Width(const Line *line, PetscInt i)
{
  const bool first = !line->periodic && i == 0, last = !line->periodic && i == line->count - 1;

  return (LinePoint(line, i + !last) - LinePoint(line, i - !first)) / 2;
}

PetscErrorCode MoltGetVolumes(Molt molt, Vec volumes)
{
  double *values;

  PetscFunctionBegin;
  PetscCall(CheckMolt(molt));
  PetscCall(CheckGlobalVector(molt, volumes));
  PetscCall(PlannerUpdateScheme(molt->planner));
  const Scheme *scheme = &molt->planner->scheme;
  const Grid   *grid = scheme->grid;
  PetscCall(VecGetArray(volumes, &values));
  if (scheme->form->weigh) scheme->form->weigh(scheme, values);
  else
    for (PetscInt i = 0; i < grid->points * grid->dof; i++) {
      values[i] = 1;
      for (const Axis *axis = grid->axis; axis < grid->axis + grid->dim; axis++)
        values[i] *= Width(&axis->line, axis->first + i / grid->dof / axis->inner % axis->rows);
    }
  PetscCall(VecRestoreArray(volumes, &values));
  PetscCall(ZeroOutside(molt, volumes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
