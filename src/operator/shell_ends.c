/* The conditions and the data at the ends of a MatShell's axis. */
#include "grid/face.h"
#include "operator/shell.h"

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

PetscErrorCode ShellPrepare(Shell *shell)
{
  const Derivative *derivative = shell->derivative;

  PetscFunctionBegin;
  PetscCheck(DerivativeAlpha(derivative) > 0, shell->grid->comm, PETSC_ERR_ARG_WRONGSTATE,
             "The operator has no alpha: call MoltOperatorSetAlphaFromTS() or "
             "MoltOperatorSetAlpha()");
  for (const End *side = derivative->end; side <= derivative->end + HIGH; side++) {
    const double least =
        side->b == 0 ? 0
                     : ROBIN_MARGIN * RobinLayerRate(side->a / side->b,
                                                     DerivativeAxis(derivative)->line.length);

    PetscCheck(derivative->alpha >= least, shell->grid->comm, PETSC_ERR_ARG_OUTOFRANGE,
               "A Robin condition with a = %g and b = %g of opposite signs needs an alpha of at "
               "least %g, but it is %g",
               side->a, side->b, least, derivative->alpha);
  }
  for (int end = LOW; end <= HIGH && shell->fitted && !shell->fitsPlanned; end++) {
    if (!TakesData(shell, end)) continue;
    if (IsSecond(shell)) PetscCall(PlanSecondFit(&shell->fit[end], derivative, end, 1, 0));
    else PetscCall(PlanFirstFit(&shell->fit[end], derivative, end));
  }
  shell->fitsPlanned = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShellCloseEnd(Shell *shell, int end, View u, bool useGiven)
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

PetscErrorCode CheckRobin(MPI_Comm comm, const char side[], PetscReal a, PetscReal b)
{
  PetscFunctionBegin;
  PetscCheck(isfinite(a) && isfinite(b) && (a != 0 || b != 0), comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The Robin condition on side %s has a = %g and b = %g: they must be finite and not "
             "both zero",
             side, a, b);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The layer is cosh(kappa x), with kappa tanh(kappa length / 2) <= -ratio, and coth y < 1 + 1 / y.
 */
double RobinLayerRate(double ratio, double length)
{
  return ratio < 0 ? sqrt(ratio * ratio / 4 - 2 * ratio / length) - ratio / 2 : 0;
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
  PetscCall(ShellEdit(A, &shell));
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
  ExactDerivative exact = {
      .derivative = derivative, .end = end, .function = source->derivative, .ctx = source->ctx};
  double *data;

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
  const SideData source = {.t = t, .g = g, .derivative = derivative, .ctx = ctx};
  double         nothing = 0, *out;
  const View     zero = {.values = &nothing, .stride = 0};
  Shell         *shell;

  PetscFunctionBegin;
  PetscCall(ShellGetCurrent(A, &shell));
  PetscCall(CheckSide(shell, side));
  PetscCall(GridCheckVector(shell->grid, f));
  PetscCall(ShellPrepare(shell));
  for (int end = LOW; end <= HIGH; end++) {
    const bool named = Names(side, end) && TakesData(shell, end);

    if (named) PetscCall(SampleData(shell, end, &source));
    if (named && !shell->fitted) PetscCall(SetExactData(shell, end, &source));
    else PetscCall(ShellCloseEnd(shell, end, zero, named));
  }
  PetscCall(VecGetArray(f, &out));
  for (PetscInt field = 0; field < shell->grid->dof; field++) {
    const Target target = {.view = FieldView(shell->grid, out, field), .scale = 1, .add = true};

    PetscCall(DerivativeApply(shell->derivative, zero, target));
  }
  PetscCall(VecRestoreArray(f, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}
