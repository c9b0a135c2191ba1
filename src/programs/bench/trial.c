#include "trial.h"

PetscErrorCode ProblemCreateSolution(const Problem *problem, PetscReal t, Vec *u)
{
  DM da;

  PetscFunctionBeginUser;
  PetscCall(BoxCreateDM(&problem->box, &da));
  PetscCall(DMCreateGlobalVector(da, u));
  PetscCall(BoxFill(&problem->box, problem->solution, t, *u));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A count of steps, not a final time: round-off in the last dt would cost a peer a new matrix. */
PetscErrorCode TrialIntegrate(Trial *trial, TS ts)
{
  TSAdapt           adapt;
  TSConvergedReason reason;

  PetscFunctionBeginUser;
  PetscCall(TSSetTimeStep(ts, trial->problem->endTime / trial->steps));
  PetscCall(TSSetMaxSteps(ts, trial->steps));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSolve(ts, trial->u));
  trial->seconds = TimingNow() - trial->start;
  PetscCall(TSGetConvergedReason(ts, &reason));
  if (reason < 0) PetscCall(VecSet(trial->u, INFINITY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TrialIntegrateMolt(Trial *trial, Molt *molt)
{
  TS ts;

  PetscFunctionBeginUser;
  PetscCall(MoltSetErrorCheck(*molt, MOLT_ERROR_CHECK_OFF));
  PetscCall(MoltSetFromOptions(*molt));
  PetscCall(MoltCreateTS(*molt, &ts));
  PetscCall(TrialIntegrate(trial, ts));
  PetscCall(TSDestroy(&ts));
  PetscCall(MoltDestroy(molt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TrialSolveWithMolt(Trial *trial)
{
  Molt molt;

  PetscFunctionBeginUser;
  PetscCall(MoltCreate(trial->da, &molt));
  PetscCall(EquationSetTerms(trial->problem->equation, molt));
  PetscCall(TrialIntegrateMolt(trial, &molt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureError(Trial *trial)
{
  const NormType norm = trial->problem->norm;
  PetscReal      size = 1;

  PetscFunctionBeginUser;
  PetscCall(VecAXPY(trial->u, -1, trial->reference));
  PetscCall(VecNorm(trial->u, norm, &trial->error));
  if (norm == NORM_1) PetscCall(VecNorm(trial->reference, norm, &size));
  trial->error = isfinite(trial->error) ? trial->error / size : INFINITY;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StartSolver(void *ctx)
{
  Trial *trial = ctx;

  trial->start = TimingNow();
  return trial->solver(trial);
}

PetscErrorCode TrialRun(void *ctx, double *seconds)
{
  Trial *trial = ctx;

  PetscFunctionBeginUser;
  PetscCall(BoxCreateDM(&trial->problem->box, &trial->da));
  PetscCall(DMCreateGlobalVector(trial->da, &trial->u));
  PetscCall(VecCopy(trial->initial, trial->u));
  PetscCall(OptionsRunUnder(trial->method->options, trial->options, StartSolver, trial));
  PetscCall(MeasureError(trial));
  PetscCall(VecDestroy(&trial->u));
  PetscCall(DMDestroy(&trial->da));
  *seconds = trial->seconds;
  PetscFunctionReturn(PETSC_SUCCESS);
}
