/* Error control and the estimate among the rest of a TS. The problem is
   u = e^(-pi^2 t) sin(pi x) + t^2 + t x^2 + x^4 / 12, with both walls driven. */
#include "truth.h"

static const double end = 0.3;

static PetscErrorCode Solution(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                               void *ctx)
{
  (void)ctx;
  for (PetscInt i = 0; i < n; i++)
    u[i] = exp(-PETSC_PI * PETSC_PI * t) * sin(PETSC_PI * x[0][i]) + t * t + t * PetscSqr(x[0][i]) +
           pow(x[0][i], 4) / 12;
  return 0;
}

static PetscErrorCode Start(const char *options, Run *run)
{
  PetscOptions own;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {41}, .sides = "DD"}, run));
  PetscCall(MoltSetDiffusion(run->molt, 0, 1));
  PetscCall(MoltSetBoundary(run->molt, 0, MOLT_SIDE_ALL, MOLT_BC_DIRICHLET, Solution, NULL));
  PetscCall(MoltProjectFunction(run->molt, 0, 0, Solution, NULL, run->u));
  PetscCall(TSDestroy(&run->ts));
  PetscCall(PetscOptionsCreate(&own));
  PetscCall(PetscOptionsInsertString(own, options));
  PetscCall(PetscOptionsPush(own));
  PetscCall(MoltSetFromOptions(run->molt));
  PetscCall(MoltCreateTS(run->molt, &run->ts));
  PetscCall(TSSetMaxTime(run->ts, end));
  PetscCall(TSSetFromOptions(run->ts));
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&own));
  PetscFunctionReturn(0);
}

static PetscErrorCode Finish(const char *what, double most, Run *run)
{
  double   error;
  PetscInt steps;

  PetscFunctionBeginUser;
  PetscCall(TSSolve(run->ts, run->u));
  PetscCall(RunError(run, Solution, NULL, &error, NULL));
  PetscCall(TSGetStepNumber(run->ts, &steps));
  CHECK(error < most, "%s: error %.1e in %d steps", what, error, (int)steps);
  PetscCall(RunDestroy(run));
  PetscFunctionReturn(0);
}

/* The first dt, PETSc's 0.1, would leave an error of 1e-3 or more. */
static PetscErrorCode CheckIntegrators(void)
{
  static const char *const ways[] = {"-ts_rtol 1e-5",
                                     "-ts_atol 1e-5",
                                     "-ts_rtol 1e-5 -ts_ssp_type rk33",
                                     "-ts_rtol 1e-5 -ts_ssp_type rks2",
                                     "-ts_rtol 1e-5 -ts_type diffusive",
                                     "-ts_rtol 1e-5 -ts_type rk",
                                     "-ts_rtol 1e-5 -ts_type rk -ts_rk_type 5dp -ts_adapt_type dsp",
                                     "-ts_rtol 1e-5 -molt_stencil_order 4",
                                     "-ts_rtol 1e-5 -molt_stencil_order 4 -ts_type ssp",
                                     "-ts_rtol 1e-5 -molt_stencil_order 4 -ts_type cn",
                                     "-ts_rtol 1e-6 -molt_stencil_order 4 -ts_type bdf",
                                     "-molt_automatic"};
  Run                      run;

  PetscFunctionBeginUser;
  for (int i = 0; i < COUNT(ways); i++) {
    PetscCall(Start(ways[i], &run));
    PetscCall(Finish(ways[i], 3e-5, &run));
  }
  PetscCall(Start("", &run));
  PetscCall(TSSetTolerances(run.ts, PETSC_DEFAULT, NULL, 1e-4, NULL));
  PetscCall(Finish("a tolerance that is PETSc's default", 1e-4, &run));
  PetscFunctionReturn(0);
}

