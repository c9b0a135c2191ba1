/* The MatShells on bounded lines: the product plus the boundary part is the derivative, up to the
 * ends. */
#include "run.h"

typedef enum {
  NONE,
  EXACT,
  FITTED
} Corrections;

typedef struct {
  int    axis, order;
  double a, b; /* b includes the outward sign */
} Form;

/* u = exp(x - y / 2) */
static PetscErrorCode Derivative(PetscInt order, PetscInt n, PetscReal t,
                                 const PetscReal *const x[], PetscScalar value[], void *ctx)
{
  const Form *form = ctx;

  (void)t;
  for (PetscInt i = 0; i < n; i++)
    value[i] = pow(form->axis ? -0.5 : 1, (double)order) * exp(x[0][i] - x[1][i] / 2);
  return 0;
}

static PetscErrorCode FormValues(PetscInt n, PetscReal t, const PetscReal *const x[],
                                 PetscScalar value[], void *ctx)
{
  const Form *form = ctx;

  PetscCall(Derivative(form->order, n, t, x, value, ctx));
  for (PetscInt i = 0; i < n; i++) value[i] *= form->a + form->b * (form->axis ? -0.5 : 1);
  return 0;
}

static PetscErrorCode Error(Run *run, MoltOperatorType type, Form condition,
                            Corrections corrections, double alpha, double *error)
{
  const int axis = condition.axis;
  Form      u = {axis, 0, 1, 0}, exact = {axis, type == MOLT_OPERATOR_DXX ? 2 : 1, 1, 0};
  Vec       x;
  Mat       A;

  PetscFunctionBeginUser;
  PetscCall(MoltOperatorCreate(run->da, axis, type, &A));
  PetscCall(MoltOperatorSetAlpha(A, alpha));
  PetscCall(MoltOperatorSetBoundary(A, MOLT_SIDE_ALL, condition.a, condition.b));
  PetscCall(MoltOperatorSetFittedEnds(A, (PetscBool)(corrections == FITTED)));
  PetscCall(VecDuplicate(run->u, &x));
  PetscCall(MoltProjectFunction(run->molt, MOLT_ALL_FIELDS, 0, FormValues, &u, x));
  PetscCall(MatMult(A, x, run->u));
  for (int end = 0; end < 2; end++) {
    Form side = {axis, 0, condition.a, end ? condition.b : -condition.b};

    PetscCall(MoltOperatorAddBoundaryData(A, (MoltSide)(2 * axis + end), 0, FormValues,
                                          corrections == EXACT ? Derivative : NULL, &side, run->u));
  }
  PetscCall(RunError(run, FormValues, &exact, error, NULL));
  PetscCall(VecDestroy(&x));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckOperator(Run *run, MoltOperatorType type, Form condition)
{
  double error[3];

  PetscFunctionBeginUser;
  for (int c = NONE; c <= FITTED; c++)
    PetscCall(Error(run, type, condition, (Corrections)c, 30, &error[c]));
  CHECK(
      error[EXACT] < 2e-4 && error[FITTED] < 3e-4 && error[NONE] > 10 * error[FITTED],
      "operator %d on axis %d with a = %g, b = %g: error %.1e exact, %.1e fitted, %.1e uncorrected",
      type, condition.axis, condition.a, condition.b, error[EXACT], error[FITTED], error[NONE]);
  PetscFunctionReturn(0);
}

/* An application's own right-hand side, u_t = 2 (u_xx + u_yy), with alpha from the TS. */
static PetscErrorCode OwnHeat(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  Mat *A = ctx;

  PetscFunctionBeginUser;
  (void)t;
  for (int d = 0; d < 2; d++) PetscCall(MoltOperatorSetAlphaFromTS(A[d], ts, 2, 2));
  PetscCall(MatMult(A[0], u, f));
  PetscCall(MatMultAdd(A[1], u, f, f));
  PetscCall(VecScale(f, 2));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckOwnRightHandSide(void)
{
  double least, most;
  Mat    A[2];
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){.dim = 2, .points = {20}, .sides = "N"}, &run));
  for (int d = 0; d < 2; d++) {
    PetscCall(MoltOperatorCreate(run.da, d, MOLT_OPERATOR_DXX, &A[d]));
    PetscCall(MoltOperatorSetBoundary(A[d], MOLT_SIDE_ALL, 0, 1));
  }
  CHECK_ERROR(MatMult(A[0], run.u, run.u), "must be different");
  CHECK_ERROR(MoltOperatorSetOrder(A[0], 7), "k = 7 is out of range");
  CHECK_ERROR(MoltOperatorSetBoundary(A[0], MOLT_SIDE_YLO, 1, 0), "not an end");
  CHECK_ERROR(MoltOperatorAddBoundaryData(A[0], MOLT_SIDE_XLO, 0, NULL, NULL, NULL, run.u),
              "no alpha");
  PetscCall(TSSetRHSFunction(run.ts, NULL, OwnHeat, A));
  PetscCall(SetNoise(run.da, run.u));
  PetscCall(RunSteps(&run, 1e3, 10));
  PetscCall(VecMin(run.u, NULL, &least));
  PetscCall(VecMax(run.u, NULL, &most));
  CHECK(most - least < 1e-6, "an own right-hand side flattens noise at dt = 1e3: range %.1e",
        most - least);
  for (int d = 0; d < 2; d++) PetscCall(MatDestroy(&A[d]));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int spacing = UNIFORM; spacing <= STRETCHED; spacing++) {
    Run run;

    PetscCall(RunCreate((Layout){.dim = 2, .points = {61, 53}, .spacing = (Spacing)spacing}, &run));
    for (int axis = 0; axis < 2; axis++) {
      for (int type = MOLT_OPERATOR_DX_FROM_LOW; type <= MOLT_OPERATOR_DXX; type++)
        PetscCall(CheckOperator(&run, (MoltOperatorType)type, (Form){axis, 0, 1, 0}));
      PetscCall(CheckOperator(&run, MOLT_OPERATOR_DXX, (Form){axis, 0, 0, 1}));
      PetscCall(CheckOperator(&run, MOLT_OPERATOR_DXX, (Form){axis, 0, 2, 0.5}));
    }
    PetscCall(RunDestroy(&run));
  }
  PetscCall(CheckOwnRightHandSide());
  PetscFunctionReturn(0);
}
