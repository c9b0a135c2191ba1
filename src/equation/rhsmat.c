/* The right-hand side as a MatShell. A nonlinear one is differenced about a state. */
#include "equation/equation.h"
#include "operator/shell.h"

typedef struct {
  Molt   molt;
  TS     ts;
  Vec    state, shifted, other; /* the last two only for a nonlinear equation */
  double stateSize;
} Linearisation;

static bool EveryFieldIsLinear(Molt molt)
{
  for (PetscInt f = 0; f < molt->dof; f++)
    if (!IsLinear(&molt->fields[f].problem)) return false;
  return true;
}

/* A central difference, with the step that balances truncation and round-off. */
static PetscErrorCode Difference(const Linearisation *about, PetscReal time, Vec x, Vec y)
{
  PetscReal size;

  PetscFunctionBegin;
  PetscCall(VecNorm(x, NORM_INFINITY, &size));
  const double step = 1e-5 * about->stateSize / (size > 0 ? size : 1);
  PetscCall(VecWAXPY(about->shifted, step, x, about->state));
  PetscCall(EvaluateRHS(about->molt, time, about->shifted, y));
  PetscCall(VecWAXPY(about->shifted, -step, x, about->state));
  PetscCall(EvaluateRHS(about->molt, time, about->shifted, about->other));
  PetscCall(VecAXPBY(y, -0.5 / step, 0.5 / step, about->other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Slopes at a wall are differenced over a field's range of values, so that must cover the step. */
static PetscErrorCode Plan(const Linearisation *about, PetscReal time)
{
  Molt molt = about->molt;

  PetscFunctionBegin;
  PetscCall(PlanStep(molt, about->ts, time, about->state));
  for (Field *field = molt->fields; field < molt->fields + molt->dof; field++)
    field->values.most = fmax(field->values.most, field->values.least + 1e-3 * about->stateSize);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat A, Vec x, Vec y)
{
  Linearisation *about;
  PetscReal      time, dt;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &about));
  Molt       molt = about->molt;
  const Mode mode = {!about->shifted, true, false};
  molt->mode = mode;
  PetscCall(TSGetTime(about->ts, &time));
  PetscCall(TSGetTimeStep(about->ts, &dt));
  PetscCall(UpdateIntegrator(molt, about->ts));
  if (!IsPlannedFor(molt, time, dt) || molt->step.owner != ((PetscObject)A)->id)
    PetscCall(Plan(about, time));
  molt->step.owner = ((PetscObject)A)->id;
  PetscCall(about->shifted ? Difference(about, time, x, y) : EvaluateRHS(molt, time, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Mat A)
{
  Linearisation *about;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &about));
  PetscCall(VecDestroy(&about->state));
  PetscCall(VecDestroy(&about->shifted));
  PetscCall(VecDestroy(&about->other));
  PetscCall(TSDestroy(&about->ts));
  PetscCall(MoltDestroy(&about->molt));
  PetscCall(PetscFree(about));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltCreateRHSMat(Molt molt, TS ts, Vec state, Mat *A)
{
  Linearisation *about;
  PetscInt       size;

  PetscFunctionBegin;
  CHECK_MOLT(molt);
  PetscCheck(ts, MoltComm(molt), PETSC_ERR_ARG_NULL, "The TS is NULL");
  const bool linear = EveryFieldIsLinear(molt);
  PetscCheck(linear || state, MoltComm(molt), PETSC_ERR_ARG_NULL,
             "The equation depends on u nonlinearly or through a source, so it needs a state");
  PetscCall(PetscNew(&about));
  PetscCall(PetscObjectReference((PetscObject)molt));
  PetscCall(PetscObjectReference((PetscObject)ts));
  about->molt = molt;
  about->ts = ts;
  PetscCall(DMCreateGlobalVector(molt->da, &about->state));
  if (!linear) {
    PetscCall(VecCopy(state, about->state));
    PetscCall(VecDuplicate(state, &about->shifted));
    PetscCall(VecDuplicate(state, &about->other));
    PetscCall(VecNorm(state, NORM_INFINITY, &about->stateSize));
    if (about->stateSize == 0) about->stateSize = 1;
  }
  PetscCall(VecGetLocalSize(about->state, &size));
  PetscCall(MatCreateShell(MoltComm(molt), size, size, PETSC_DETERMINE, PETSC_DETERMINE, about, A));
  PetscCall(MatShellSetOperation(*A, MATOP_MULT, SHELL_OPERATION(Multiply)));
  PetscCall(MatShellSetOperation(*A, MATOP_DESTROY, SHELL_OPERATION(Destroy)));
  PetscCall(MatShellSetOperation(*A, MATOP_DUPLICATE, SHELL_OPERATION(RefuseDuplicate)));
  PetscCall(MatSetDM(*A, molt->da));
  PetscFunctionReturn(PETSC_SUCCESS);
}
