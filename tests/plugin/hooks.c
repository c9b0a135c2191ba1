/* An application may change dt, reject a step, roll one back or call the right-hand side from any
   of a TS's hooks. The truth is the same run without the interference, or the exact solution. */
#include "linear.h"

static const char *const integrators[] = {"rk104", "rks3", "rk33", "diffusive", "3bs", "4", "5dp"};

static Linear DrivenHeat(const char *integrator)
{
  return (Linear){{1, {65}, .sides = "D", .integrator = integrator}, .q = 1, .k = {2 + 3 * I}};
}

static PetscErrorCode Distance(Vec a, Vec b, double *distance)
{
  Vec difference;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(a, &difference));
  PetscCall(VecWAXPY(difference, -1, a, b));
  PetscCall(VecNorm(difference, NORM_INFINITY, distance));
  PetscCall(VecDestroy(&difference));
  PetscFunctionReturn(0);
}

static double Alternating(PetscInt step)
{
  return step % 2 ? 1e-2 : 1e-4;
}

static PetscErrorCode AlternateNow(TS ts)
{
  PetscInt step;

  PetscCall(TSGetStepNumber(ts, &step));
  return TSSetTimeStep(ts, Alternating(step));
}

static PetscErrorCode AlternateInMonitor(TS ts, PetscInt step, PetscReal t, Vec u, void *ctx)
{
  (void)step, (void)t, (void)u, (void)ctx;
  return AlternateNow(ts);
}

static PetscErrorCode AlternateInStage(TS ts, PetscReal t)
{
  PetscInt step;

  (void)t;
  PetscCall(TSGetStepNumber(ts, &step));
  return TSSetTimeStep(ts, Alternating(step + 1));
}

enum {
  SEPARATE_SOLVES,
  PRE_STEP,
  POST_STEP,
  MONITOR,
  PRE_STAGE,
  STEP_LOOP,
  WAYS
};

