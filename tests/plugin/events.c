/* The CFL number together with events, an application's own right-hand side, and TSStep(). The
   problem is u = sin(2 pi (x - t)) on 64 periodic points. */
#include "functions.h"

enum {
  POINTS = 64
};

static const double cfl = 2, eventTime = 0.1095;

static double Wave(double x, double y, double t)
{
  (void)y;
  return sin(2 * PETSC_PI * (x - t));
}

static PetscErrorCode Start(const char *integrator, Run *run)
{
  static OfPoint *const wave = Wave;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {POINTS}, .sides = "P", .integrator = integrator}, run));
  PetscCall(MoltSetVelocity(run->molt, 0, 0, 1));
  PetscCall(MoltSetCFL(run->molt, cfl));
  PetscCall(MoltProjectFunction(run->molt, 0, 0, CallOfPoint, (void *)&wave, run->u));
  PetscCall(TSSetMaxTime(run->ts, 0.5));
  PetscCall(TSSetMaxSteps(run->ts, 100));
  PetscFunctionReturn(0);
}

static PetscErrorCode Error(Run *run, double *error)
{
  static OfPoint *const wave = Wave;

  return RunError(run, CallOfPoint, (void *)&wave, error, NULL);
}

/* u at x = 0 falls through this value at eventTime, and later rises through it. */
static PetscErrorCode Indicator(TS ts, PetscReal t, Vec u, PetscReal value[], void *ctx)
{
  const PetscInt first = 0;

  (void)ts, (void)t, (void)ctx;
  PetscCall(VecGetValues(u, 1, &first, value));
  value[0] -= Wave(0, 0, eventTime);
  return 0;
}

static PetscErrorCode Record(TS ts, PetscInt count, PetscInt which[], PetscReal t, Vec u,
                             PetscBool forward, void *ctx)
{
  (void)ts, (void)count, (void)which, (void)u, (void)forward;
  if (*(double *)ctx == 0) *(double *)ctx = t;
  return 0;
}

static PetscErrorCode CheckEvent(const char *integrator)
{
  PetscInt  direction = 0, steps;
  PetscBool terminate = PETSC_FALSE;
  PetscReal end;
  double    found = 0, error;
  Run       run;

  PetscFunctionBeginUser;
  PetscCall(Start(integrator, &run));
  PetscCall(TSSetEventHandler(run.ts, 1, &direction, &terminate, Indicator, Record, &found));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(TSGetTime(run.ts, &end));
  PetscCall(TSGetStepNumber(run.ts, &steps));
  PetscCall(Error(&run, &error));
  CHECK(fabs(found - eventTime) < 1e-3 && fabs(end - 0.5) < 1e-12 && steps < 30 && error < 1e-2,
        "%s: an event is found at %.5f, and the run ends in %d steps with error %.1e", integrator,
        found, (int)steps, error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* The application's own term depends on time, and sums to zero over the run. */
static PetscErrorCode OwnTerms(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  PetscCall(VecSet(f, cos(2 * PETSC_PI * t)));
  return MoltAddRHS((Molt)ctx, ts, t, u, f);
}

static PetscErrorCode CheckFirstStep(TSType type, bool loop)
{
  PetscReal time;
  PetscInt  steps;
  TSAdapt   adapt;
  double    error;
  Run       run;

  PetscFunctionBeginUser;
  PetscCall(Start(NULL, &run));
  PetscCall(TSDestroy(&run.ts));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &run.ts));
  PetscCall(TSSetType(run.ts, type));
  PetscCall(TSSSPSetType(run.ts, TSSSPRK104));
  PetscCall(TSGetAdapt(run.ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetRHSFunction(run.ts, NULL, OwnTerms, run.molt));
  PetscCall(TSSetSolution(run.ts, run.u));
  PetscCall(TSSetTimeStep(run.ts, 0.4));
  PetscCall(TSSetMaxTime(run.ts, 0.5));
  PetscCall(TSSetExactFinalTime(run.ts, TS_EXACTFINALTIME_MATCHSTEP));
  if (!strcmp(type, TSEULER)) PetscCall(MoltSetCFL(run.molt, cfl / 16));
  const int expected = (int)(0.5 * POINTS / cfl) * (strcmp(type, TSEULER) ? 1 : 16);
  for (int step = 0; loop && step < expected; step++) PetscCall(TSStep(run.ts));
  if (!loop) PetscCall(TSSolve(run.ts, run.u));
  PetscCall(TSGetTime(run.ts, &time));
  PetscCall(TSGetStepNumber(run.ts, &steps));
  PetscCall(Error(&run, &error));
  CHECK(steps == expected && fabs(time - 0.5) < 1e-12 &&
            error < (strcmp(type, TSEULER) ? 1e-2 : 0.1),
        "%s, %s: MoltAddRHS() keeps the CFL number from the first step: %d steps, error %.1e", type,
        loop ? "TSStep" : "TSSolve", (int)steps, error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode NeverAccept(TS ts, PetscReal t, Vec u, PetscBool *accept)
{
  (void)ts, (void)u;
  *accept = (PetscBool)(t < eventTime);
  return 0;
}

static PetscErrorCode CheckDeadEnd(void)
{
  TSConvergedReason reason;
  PetscReal         time;
  double            error;
  Run               run;

  PetscFunctionBeginUser;
  PetscCall(Start(NULL, &run));
  PetscCall(TSSetErrorIfStepFails(run.ts, PETSC_FALSE));
  PetscCall(TSSetFunctionDomainError(run.ts, NeverAccept));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(TSGetConvergedReason(run.ts, &reason));
  PetscCall(TSGetTime(run.ts, &time));
  PetscCall(Error(&run, &error));
  CHECK(reason == TS_DIVERGED_STEP_REJECTED && fabs(time - eventTime) < 1e-6 && error < 1e-3,
        "a run that cannot go on stops at %.6f, with its last good state: error %.1e", time, error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  static const char *const integrators[] = {"rk104", "rk33", "diffusive", "3bs", "5dp"};
  static const TSType      types[] = {TSSSP, TSRK, TSEULER, MOLT_TSDIFFUSIVE};

  PetscFunctionBeginUser;
  for (int i = 0; i < COUNT(integrators); i++) PetscCall(CheckEvent(integrators[i]));
  for (int i = 0; i < 2 * COUNT(types); i++) PetscCall(CheckFirstStep(types[i / 2], i % 2));
  PetscCall(CheckDeadEnd());
  PetscFunctionReturn(0);
}
