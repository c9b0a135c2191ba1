#include "operator/shell.h"
#include <petsc/private/petscimpl.h>

const char *const sideNames[2 * AXES] = {"xlo", "xhi", "ylo", "yhi", "zlo", "zhi"};

static const char shellKey[] = "MoltOperatorGetShell_C";

PetscErrorCode ShellGet(Mat A, Shell **shell)
{
  PetscErrorCode (*isMolt)(Mat, Shell **);

  PetscFunctionBegin;
  PetscCall(PetscObjectQueryFunction((PetscObject)A, shellKey, &isMolt));
  PetscCheck(isMolt, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_WRONG,
             "The Mat is not from MoltOperatorCreate()");
  PetscCall(MatShellGetContext(A, shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellEdit(Mat A, Shell **shell)
{
  PetscFunctionBegin;
  PetscCall(ShellGet(A, shell));
  (*shell)->fitsPlanned = false;
  (*shell)->changed = true;
  PetscCall(PetscObjectStateIncrease((PetscObject)A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopySettings(const Derivative *from, Derivative *to)
{
  PetscFunctionBegin;
  to->order = from->order;
  to->stabilize = from->stabilize;
  for (int end = LOW; end <= HIGH; end++)
    to->end[end] = (End){.a = from->end[end].a, .b = from->end[end].b};
  if (from->alpha > 0) PetscCall(DerivativeSetAlpha(to, from->alpha));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If the new coordinates are refused, the shell stays as it was. */
static PetscErrorCode Rebuild(Shell *shell)
{
  Grid       *grid;
  Derivative *derivative;

  PetscFunctionBegin;
  PetscCall(GridCreate(shell->da, &grid));
  PetscCall(DerivativeCreate(grid, shell->direction, shell->derivative->type, &derivative));
  PetscCall(CopySettings(shell->derivative, derivative));
  PetscCall(DerivativeDestroy(&shell->derivative));
  PetscCall(GridDestroy(&shell->grid));
  shell->grid = grid;
  shell->derivative = derivative;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellGetCurrent(Mat A, Shell **shell)
{
  bool stale;

  PetscFunctionBegin;
  PetscCall(ShellGet(A, shell));
  PetscCall(GridIsStale((*shell)->grid, (*shell)->da, &stale));
  if (!stale) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ShellEdit(A, shell));
  PetscCall(Rebuild(*shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasChanged(Mat A, bool *changed)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellGetCurrent(A, &shell));
  *changed = shell->changed;
  shell->changed = false;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetAxis(Mat A, const Axis **axis)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellGet(A, &shell));
  *axis = DerivativeAxis(shell->derivative);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat A, Vec x, Vec y)
{
  Shell        *shell;
  const double *in;
  double       *out;

  PetscFunctionBegin;
  PetscCall(ShellGetCurrent(A, &shell));
  PetscCall(ShellPrepare(shell));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  for (PetscInt field = 0; field < shell->grid->dof; field++) {
    const View   u = FieldView(shell->grid, in, field);
    const Target target = {.view = FieldView(shell->grid, out, field), .scale = 1};

    for (int end = LOW; end <= HIGH; end++) PetscCall(ShellCloseEnd(shell, end, u, false));
    PetscCall(DerivativeApply(shell->derivative, u, target));
  }
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Mat A)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &shell));
  for (int end = LOW; end <= HIGH; end++) PetscCall(EndFitReset(&shell->fit[end]));
  PetscCall(PetscFree(shell->given));
  PetscCall(DerivativeDestroy(&shell->derivative));
  PetscCall(GridDestroy(&shell->grid));
  PetscCall(DMDestroy(&shell->da));
  PetscCall(PetscFree(shell));
  PetscCall(PetscObjectComposeFunction((PetscObject)A, shellKey, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A mirror has zero slope. */
static PetscErrorCode SetDefaultEnds(const Shell *shell)
{
  Derivative    *derivative = shell->derivative;
  DMBoundaryType boundary[AXES];

  PetscFunctionBegin;
  PetscCall(DMDAGetInfo(shell->da, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
                        &boundary[0], &boundary[1], &boundary[2], NULL));
  if (boundary[shell->direction] == DM_BOUNDARY_MIRROR && derivative->type == MOLT_OPERATOR_DXX)
    for (int end = LOW; end <= HIGH; end++) derivative->end[end] = (End){.a = 0, .b = 1};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellCreate(DM da, PetscInt axis, MoltOperatorType type, Mat *A)
{
  const ProbedOperations operations = {
      .multiply = Multiply, .hasChanged = HasChanged, .getAxis = GetAxis, .destroy = Destroy};
  MPI_Comm comm = PetscObjectComm((PetscObject)da);
  Shell   *shell;
  PetscInt dim;

  PetscFunctionBegin;
  PetscCall(CheckDMDA(da));
  PetscCall(DMGetDimension(da, &dim));
  PetscCheck(axis >= 0 && axis < dim, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "Axis %" PetscInt_FMT " is out of range: the DMDA has %" PetscInt_FMT, axis, dim);
  PetscCheck((unsigned)type <= MOLT_OPERATOR_DXX, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "Unknown operator type %d", (int)type);
  PetscCall(PetscNew(&shell));
  PetscCall(PetscObjectReference((PetscObject)da));
  shell->da = da;
  shell->direction = (int)axis;
  PetscCall(GridCreate(da, &shell->grid));
  PetscCall(DerivativeCreate(shell->grid, (int)axis, type, &shell->derivative));
  PetscCall(PetscMalloc1(shell->grid->axis[axis].lines, &shell->given));
  PetscCall(SetDefaultEnds(shell));
  PetscCall(ProbedShellCreate(da, operations, shell, A));
  PetscCall(PetscObjectComposeFunction((PetscObject)*A, shellKey, ShellGet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellGetDerivative(Mat A, Derivative **derivative)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellGetCurrent(A, &shell));
  *derivative = shell->derivative;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorSetOrder(Mat A, PetscInt k)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellEdit(A, &shell));
  PetscCall(DerivativeSetOrder(shell->derivative, k));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorSetAlpha(Mat A, PetscReal alpha)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellGet(A, &shell));
  if (alpha != shell->derivative->alpha) PetscCall(ShellEdit(A, &shell));
  PetscCall(DerivativeSetAlpha(shell->derivative, alpha));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorSetStabilize(Mat A, PetscBool stabilize)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellEdit(A, &shell));
  shell->derivative->stabilize = stabilize;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorSetFittedEnds(Mat A, PetscBool fitted)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(ShellEdit(A, &shell));
  shell->fitted = fitted;
  PetscFunctionReturn(PETSC_SUCCESS);
}
