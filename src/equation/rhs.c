/* The right-hand side at one stage. */
#include "equation/curved/curved.h"
#include "equation/terms/terms.h"
#include "equation/wall/wall.h"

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
  PetscCall(PullTowardFarWalls(molt, field, u));
  PetscCall(AddFlow(molt, field, t, u, &sum));
  PetscCall(AddSources(molt, field, t, state, &sum));
  PetscCall(AddLaplacian(molt, field, u, &sum));
  SumView(&sum);
  SetPinnedRates(molt, field, rhs);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateFields(Molt molt, PetscReal t, const double state[], double rhs[])
{
  Field *const end = molt->fields + molt->dof;
  const double tolerance = molt->mode.frozen ? 0 : 1e-14 * molt->step.size;

  PetscFunctionBegin;
  for (Field *field = molt->fields; field < end; field++) {
    const View u = FieldView(molt->grid, state, field->index);

    EnterWalls(molt, field);
    if (molt->step.stage != 0 && !molt->mode.frozen) PetscCall(UpdateBounds(molt, field, t, state));
    if (!PinsHold(field, u, tolerance)) HoldPins(field, u);
  }
  for (Field *field = molt->fields; field < end; field++)
    if (field->problem.rateOf == NO_FIELD) PetscCall(EvaluateField(molt, field, t, state, rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The state is put back even if a callback fails. */
static PetscErrorCode EvaluateBox(Molt molt, PetscReal t, const double state[], double rhs[])
{
  PetscFunctionBegin;
  const PetscErrorCode error = EvaluateFields(molt, t, state, rhs);
  for (const Field *field = molt->fields; field < molt->fields + molt->dof; field++)
    ReleasePins(field, FieldView(molt->grid, state, field->index));
  PetscCall(error);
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
