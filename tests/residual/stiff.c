/* Two fields coupled by their sources, at long steps and with no Jacobian from the user. */
#include "formulas.h"

static int components[] = {0, 1};

static PetscErrorCode CreatePair(Layout layout, MoltSourceFn *source, Run *run)
{
  PetscFunctionBeginUser;
  layout.fields = 2;
  PetscCall(RunCreate(layout, run));
  PetscCall(MoltSetForm(run->molt, MOLT_FORM_RESIDUAL));
  for (int f = 0; f < 2; f++) PetscCall(MoltSetSource(run->molt, f, source, &components[f]));
  if (layout.integrator) PetscFunctionReturn(0);
  PetscCall(TSDestroy(&run->ts));
  PetscCall(MoltCreateTS(run->molt, &run->ts));
  PetscFunctionReturn(0);
}

static PetscErrorCode Exchange(PetscInt n, PetscReal t, const PetscReal *const x[],
                               const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)t, (void)x;
  for (PetscInt i = 0; i < n; i++) {
    const double rate = 1e6 * u[2 * i] - 2e6 * u[2 * i + 1];

    value[i] = *(int *)ctx ? rate + 1 : -rate;
  }
  return 0;
}

/* To 1e-5, u = 2 v, and their sum moves at 2/3 of u's speed. */
static double Carried(double x, double y, double t)
{
  (void)y;
  return 2 * (2 + t + sin(2 * PETSC_PI * (x - 2 * t / 3))) / 3;
}

