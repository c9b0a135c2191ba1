#include "operator/shell.h"
#include "grid/face.h"
#include "operator/closure.h"
#include <petsc/private/petscimpl.h>

const char *const sideNames[2 * AXES] = {"xlo", "xhi", "ylo", "yhi", "zlo", "zhi"};

static const char shellKey[] = "MoltOperatorGetShell_C";

typedef struct {
  DM          da;
  Grid       *grid;
  int         direction;
  Derivative *derivative;
  bool        fitted, fitsPlanned;
  EndFit      fit[2];
  double     *given; /* the data g at one end */
} Shell;

static PetscErrorCode GetShell(Mat A, Shell **shell)
{
  PetscErrorCode (*isMolt)(Mat, Shell **);

  PetscFunctionBegin;
  PetscCall(PetscObjectQueryFunction((PetscObject)A, shellKey, &isMolt));
  PetscCheck(isMolt, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_WRONG,
             "The Mat is not from MoltOperatorCreate()");
  PetscCall(MatShellGetContext(A, shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For a call that changes the operator. */
static PetscErrorCode EditShell(Mat A, Shell **shell)
{
  PetscFunctionBegin;
  PetscCall(GetShell(A, shell));
  (*shell)->fitsPlanned = false;
  PetscCall(PetscObjectStateIncrease((PetscObject)A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsSecond(const Shell *shell)
{
  return shell->derivative->type == MOLT_OPERATOR_DXX;
}

/* Whether the operator takes data at an end. */
static bool TakesData(const Shell *shell, int end)
{
  const Derivative *derivative = shell->derivative;

  return !DerivativeAxis(derivative)->line.periodic &&
         (IsSecond(shell) || end == UpwindEnd(derivative));
}

static PetscErrorCode Prepare(Shell *shell)
{
  const Derivative *derivative = shell->derivative;

  PetscFunctionBegin;
  PetscCheck(DerivativeAlpha(derivative) > 0, shell->grid->comm, PETSC_ERR_ARG_WRONGSTATE,
             "The operator has no alpha: call MoltOperatorSetAlphaFromTS() or "
             "MoltOperatorSetAlpha()");
  for (int end = LOW; end <= HIGH && shell->fitted && !shell->fitsPlanned; end++) {
    if (!TakesData(shell, end)) continue;
    if (IsSecond(shell)) PetscCall(PlanSecondFit(&shell->fit[end], derivative, end, 1, 0));
    else PetscCall(PlanFirstFit(&shell->fit[end], derivative, end));
  }
  shell->fitsPlanned = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets an end's data for u, with g from shell->given if useGiven is set and zero otherwise. */
static PetscErrorCode CloseEnd(Shell *shell, int end, View u, bool useGiven)
{
  Derivative *derivative = shell->derivative;
  const Axis *axis = DerivativeAxis(derivative);
  const End  *side = &derivative->end[end];

  PetscFunctionBegin;
  PetscCall(DerivativeEndData(derivative, end, 0, NULL));
  if (!shell->fitted || !TakesData(shell, end)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!IsSecond(shell)) {
    PetscCall(FitFirstEnd(&shell->fit[end], derivative, end, u));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (side->b == 0 && AxisOwnsEnd(axis, end)) FaceGather(axis, end, u, shell->given);
  else if (!useGiven) PetscCall(PetscArrayzero(shell->given, axis->lines));
  PetscCall(FitSecondEnd(&shell->fit[end], derivative, end, u, shell->given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat A, Vec x, Vec y)
{
  Shell        *shell;
  const double *in;
  double       *out;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &shell));
  PetscCall(Prepare(shell));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  for (PetscInt field = 0; field < shell->grid->dof; field++) {
    const View   u = FieldView(shell->grid, in, field);
    const Target target = {FieldView(shell->grid, out, field), 1, false};

    for (int end = LOW; end <= HIGH; end++) PetscCall(CloseEnd(shell, end, u, false));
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

PetscErrorCode ShellCreate(DM da, PetscInt axis, MoltOperatorType type, Mat *A)
{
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

  const PetscInt size = shell->grid->points * shell->grid->dof;
  PetscCall(MatCreateShell(comm, size, size, PETSC_DETERMINE, PETSC_DETERMINE, shell, A));
  PetscCall(MatShellSetOperation(*A, MATOP_MULT, SHELL_OPERATION(Multiply)));
  PetscCall(MatShellSetOperation(*A, MATOP_DESTROY, SHELL_OPERATION(Destroy)));
  PetscCall(PetscObjectComposeFunction((PetscObject)*A, shellKey, GetShell));
  PetscCall(MatSetDM(*A, da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellGetDerivative(Mat A, Derivative **derivative)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(GetShell(A, &shell));
  *derivative = shell->derivative;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorSetOrder(Mat A, PetscInt k)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(EditShell(A, &shell));
  PetscCall(DerivativeSetOrder(shell->derivative, k));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorSetAlpha(Mat A, PetscReal alpha)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(GetShell(A, &shell));
  if (alpha != DerivativeAlpha(shell->derivative)) PetscCall(EditShell(A, &shell));
  PetscCall(DerivativeSetAlpha(shell->derivative, alpha));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorSetStabilize(Mat A, PetscBool stabilize)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(EditShell(A, &shell));
  shell->derivative->stabilize = stabilize;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorSetFittedEnds(Mat A, PetscBool fitted)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(EditShell(A, &shell));
  shell->fitted = fitted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckRobin(MPI_Comm comm, const char side[], PetscReal a, PetscReal b)
{
  PetscFunctionBegin;
  PetscCheck(isfinite(a) && isfinite(b) && (a != 0 || b != 0), comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The Robin condition on side %s has a = %g and b = %g: they must be finite and not "
             "both zero",
             side, a, b);
  PetscCheck(a * b >= 0, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The Robin condition on side %s has a = %g and b = %g of opposite signs, which makes "
             "u grow: b multiplies the outward derivative",
             side, a, b);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSide(const Shell *shell, MoltSide side)
{
  const Axis *axis = DerivativeAxis(shell->derivative);

  PetscFunctionBegin;
  PetscCheck(side == MOLT_SIDE_ALL || (side >= 0 && (int)side / 2 == shell->direction),
             shell->grid->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The side is not an end of the operator's %c axis", axis->name);
  PetscCheck(side == MOLT_SIDE_ALL || !axis->line.periodic, shell->grid->comm, PETSC_ERR_ARG_WRONG,
             "Side %s takes no condition: the DMDA is periodic in %c", sideNames[side], axis->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool Names(MoltSide side, int end)
{
  return side == MOLT_SIDE_ALL || (int)side % 2 == end;
}

PetscErrorCode MoltOperatorSetBoundary(Mat A, MoltSide side, PetscReal a, PetscReal b)
{
  Shell *shell;

  PetscFunctionBegin;
  PetscCall(EditShell(A, &shell));
  PetscCall(CheckSide(shell, side));
  for (int end = LOW; end <= HIGH; end++) {
    const char *name = sideNames[2 * shell->direction + end];

    if (!Names(side, end)) continue;
    PetscCall(CheckRobin(shell->grid->comm, name, a, b));
    PetscCheck(IsSecond(shell) || b == 0, shell->grid->comm, PETSC_ERR_SUP,
               "A first derivative takes only a Dirichlet condition on side %s", name);
    shell->derivative->end[end].a = b == 0 ? 1 : a;
    shell->derivative->end[end].b = b;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The callbacks for one side's data. */
typedef struct {
  PetscReal         t;
  MoltPointFn      *g;
  MoltDerivativeFn *derivative;
  void             *ctx;
} SideData;

static PetscErrorCode SampleData(Shell *shell, int end, const SideData *source)
{
  const Axis *axis = DerivativeAxis(shell->derivative);

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(shell->given, axis->lines));
  for (PetscInt l = 0; l < axis->lines && source->g && AxisOwnsEnd(axis, end); l += POINT_BATCH) {
    PointBatch batch;

    FacePoints(shell->grid, axis, end, l, &batch);
    PetscCall(source->g(batch.count, source->t, batch.x, shell->given + l, source->ctx));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetExactData(Shell *shell, int end, const SideData *source)
{
  Derivative     *derivative = shell->derivative;
  const Axis     *axis = DerivativeAxis(derivative);
  const int       terms = source->derivative ? derivative->order + 1 : 1;
  ExactDerivative exact = {derivative, end, 0, source->derivative, source->ctx};
  double         *data;

  PetscFunctionBegin;
  PetscCall(DerivativeEndData(derivative, end, terms, &data));
  if (!data) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArraycpy(data, shell->given, axis->lines));
  for (PetscInt l = 0; l < axis->lines; l += POINT_BATCH) {
    PointBatch batch;

    FacePoints(shell->grid, axis, end, l, &batch);
    for (exact.term = 1; exact.term < terms; exact.term++)
      PetscCall(ExactEndData(batch.count, source->t, batch.x, data + exact.term * axis->lines + l,
                             &exact));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorAddBoundaryData(Mat A, MoltSide side, PetscReal t, MoltPointFn *g,
                                           MoltDerivativeFn *derivative, void *ctx, Vec f)
{
  const SideData source = {t, g, derivative, ctx};
  double         nothing = 0, *out;
  const View     zero = {&nothing, 0};
  Shell         *shell;

  PetscFunctionBegin;
  PetscCall(GetShell(A, &shell));
  PetscCall(CheckSide(shell, side));
  PetscCall(Prepare(shell));
  for (int end = LOW; end <= HIGH; end++) {
    const bool named = Names(side, end) && TakesData(shell, end);

    if (named) PetscCall(SampleData(shell, end, &source));
    if (named && !shell->fitted) PetscCall(SetExactData(shell, end, &source));
    else PetscCall(CloseEnd(shell, end, zero, named));
  }
  PetscCall(VecGetArray(f, &out));
  for (PetscInt field = 0; field < shell->grid->dof; field++) {
    const Target target = {FieldView(shell->grid, out, field), 1, true};

    PetscCall(DerivativeApply(shell->derivative, zero, target));
  }
  PetscCall(VecRestoreArray(f, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}
