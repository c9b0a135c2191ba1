/* Functions of position as vectors. */
#include "equation/curved/curved.h"

static PetscErrorCode CheckGlobalVector(Molt molt, Vec v)
{
  PetscFunctionBegin;
  PetscCall(EnsureGrid(molt));
  PetscCall(GridCheckVector(molt->grid, v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ZeroOutside(Molt molt, Vec v)
{
  PetscFunctionBegin;
  if (!molt->levelSet.function) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EnsureSchemes(molt));
  PetscCall(CurvedMask(molt, v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltProjectFunction(Molt molt, PetscInt field, PetscReal t, MoltPointFn *fn,
                                   void *ctx, Vec u)
{
  Field  *first, *end;
  double *array, values[POINT_BATCH] = {0};

  PetscFunctionBegin;
  PetscCall(SelectFields(molt, field, &first, &end));
  PetscCall(CheckGlobalVector(molt, u));
  PetscCall(VecGetArray(u, &array));
  for (PetscInt point = 0; point < molt->grid->points; point += POINT_BATCH) {
    PointBatch batch;

    GridPoints(molt->grid, point, &batch);
    if (fn) PetscCall(fn(batch.count, t, batch.x, values, ctx));
    for (const Field *f = first; f < end; f++)
      for (PetscInt i = 0; i < batch.count; i++)
        array[(point + i) * molt->dof + f->index] = values[i];
  }
  PetscCall(VecRestoreArray(u, &array));
  PetscCall(ZeroOutside(molt, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltGetMask(Molt molt, Vec mask)
{
  PetscFunctionBegin;
  CHECK_MOLT(molt);
  PetscCall(CheckGlobalVector(molt, mask));
  PetscCall(VecSet(mask, 1));
  PetscCall(ZeroOutside(molt, mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}