/* All of the sum starts in u. */
static PetscErrorCode CheckExchange(const char sides[], const char integrator[])
{
  OfPoint *solution = Carried;
  double   error;
  Run      run;

  PetscFunctionBeginUser;
  PetscCall(CreatePair((Layout){1, {200}, .sides = sides, integrator}, Exchange, &run));
  PetscCall(MoltSetVelocity(run.molt, 0, 0, 1));
  PetscCall(MoltProjectFunction(run.molt, 0, 0, CallOfPoint, &solution, run.u));
  if (sides[0] == 'P') PetscCall(VecScale(run.u, 1.5));
  else {
    PetscCall(
        MoltSetBoundary(run.molt, 0, MOLT_SIDE_XLO, MOLT_BC_DIRICHLET, CallOfPoint, &solution));
    PetscCall(MoltProjectFunction(run.molt, 1, 0, CallOfPoint, &solution, run.u));
    PetscCall(VecStrideScale(run.u, 1, 0.5));
  }
  PetscCall(RunSteps(&run, 0.1 / 40, 40));
  PetscCall(RunError(&run, CallOfPoint, &solution, &error, NULL));
  CHECK(error < 2e-3, "an exchange at rate 1e6 in 40 steps, sides %s, %s: error %.1e", sides,
        integrator ? integrator : "rosw", error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

enum {
  N = 32
};

static const double q = 10, end = 0.5;

static double Reaction(int field, double x, double y, const double u[2])
{
  const double made = u[0] * u[0] * u[1] - 3.4 * u[0];
  const bool   inPatch = (x - 0.3) * (x - 0.3) + (y - 0.6) * (y - 0.6) < 0.01;

  return field ? -made : 1 - u[0] + made + 5 * inPatch;
}

static PetscErrorCode Brusselator(PetscInt n, PetscReal t, const PetscReal *const x[],
                                  const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)t;
  for (PetscInt i = 0; i < n; i++) value[i] = Reaction(*(int *)ctx, x[0][i], x[1][i], &u[2 * i]);
  return 0;
}

/* Five-point differences and forward Euler, within its limit. */
static void TakeShortSteps(double u[N][N][2])
{
  const int     steps = 25000;
  static double next[N][N][2];

  for (int step = 0; step < steps; step++) {
    for (int j = 0; j < N; j++)
      for (int i = 0; i < N; i++)
        for (int f = 0; f < 2; f++) {
          const double around = u[j][(i + 1) % N][f] + u[j][(i + N - 1) % N][f] +
                                u[(j + 1) % N][i][f] + u[(j + N - 1) % N][i][f];

          next[j][i][f] = u[j][i][f] + end / steps *
                                           (q * N * N * (around - 4 * u[j][i][f]) +
                                            Reaction(f, (double)i / N, (double)j / N, u[j][i]));
        }
    memcpy(u, next, sizeof next);
  }
}

static PetscErrorCode Range(Vec u, double *range)
{
  double least, most;

  PetscFunctionBeginUser;
  PetscCall(VecStrideMin(u, 0, NULL, &least));
  PetscCall(VecStrideMax(u, 0, NULL, &most));
  *range = most - least;
  PetscFunctionReturn(0);
}

static double Ridge(double x, double y, double t)
{
  (void)x, (void)t;
  return 22 * pow(y * (1 - y), 1.5);
}

static double CrossRidge(double x, double y, double t)
{
  return 27 * Ridge(y, x, t) / 22;
}

/* The ridges mix within a fortieth of the first step, which therefore misses the mean. */
static PetscErrorCode CheckBrusselator(void)
{
  OfPoint *initial[] = {Ridge, CrossRidge};
  double  *values, range, trueRange, distance;
  Vec      truth;
  Run      run;

  PetscFunctionBeginUser;
  PetscCall(CreatePair((Layout){2, {N}, .sides = "P"}, Brusselator, &run));
  PetscCall(MoltSetDiffusion(run.molt, MOLT_ALL_FIELDS, q));
  for (int f = 0; f < 2; f++)
    PetscCall(MoltProjectFunction(run.molt, f, 0, CallOfPoint, &initial[f], run.u));
  PetscCall(VecDuplicate(run.u, &truth));
  PetscCall(VecCopy(run.u, truth));
  for (int leg = 0; leg < 2; leg++) {
    PetscCall(VecCopy(truth, run.u));
    PetscCall(VecGetArray(truth, &values));
    TakeShortSteps((double(*)[N][2])values);
    PetscCall(VecRestoreArray(truth, &values));
    PetscCall(RunUntil(&run, 0.1, end));
    PetscCall(Range(run.u, &range));
    PetscCall(Range(truth, &trueRange));
    PetscCall(Distance(run.u, truth, &distance));
    CHECK(fabs(range / trueRange - 1) < 0.02 && (leg == 0 || distance < 0.05),
          "a Brusselator at dt = 0.1, from t = %g: u's range is %.4g for %.4g, error %.1e",
          leg * end, range, trueRange, distance);
  }
  PetscCall(VecDestroy(&truth));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode Robertson(PetscInt n, PetscReal t, const PetscReal *const x[],
                                const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)t, (void)x;
  for (PetscInt i = 0; i < n; i++) {
    const double first = u[2 * i], second = u[2 * i + 1], third = 1 - first - second;
    const double used = 0.04 * first - 1e4 * second * third;

    value[i] = *(int *)ctx ? used - 3e7 * second * second : -used;
  }
  return 0;
}

/* At the start the Jacobian has none of the stiffness. The values at t = 40 are the published ones.
 */
static PetscErrorCode CheckRobertson(const char integrator[])
{
  double first, second;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(CreatePair((Layout){1, {8}, .sides = "N", integrator}, Robertson, &run));
  PetscCall(MoltSetDiffusion(run.molt, MOLT_ALL_FIELDS, 1));
  PetscCall(VecStrideSet(run.u, 0, 1));
  PetscCall(TSSetTimeStep(run.ts, 0.4));
  PetscCall(TSSetMaxTime(run.ts, 40));
  PetscCall(TSSetExactFinalTime(run.ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(VecStrideMax(run.u, 0, NULL, &first));
  PetscCall(VecStrideMax(run.u, 1, NULL, &second));
  CHECK(fabs(first / 0.7158271 - 1) < 1e-3 && fabs(second / 9.185535e-6 - 1) < 1e-2,
        "Robertson's reactions at dt = 0.4, %s: %.7g and %.7g", integrator ? integrator : "rosw",
        first, second);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckExchange("P", NULL));
  PetscCall(CheckExchange("DO", NULL));
  PetscCall(CheckExchange("P", "rk104"));
  PetscCall(CheckBrusselator());
  PetscCall(CheckRobertson(NULL));
  PetscCall(CheckRobertson("rk104"));
  PetscFunctionReturn(0);
}