static PetscErrorCode OwnRHS(TS ts, PetscReal t, Vec u, Vec f, void *molt)
{
  PetscFunctionBeginUser;
  PetscCall(VecZeroEntries(f));
  PetscCall(MoltAddRHS(molt, ts, t, u, f));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckOwnRHS(void)
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(Start("", &run));
  PetscCall(TSDestroy(&run.ts));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &run.ts));
  PetscCall(TSSetDM(run.ts, run.da));
  PetscCall(TSSetType(run.ts, TSRK));
  PetscCall(TSSetRHSFunction(run.ts, NULL, OwnRHS, run.molt));
  PetscCall(TSSetTolerances(run.ts, 1e-5, NULL, 1e-5, NULL));
  PetscCall(TSSetMaxTime(run.ts, end));
  PetscCall(TSSetExactFinalTime(run.ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(Finish("the application's own right-hand side", 3e-5, &run));
  PetscFunctionReturn(0);
}

static PetscErrorCode Restate(TS ts, PetscReal t)
{
  Molt molt;

  PetscFunctionBeginUser;
  (void)t;
  PetscCall(TSGetApplicationContext(ts, &molt));
  PetscCall(MoltSetDiffusion(molt, 0, 1));
  PetscFunctionReturn(0);
}

/* The left wall passes this value at t = 0.2. */
static PetscErrorCode Indicator(TS ts, PetscReal t, Vec u, PetscReal value[], void *ctx)
{
  const PetscInt first = 0;

  (void)ts, (void)t, (void)ctx;
  PetscCall(VecGetValues(u, 1, &first, value));
  value[0] -= 0.04;
  return 0;
}

static PetscErrorCode CheckHooks(void)
{
  PetscInt  direction = 1;
  PetscBool terminates = PETSC_TRUE;
  double    time;
  Run       run;

  PetscFunctionBeginUser;
  PetscCall(Start("-ts_rtol 1e-5", &run));
  PetscCall(TSSetApplicationContext(run.ts, run.molt));
  PetscCall(TSSetPreStage(run.ts, Restate));
  PetscCall(Finish("a hook that edits the problem", 3e-5, &run));
  PetscCall(Start("-ts_rtol 1e-5", &run));
  PetscCall(TSSetEventHandler(run.ts, 1, &direction, &terminates, Indicator, NULL, NULL));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(TSGetTime(run.ts, &time));
  CHECK(fabs(time - 0.2) < 1e-5, "an event is found at time %.7f", time);
  PetscCall(Finish("the rest of that run", 3e-5, &run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckInterpolation(void)
{
  Vec    exact;
  double error;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(Start("-ts_rtol 1e-5 -ts_type rk -ts_exact_final_time interpolate", &run));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(VecDuplicate(run.u, &exact));
  PetscCall(MoltProjectFunction(run.molt, 0, end, Solution, NULL, exact));
  PetscCall(Distance(run.u, exact, &error));
  CHECK(error < 3e-5, "interpolated to the final time: error %.1e", error);
  PetscCall(VecDestroy(&exact));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode RecordTime(TS ts, PetscInt step, PetscReal t, Vec u, void *times)
{
  (void)ts, (void)u;
  ((double *)times)[PetscMin(step, 199)] = t;
  return 0;
}

/* The halves of the accepted steps, taken as given ones, give the same result. */
static PetscErrorCode CheckNoTrace(const char *options, const char *given)
{
  double   times[200], distance;
  PetscInt steps, rejected;
  Run      run, again;

  PetscFunctionBeginUser;
  PetscCall(Start(options, &run));
  PetscCall(TSMonitorSet(run.ts, RecordTime, times, NULL));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(TSGetStepNumber(run.ts, &steps));
  PetscCall(TSGetStepRejections(run.ts, &rejected));
  PetscCall(Start(given, &again));
  PetscCall(TSSetSolution(again.ts, again.u));
  for (int i = 0; i < 2 * PetscMin(steps, 199); i++) {
    PetscCall(TSSetTimeStep(again.ts, (times[i / 2 + 1] - times[i / 2]) / 2));
    PetscCall(TSStep(again.ts));
  }
  PetscCall(Distance(run.u, again.u, &distance));
  CHECK(rejected > 0 && distance < 1e-12, "%s: %d rejections leave a trace of %.1e", options,
        (int)rejected, distance);
  PetscCall(RunDestroy(&run));
  PetscCall(RunDestroy(&again));
  PetscFunctionReturn(0);
}

static PetscErrorCode CountStage(TS ts, PetscReal t)
{
  int *count;

  PetscFunctionBeginUser;
  (void)t;
  PetscCall(TSGetApplicationContext(ts, &count));
  ++*count;
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckChecksAreUnseen(void)
{
  double   distance, error, estimate, unknown;
  int      stages = 0;
  PetscInt evaluations;
  Run      checked, plain;

  PetscFunctionBeginUser;
  PetscCall(Start("-molt_error_check quiet", &checked));
  PetscCall(Start("-molt_error_check off", &plain));
  PetscCall(TSSetApplicationContext(checked.ts, &stages));
  PetscCall(TSSetPreStage(checked.ts, CountStage));
  PetscCall(TSSolve(checked.ts, checked.u));
  PetscCall(TSSolve(plain.ts, plain.u));
  PetscCall(Distance(checked.u, plain.u, &distance));
  PetscCall(MoltGetRHSCount(checked.molt, &evaluations));
  CHECK(distance == 0 && stages == 30 && evaluations == 30,
        "three checked steps differ by %g, in %d stages", distance, stages);
  PetscCall(RunError(&checked, Solution, NULL, &error, NULL));
  PetscCall(MoltGetErrorEstimate(checked.molt, &estimate));
  PetscCall(MoltGetErrorEstimate(plain.molt, &unknown));
  CHECK(estimate > error / 2 && estimate < 10 * error && isnan(unknown),
        "their error is %.1e, and its estimate %.1e of the range", error, estimate);
  PetscCall(RunDestroy(&checked));
  PetscCall(RunDestroy(&plain));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckStops(void)
{
  const char *reason;
  double      error, time;
  Run         run;

  PetscFunctionBeginUser;
  PetscCall(Start("-ts_rtol 1e-9 -ts_adapt_dt_min 0.05 -ts_error_if_step_fails false", &run));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(MoltGetStopReason(run.molt, &reason));
  PetscCall(TSGetTime(run.ts, &time));
  PetscCall(RunError(&run, Solution, NULL, &error, NULL));
  CHECK(reason && strstr(reason, "-ts_adapt_dt_min") && time == 0 && error == 0,
        "a run that stops keeps its state: %s", reason);
  PetscCall(RunDestroy(&run));
  PetscCall(Start("-ts_rtol 1e-20", &run));
  CHECK_ERROR(TSSolve(run.ts, run.u), "cannot be met");
  CHECK_ERROR(MoltSetHistory(run.molt, 1, &time), "not from MoltGetHistory");
  CHECK_ERROR(MoltSetDataScan(run.molt, 100, 0), "at least one node");
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckIntegrators());
  PetscCall(CheckOwnRHS());
  PetscCall(CheckHooks());
  PetscCall(CheckInterpolation());
  PetscCall(CheckNoTrace("-ts_rtol 1e-6", "-molt_error_check off"));
  PetscCall(CheckNoTrace("-ts_rtol 1e-5 -molt_form residual",
                         "-molt_error_check off -molt_form residual"));
  PetscCall(CheckChecksAreUnseen());
  PetscCall(CheckStops());
  PetscFunctionReturn(0);
}
