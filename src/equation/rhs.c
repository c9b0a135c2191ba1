/* The right-hand side at one stage. */
#include "equation/curved/curved.h"
#include "equation/terms/terms.h"
#include "equation/wall/wall.h"

/* Leaves state as it is if its pinned points have the stage's data, and otherwise points it at a
   copy that does. */
static PetscErrorCode MendPins(Molt molt, const Field *field, const double **state)
{
  const Grid  *grid = molt->grid;
  const double tolerance = molt->mode.frozen ? 0 : 1e-14 * molt->step.size;

  PetscFunctionBegin;
  if (PinsHold(field, FieldView(grid, *state, field->index), tolerance))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (!molt->state) PetscCall(PetscMalloc1(grid->points * grid->dof, &molt->state));
  PetscCall(PetscArraycpy(molt->state, *state, grid->points * grid->dof));
  *state = molt->state;
  SetPinnedValues(field, FieldView(grid, molt->state, field->index));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void EnterWalls(Molt molt, const Field *field)
{
  for (int side = 0; side < SIDES; side++)
    if (field->wall[side]) WallEnterStage(molt, field->wall[side]);
}

static PetscErrorCode EvaluateField(Molt molt, Field *field, PetscReal t, const double state[],
                                    double rhs[])
{
  const Grid *grid = molt->grid;
  const View  u = FieldView(grid, state, field->index);
  Sum         sum = {FieldView(grid, rhs, field->index), grid->points, molt->mode.adds};

  PetscFunctionBegin;
  if (IsWave(&field->problem)) SumStartWave(grid, &field->problem, state, rhs, &sum);
  for (int side = 0; side < SIDES; side++)
    if (field->wall[side]) PetscCall(PullTowardFarWall(molt, field, field->wall[side], u));
  PetscCall(AddSources(molt, field, t, state, &sum));
  PetscCall(AddFlow(molt, field, t, u, &sum));
  PetscCall(AddLaplacian(molt, field, u, &sum));
  SumView(&sum);
  SetPinnedRates(molt, field, rhs);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateBox(Molt molt, PetscReal t, const double state[], double rhs[])
{
  Field *const end = molt->fields + molt->dof;

  PetscFunctionBegin;
  for (Field *field = molt->fields; field < end; field++) {
    EnterWalls(molt, field);
    if (molt->step.stage != 0 && !molt->mode.frozen) PetscCall(UpdateBounds(molt, field, t, state));
    PetscCall(MendPins(molt, field, &state));
  }
  for (Field *field = molt->fields; field < end; field++)
    if (field->problem.rateOf == NO_FIELD) PetscCall(EvaluateField(molt, field, t, state, rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EvaluateRHS(Molt molt, PetscReal t, Vec u, Vec f)
{
  const double *state;
  double       *rhs;

  PetscFunctionBegin;
  PetscCall(GridCheckVector(molt->grid, u));
  PetscCall(GridCheckVector(molt->grid, f));
  PetscCheck(u != f, MoltComm(molt), PETSC_ERR_ARG_IDN, "u and f must be different vectors");
  PetscCall(PetscLogEventBegin(rhsEvent, molt, u, f, 0));
  PetscCall(VecGetArrayRead(u, &state));
  PetscCall(VecGetArray(f, &rhs));
  PetscCall(molt->curved ? CurvedRHS(molt, t, state, rhs) : EvaluateBox(molt, t, state, rhs));
  PetscCall(VecRestoreArray(f, &rhs));
  PetscCall(VecRestoreArrayRead(u, &state));
  PetscCall(PetscLogEventEnd(rhsEvent, molt, u, f, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