static PetscErrorCode Alternate(Run *run, int way)
{
  const int steps = 20;

  PetscFunctionBeginUser;
  if (way == PRE_STEP) PetscCall(TSSetPreStep(run->ts, AlternateNow));
  if (way == POST_STEP) PetscCall(TSSetPostStep(run->ts, AlternateNow));
  if (way == MONITOR) PetscCall(TSMonitorSet(run->ts, AlternateInMonitor, NULL, NULL));
  if (way == PRE_STAGE) PetscCall(TSSetPreStage(run->ts, AlternateInStage));
  if (way != SEPARATE_SOLVES && way != STEP_LOOP) PetscCall(RunSteps(run, Alternating(0), steps));
  PetscCall(TSSetSolution(run->ts, run->u));
  PetscCall(TSSetMaxTime(run->ts, 1));
  for (int step = 0; step < steps && way == SEPARATE_SOLVES; step++)
    PetscCall(RunSteps(run, Alternating(step), 1));
  for (int step = 0; step < steps && way == STEP_LOOP; step++) {
    PetscCall(AlternateNow(run->ts));
    PetscCall(TSStep(run->ts));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckChangingStep(const char *integrator)
{
  Linear problem = DrivenHeat(integrator);
  Run    runs[WAYS];
  double error, distance, worst = 0;

  PetscFunctionBeginUser;
  for (int way = 0; way < WAYS; way++) {
    PetscCall(LinearCreate(&problem, &runs[way]));
    PetscCall(Alternate(&runs[way], way));
    PetscCall(Distance(runs[0].u, runs[way].u, &distance));
    worst = fmax(worst, distance);
  }
  PetscCall(RunError(&runs[0], LinearSolution, &problem, &error, NULL));
  CHECK(error < 2e-2 && worst < 1e-12, "%s: dt alternates from any hook: error %.1e, spread %.1e",
        integrator, error, worst);
  for (int way = 0; way < WAYS; way++) PetscCall(RunDestroy(&runs[way]));
  PetscFunctionReturn(0);
}

static PetscErrorCode CallRHS(TS ts, PetscReal t, Vec u)
{
  Vec f, other;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(u, &f));
  PetscCall(VecDuplicate(u, &other));
  PetscCall(VecAXPBY(other, 3, 0, u));
  PetscCall(TSComputeRHSFunction(ts, t, other, f));
  PetscCall(VecDestroy(&other));
  PetscCall(VecDestroy(&f));
  PetscFunctionReturn(0);
}

static PetscErrorCode CallBeforeStage(TS ts, PetscReal t)
{
  Vec u;

  PetscCall(TSGetSolution(ts, &u));
  return CallRHS(ts, t, u);
}

static PetscErrorCode CallAfterStage(TS ts, PetscReal t, PetscInt stage, Vec *values)
{
  return CallRHS(ts, t, values[stage]);
}

static PetscErrorCode CallInCheck(TS ts, PetscReal t, Vec u, PetscBool *accept)
{
  *accept = PETSC_TRUE;
  return CallRHS(ts, t, u);
}

static PetscErrorCode OwnTerms(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  PetscCall(VecZeroEntries(f));
  return MoltAddRHS((Molt)ctx, ts, t, u, f);
}

static PetscErrorCode CheckForeignCalls(const char *integrator, bool adds)
{
  Linear problem = DrivenHeat(integrator);
  Run    runs[2];
  double distance;

  PetscFunctionBeginUser;
  problem.swirl = 1;
  problem.rate = -1;
  for (int r = 0; r < 2; r++) {
    PetscCall(LinearCreate(&problem, &runs[r]));
    if (adds) PetscCall(TSSetRHSFunction(runs[r].ts, NULL, OwnTerms, runs[r].molt));
  }
  PetscCall(TSMonitorCancel(runs[1].ts));
  PetscCall(TSSetPreStage(runs[1].ts, CallBeforeStage));
  PetscCall(TSSetPostStage(runs[1].ts, CallAfterStage));
  PetscCall(TSSetFunctionDomainError(runs[1].ts, CallInCheck));
  for (int r = 0; r < 2; r++) PetscCall(RunSteps(&runs[r], 0.005, 6));
  PetscCall(Distance(runs[0].u, runs[1].u, &distance));
  CHECK(distance < 1e-13, "%s: calls from the hooks change nothing: %.1e", integrator, distance);
  for (int r = 0; r < 2; r++) PetscCall(RunDestroy(&runs[r]));
  PetscFunctionReturn(0);
}

/* From the third step on. PETSc then tries a quarter of the step. */
static PetscErrorCode RefuseLongSteps(TS ts, PetscReal t, Vec u, PetscBool *accept)
{
  PetscInt  step;
  PetscReal dt, start;

  (void)u;
  PetscCall(TSGetStepNumber(ts, &step));
  PetscCall(TSGetTimeStep(ts, &dt));
  PetscCall(TSGetTime(ts, &start));
  *accept = (PetscBool)(step < 2 || dt < 0.005 || t == start);
  return 0;
}

static PetscErrorCode CheckRejection(const char *integrator)
{
  Linear   problem = DrivenHeat(integrator);
  Run      runs[2];
  PetscInt rejections;
  double   distance;

  PetscFunctionBeginUser;
  for (int r = 0; r < 2; r++) PetscCall(LinearCreate(&problem, &runs[r]));
  PetscCall(RunSteps(&runs[0], 0.04, 2));
  PetscCall(RunSteps(&runs[0], 0.0025, 3));
  PetscCall(TSSetFunctionDomainError(runs[1].ts, RefuseLongSteps));
  PetscCall(RunSteps(&runs[1], 0.04, 5));
  PetscCall(TSGetStepRejections(runs[1].ts, &rejections));
  PetscCall(Distance(runs[0].u, runs[1].u, &distance));
  CHECK(rejections == 2 && distance < 1e-13, "%s: %d rejected steps leave no trace: %.1e",
        integrator, (int)rejections, distance);
  for (int r = 0; r < 2; r++) PetscCall(RunDestroy(&runs[r]));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckRollBack(const char *integrator)
{
  Linear problem = DrivenHeat(integrator);
  Run    runs[2];
  double distance;

  PetscFunctionBeginUser;
  for (int r = 0; r < 2; r++) {
    PetscCall(LinearCreate(&problem, &runs[r]));
    PetscCall(RunSteps(&runs[r], 0.01, 2));
  }
  PetscCall(TSSetTimeStep(runs[1].ts, 0.5));
  PetscCall(TSStep(runs[1].ts));
  PetscCall(TSRollBack(runs[1].ts));
  for (int r = 0; r < 2; r++) PetscCall(RunSteps(&runs[r], 0.005, 2));
  PetscCall(Distance(runs[0].u, runs[1].u, &distance));
  CHECK(distance < 1e-13, "%s: a step that is rolled back leaves no trace: %.1e", integrator,
        distance);
  for (int r = 0; r < 2; r++) PetscCall(RunDestroy(&runs[r]));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int i = 0; i < COUNT(integrators); i++) {
    PetscCall(CheckChangingStep(integrators[i]));
    PetscCall(CheckForeignCalls(integrators[i], false));
    PetscCall(CheckForeignCalls(integrators[i], true));
    PetscCall(CheckRejection(integrators[i]));
    PetscCall(CheckRollBack(integrators[i]));
  }
  PetscFunctionReturn(0);
}
