/* Molt as the right-hand side of a TS. */
#include "equation/equation.h"

static const char moltKey[] = "Molt";

static PetscErrorCode Evaluate(Molt molt, TS ts, bool adds, PetscReal t, Vec u, Vec f)
{
  const Mode mode = {false, false, adds};

  PetscFunctionBegin;
  molt->mode = mode;
  PetscCall(EnterStage(molt, ts, t, u));
  PetscCall(EvaluateRHS(molt, t, u, f));
  molt->evaluations++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The callback and its context live on the DM, which two solvers may share, so the object comes
   from the TS. */
static PetscErrorCode RightHandSide(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  Molt molt;

  PetscFunctionBegin;
  (void)ctx;
  PetscCall(PetscObjectQuery((PetscObject)ts, moltKey, (PetscObject *)&molt));
  PetscCheck(molt, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "This TS shares its DM with one that has a Molt: call MoltAttachTS() on it too");
  PetscCall(Evaluate(molt, ts, false, t, u, f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The next time that a step must land on. */
static PetscErrorCode NextStop(TS ts, PetscReal time, PetscReal *stop)
{
  TSExactFinalTimeOption finalTime;
  const PetscReal       *span;
  PetscInt               count;

  PetscFunctionBegin;
  *stop = PETSC_MAX_REAL;
  PetscCall(TSGetExactFinalTime(ts, &finalTime));
  if (finalTime != TS_EXACTFINALTIME_MATCHSTEP) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetMaxTime(ts, stop));
  PetscCall(TSGetTimeSpan(ts, &count, &span));
  for (PetscInt i = 0; i < count; i++)
    if (span[i] - time > 1e-12 * fabs(span[i])) *stop = fmin(*stop, span[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether something outside the present state can raise a field's speed during a step. */
static bool IsDriven(Molt molt, const Problem *problem)
{
  bool nonlinear = false;

  for (int d = 0; d < molt->dim; d++) {
    if (problem->velocityFunction[d].function && !problem->steadyVelocity) return true;
    nonlinear |= HasNonlinearFlow(problem, d);
  }
  return nonlinear && (problem->source || HasVaryingData(problem));
}

/* dt = cfl / sum over the axes of speed / h. While nothing moves, the TS's own step stands. A speed
   that is driven may be about to rise from almost nothing, so dt then grows at most tenfold. */
static PetscErrorCode ChooseStep(Molt molt, TS ts, PetscReal time, Vec u)
{
  PetscReal fastest = 0, longest = PETSC_MAX_REAL, stop;
  bool      hasSpeed = false;

  PetscFunctionBegin;
  PetscCall(PlanStep(molt, ts, time, u));
  for (const Field *field = molt->fields; field < molt->fields + molt->dof; field++) {
    double rate = 0;

    for (int d = 0; d < molt->dim; d++) {
      rate += (field->choice[FIRST][d].bound + field->problem.waveSpeed) /
              molt->grid->axis[d].line.finestSpacing;
      hasSpeed |= field->choice[FIRST][d].order || IsWave(&field->problem);
    }
    fastest = fmax(fastest, rate);
    if (IsDriven(molt, &field->problem)) longest = 10 * molt->step.dt;
  }
  PetscCheck(hasSpeed, MoltComm(molt), PETSC_ERR_ARG_INCOMP,
             "-molt_cfl needs a speed, but the equation has no advection or wave: give dt instead");
  PetscCall(NextStop(ts, time, &stop));
  const double dt = fastest > 0 ? fmin(molt->settings.cfl / fastest, longest) : molt->step.dt;
  const double left = stop - time;
  PetscCall(TSSetTimeStep(ts, left < dt * (1 + 1e-9) ? left : left < 2 * dt ? left / 2 : dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSSolve() calls its monitors before each step and after the last; the other hooks are the user's.
 */
static PetscErrorCode BetweenSteps(TS ts, PetscInt step, PetscReal time, Vec u, void *ctx)
{
  TSConvergedReason reason;
  Molt              molt;
  PetscReal         dt;
  double            size;

  PetscFunctionBegin;
  (void)step, (void)ctx;
  PetscCall(PetscObjectQuery((PetscObject)ts, moltKey, (PetscObject *)&molt));
  PetscCall(TSGetConvergedReason(ts, &reason));
  if (reason != TS_CONVERGED_ITERATING) {
    PetscCall(EnsureGrid(molt));
    PetscCall(CheckFinite(molt, ts, u, &size));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (molt->settings.cfl) PetscCall(ChooseStep(molt, ts, time, u));
  /* A first stage kept from the last step would have the old alpha. */
  PetscCall(TSGetTimeStep(ts, &dt));
  if (dt != molt->step.dt) PetscCall(TSRestartStep(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The TS keeps the object alive. TSMonitorSet() ignores a monitor that it already has. */
static PetscErrorCode Watch(Molt molt, TS ts)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectCompose((PetscObject)ts, moltKey, (PetscObject)molt));
  PetscCall(TSMonitorSet(ts, BetweenSteps, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltAddRHS(Molt molt, TS ts, PetscReal t, Vec u, Vec f)
{
  PetscObject watched;

  PetscFunctionBegin;
  CHECK_MOLT(molt);
  PetscCheck(ts, MoltComm(molt), PETSC_ERR_ARG_NULL, "The TS is NULL");
  PetscCall(PetscObjectQuery((PetscObject)ts, moltKey, &watched));
  if (!watched) PetscCall(Watch(molt, ts));
  PetscCall(Evaluate(molt, ts, true, t, u, f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltAttachTS(Molt molt, TS ts)
{
  PetscBool hasDMDA;
  DM        dm;

  PetscFunctionBegin;
  CHECK_MOLT(molt);
  PetscCheck(ts, MoltComm(molt), PETSC_ERR_ARG_NULL, "The TS is NULL");
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMDA, &hasDMDA));
  if (!hasDMDA) PetscCall(TSSetDM(ts, molt->da));
  PetscCall(TSSetRHSFunction(ts, NULL, RightHandSide, NULL));
  PetscCall(Watch(molt, ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltCreateTS(Molt molt, TS *ts)
{
  const char *prefix;
  TSAdapt     adapt;

  PetscFunctionBegin;
  CHECK_MOLT(molt);
  PetscCall(TSCreate(MoltComm(molt), ts));
  PetscCall(PetscObjectGetOptionsPrefix((PetscObject)molt, &prefix));
  PetscCall(TSSetOptionsPrefix(*ts, prefix));
  PetscCall(TSSetDM(*ts, molt->da));
  PetscCall(TSSetType(*ts, TSSSP));
  PetscCall(TSSSPSetType(*ts, TSSSPRK104));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  /* An embedded error estimate cannot see the error that comes from alpha. */
  PetscCall(TSGetAdapt(*ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(MoltAttachTS(molt, *ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
