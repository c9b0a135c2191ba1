#include "stepping.h"
#include "flags.h"
#include "integrators.h"

#define DEFAULT_DURATION 1.0
#define DEFAULT_STEPS    100
#define DEFAULT_CFL      1.0

/* A CFL number alone would take one huge step through a flow that starts from rest. This monitor
   follows Molt's, which has chosen the step by then. */
static PetscErrorCode LimitStep(TS ts, PetscInt step, PetscReal t, Vec u, void *longest)
{
  const PetscReal limit = *(const PetscReal *)longest;
  PetscReal       dt;

  PetscFunctionBeginUser;
  (void)step, (void)t, (void)u;
  PetscCall(TSGetTimeStep(ts, &dt));
  if (dt > limit * (1 + 1e-6)) PetscCall(TSSetTimeStep(ts, limit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SteppingCreateTS(const Terms *terms, Molt molt, PetscReal *dt, TS *ts)
{
  PetscReal   askedDt = 1, cfl;
  PetscBool   dtGiven, cflGiven;
  const char *type;

  PetscFunctionBeginUser;
  PetscCall(FlagReals("-ts_dt", 1, &askedDt, &dtGiven));
  PetscCall(FlagReals("-molt_cfl", 1, &cfl, &cflGiven));
  Require(askedDt > 0, "the time step -ts_dt must be positive, not %g", askedDt);

  const PetscBool defaultCFL = (PetscBool)(!dtGiven && !cflGiven && TermsHaveSpeed(terms));
  if (defaultCFL) PetscCall(MoltSetCFL(molt, DEFAULT_CFL));
  PetscCall(MoltSetFromOptions(molt));
  PetscCall(MoltCreateTS(molt, ts));
  PetscCall(FlagText("-ts_type", &type));
  if (type && strcmp(type, TSSSP) == 0) PetscCall(IntegratorSetRK104(*ts)); /* in either form */
  if (defaultCFL) PetscCall(TSMonitorSet(*ts, LimitStep, dt, NULL));
  PetscCall(TSSetMaxTime(*ts, PETSC_MAX_REAL));
  PetscCall(TSSetMaxSteps(*ts, PETSC_MAX_INT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTimeSpan(TS ts, PetscReal start)
{
  const PetscReal *times;
  PetscInt         count;

  PetscFunctionBeginUser;
  PetscCall(EvaluationTimes(ts, &count, &times));
  Require(!count || times[0] >= start - 1e-14 * fabs(start),
          "-ts_time_span begins at %g, before the run's start at t = %.15g", times[0], start);
  for (PetscInt i = 1; i < count; i++)
    Require(times[i] > times[i - 1],
            "-ts_time_span must increase, but %g follows %g; write decimals as 0.5", times[i],
            times[i - 1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SteppingComplete(TS ts, PetscReal *dt)
{
  PetscReal start, end;
  PetscInt  step, lastStep;

  PetscFunctionBeginUser;
  PetscCall(TSGetTime(ts, &start));
  PetscCall(TSGetMaxTime(ts, &end));
  PetscCall(TSGetStepNumber(ts, &step));
  PetscCall(TSGetMaxSteps(ts, &lastStep));
  PetscCall(CheckTimeSpan(ts, start));
  if (end == PETSC_MAX_REAL && lastStep == PETSC_MAX_INT) end = DEFAULT_DURATION;
  Require(end >= start, "the run starts at t = %g, past the final time %g; set -ts_max_time", start,
          end);
  Require(lastStep >= step,
          "the run starts at step %" PetscInt_FMT ", past -ts_max_steps, which counts from the "
          "first run's start",
          step);
  if (*dt == 0)
    *dt = (end > start && end < PETSC_MAX_REAL ? end - start : DEFAULT_DURATION) / DEFAULT_STEPS;
  PetscCall(FlagReals("-ts_dt", 1, dt, NULL));
  Require(start + *dt > start && (lastStep < PETSC_MAX_INT || (end - start) / *dt < 1e9),
          "the time step %g is too small to reach the final time", *dt);
  PetscCall(TSSetMaxTime(ts, end));
  PetscCall(TSSetTimeStep(ts, *dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SteppingRefine(TS ts, PetscInt halvings, PetscReal *dt)
{
  PetscInt lastStep;

  PetscFunctionBeginUser;
  *dt = ldexp(*dt, -(int)halvings);
  PetscCall(TSSetTimeStep(ts, *dt));
  PetscCall(TSGetMaxSteps(ts, &lastStep));
  if (lastStep <= PETSC_MAX_INT >> halvings) PetscCall(TSSetMaxSteps(ts, lastStep << halvings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SteppingWarnIfUnfinished(TS ts)
{
  TSConvergedReason reason;
  PetscReal         t, end;

  PetscFunctionBeginUser;
  PetscCall(TSGetConvergedReason(ts, &reason));
  PetscCall(TSGetTime(ts, &t));
  PetscCall(TSGetMaxTime(ts, &end));
  if (end < PETSC_MAX_REAL && reason != TS_CONVERGED_TIME && end - t > 1e-12 * fabs(end))
    PetscCall(
        ProgramWarn("-ts_max_steps stopped the run at t = %g, before the final time %g", t, end));
  PetscFunctionReturn(PETSC_SUCCESS);
}
