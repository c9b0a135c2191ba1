/* Two stiff systems, with no step given and with one that is too long. */
#include "truth.h"

/* ---- u_t = -u_x - k u + 2 k v, v_t = k u - 2 k v + 1, with k = 1e6 ---- */

static const double exchange = 1e6;

/* ctx is the field's number. */
static PetscErrorCode Exchange(PetscInt n, PetscReal t, const PetscReal *const x[],
                               const PetscScalar u[], PetscScalar s[], void *ctx)
{
  (void)t, (void)x;
  for (PetscInt i = 0; i < n; i++)
    s[i] =
        (*(const int *)ctx ? 1 : -1) * exchange * (u[2 * i] - 2 * u[2 * i + 1]) + *(const int *)ctx;
  return 0;
}

/* u + v moves at 2/3 of the speed, and u is 2/3 of it, to within 1 / k. ctx is u's share. */
static PetscErrorCode Relaxed(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                              void *ctx)
{
  for (PetscInt i = 0; i < n; i++)
    u[i] = *(const double *)ctx * (2 + sin(2 * PETSC_PI * (x[0][i] - 2 * t / 3)) + t);
  return 0;
}

static const int fields[] = {0, 1};

static PetscErrorCode CreateExchange(Run *run)
{
  static const double all = 1;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {200}, .fields = 2, .sides = "P"}, run));
  PetscCall(MoltSetVelocity(run->molt, 0, 0, 1));
  for (int f = 0; f < 2; f++) PetscCall(MoltSetSource(run->molt, f, Exchange, (void *)&fields[f]));
  PetscCall(VecZeroEntries(run->u));
  PetscCall(MoltProjectFunction(run->molt, 0, 0, Relaxed, (void *)&all, run->u));
  PetscCall(TSSetMaxTime(run->ts, 0.1));
  PetscCall(TSSetMaxSteps(run->ts, PETSC_MAX_INT));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckExchange(void)
{
  static const double share = 2.0 / 3;
  PetscInt            steps;
  double              error;
  Run                 run;

  PetscFunctionBeginUser;
  PetscCall(CreateExchange(&run));
  PetscCall(MoltSetAutomatic(run.molt, PETSC_TRUE));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(TSGetStepNumber(run.ts, &steps));
  PetscCall(RunError(&run, Relaxed, (void *)&share, &error, NULL));
  CHECK(error < 1e-3 && steps < 100, "the exchange has an error of %.1e after %d steps", error,
        (int)steps);
  PetscCall(RunDestroy(&run));

  PetscCall(CreateExchange(&run));
  PetscCall(TSSetTimeStep(run.ts, 1e-3));
  CHECK_ERROR(TSSolve(run.ts, run.u), "stiff source");
  PetscCall(MoltSetErrorCheck(run.molt, MOLT_ERROR_CHECK_OFF));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* ---- A Brusselator with q = 10, and a patch that feeds u ---- */

static PetscErrorCode Brusselator(PetscInt n, PetscReal t, const PetscReal *const x[],
                                  const PetscScalar u[], PetscScalar s[], void *ctx)
{
  (void)t;
  for (PetscInt i = 0; i < n; i++) {
    const double made = u[2 * i] * u[2 * i] * u[2 * i + 1] - 3.4 * u[2 * i];

    s[i] = *(const int *)ctx
               ? -made
               : made + 1 - u[2 * i] + 5 * (hypot(x[0][i] - 0.3, x[1][i] - 0.6) < 0.1);
  }
  return 0;
}

static PetscErrorCode Hump(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                           void *ctx)
{
  const double *s = x[1 - *(const int *)ctx];

  (void)t;
  for (PetscInt i = 0; i < n; i++)
    u[i] = (*(const int *)ctx ? 27 : 22) * pow(s[i] * (1 - s[i]), 1.5);
  return 0;
}

/* With no dt, Molt chooses. The results are u's least and greatest value, and the estimate. */
static PetscErrorCode SolveBrusselator(MoltFormType form, double dt, double results[3])
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){2, {32, 32}, .fields = 2, .sides = "PPPP"}, &run));
  PetscCall(MoltSetDiffusion(run.molt, MOLT_ALL_FIELDS, 10));
  for (int f = 0; f < 2; f++) {
    PetscCall(MoltSetSource(run.molt, f, Brusselator, (void *)&fields[f]));
    PetscCall(MoltProjectFunction(run.molt, f, 0, Hump, (void *)&fields[f], run.u));
  }
  PetscCall(MoltSetForm(run.molt, form));
  PetscCall(MoltSetAutomatic(run.molt, (PetscBool)(dt == 0)));
  PetscCall(MoltSetErrorCheck(run.molt, MOLT_ERROR_CHECK_QUIET));
  PetscCall(TSDestroy(&run.ts));
  PetscCall(MoltCreateTS(run.molt, &run.ts));
  if (dt > 0) PetscCall(TSSetTimeStep(run.ts, dt));
  PetscCall(TSSetMaxTime(run.ts, 2));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(VecStrideMin(run.u, 0, NULL, &results[0]));
  PetscCall(VecStrideMax(run.u, 0, NULL, &results[1]));
  PetscCall(MoltGetErrorEstimate(run.molt, &results[2]));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckBrusselator(void)
{
  double truth[3], chosen[3], given[3];

  PetscFunctionBeginUser;
  PetscCall(SolveBrusselator(MOLT_FORM_RESIDUAL, 0.002, truth));
  PetscCall(SolveBrusselator(MOLT_FORM_DEFAULT, 0, chosen));
  PetscCall(SolveBrusselator(MOLT_FORM_DEFAULT, 0.1, given));
  const double range = truth[1] - truth[0];
  CHECK(fabs(chosen[1] - chosen[0] - range) < 0.02 * range && fabs(chosen[1] - truth[1]) < 1e-3,
        "the Brusselator's u is in [%.5f, %.5f], and with short steps in [%.5f, %.5f]", chosen[0],
        chosen[1], truth[0], truth[1]);
  CHECK(given[2] > 0.01, "with dt = 0.1 it is in [%.5f, %.5f], and the estimate is %.2g", given[0],
        given[1], given[2]);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckExchange());
  PetscCall(CheckBrusselator());
  PetscFunctionReturn(0);
}
