/* Follows the integrator through a step, and plans each step as it starts. */
#include "equation/curved/curved.h"
#include "equation/terms/terms.h"
#include "equation/wall/wall.h"
#include <float.h>

PetscErrorCode GetPositiveStep(TS ts, PetscReal *dt)
{
  PetscFunctionBegin;
  PetscCall(TSGetTimeStep(ts, dt));
  PetscCheck(*dt > 0 && isfinite(*dt), PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The time step dt must be positive and finite, but it is %g", *dt);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckFinite(Molt molt, TS ts, Vec u, double *size)
{
  const double *values;
  PetscInt      count, step;
  PetscReal     time;

  PetscFunctionBegin;
  PetscCall(GridCheckVector(molt->grid, u));
  PetscCall(VecGetLocalSize(u, &count));
  PetscCall(VecGetArrayRead(u, &values));
  const Range range = LocalRange(molt->grid, count, ArrayView(values));
  PetscCall(VecRestoreArrayRead(u, &values));
  *size = Largest(range);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, size, 1, MPI_DOUBLE, MPI_MAX, MoltComm(molt)));
  PetscCall(TSGetTime(ts, &time));
  PetscCall(TSGetStepNumber(ts, &step));
  PetscCheck(isfinite(*size), MoltComm(molt), PETSC_ERR_FP,
             "The solution has NaN or Inf at step %" PetscInt_FMT ", time %g", step, time);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanField(Molt molt, Field *field)
{
  const Preferences box = {0, 0};

  PetscFunctionBegin;
  PetscCall(ChooseAlphas(molt, field, box));
  PetscCall(FlowSetAlpha(molt, field));
  for (int d = 0; d < molt->dim && field->second[d]; d++) {
    PetscCall(DerivativeSetOrder(field->second[d], field->choice[SECOND][d].order));
    PetscCall(DerivativeSetAlpha(field->second[d], field->choice[SECOND][d].alpha));
  }
  for (int side = 0; side < SIDES; side++)
    if (field->wall[side]) PetscCall(WallPlan(molt, field, field->wall[side]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanBox(Molt molt, const double *state)
{
  PetscFunctionBegin;
  for (Field *field = molt->fields; field < molt->fields + molt->dof; field++) {
    for (int side = 0; side < SIDES; side++)
      if (field->wall[side]) PetscCall(WallStartStep(molt, field, field->wall[side], state));
    PetscCall(StartBounds(molt, field, state));
    PetscCall(PlanField(molt, field));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetStage(Molt molt, int stage, double t)
{
  Step *step = &molt->step;

  step->stage = stage;
  for (int r = 0; r < JET; r++) {
    const double taylor = r ? step->taylor[r - 1] * (t - step->time) / (step->dt * r) : 1;

    step->taylor[r] = taylor;
    step->weights[r] = stage >= 0 ? StageWeights(&molt->integrator, stage)[r] : taylor;
    step->lag[r] = step->lagRate[r] = 0;
    if (stage < 0) continue;
    /* The lag's sum over the step is spread out again, so that a wall still ends on its data. */
    const double total = molt->integrator.lag[molt->integrator.stages * JET + r];
    step->lag[r] = step->dt * (molt->integrator.lag[stage * JET + r] -
                               total * StageWeights(&molt->integrator, stage)[1]);
    step->lagRate[r] = step->dt * (taylor - step->weights[r] - total);
  }
}

PetscErrorCode UpdateIntegrator(Molt molt, TS ts)
{
  bool changed;

  PetscFunctionBegin;
  PetscCall(IntegratorUpdate(&molt->integrator, ts, &changed));
  for (PetscInt f = 0; f < molt->dof && changed; f++) molt->fields[f].budget.order[FIRST] = 0;
  molt->step.planned &= !changed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanStep(Molt molt, TS ts, PetscReal time, Vec u)
{
  Step         *step = &molt->step;
  const double *state;
  PetscInt      number;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(planEvent, molt, 0, 0, 0));
  PetscCall(EnsureSchemes(molt));
  PetscCall(UpdateIntegrator(molt, ts));
  PetscCall(GetPositiveStep(ts, &step->dt));
  PetscCall(TSGetStepNumber(ts, &number));
  molt->boundaryChanged &= !step->planned || number == step->number;
  step->number = number;
  PetscCall(CheckFinite(molt, ts, u, &step->size));
  step->time = time;
  step->mode = molt->mode;
  step->owner = 0;
  SetStage(molt, 0, time);
  PetscCall(VecGetArrayRead(u, &state));
  PetscCall(molt->curved ? CurvedPlan(molt, state) : PlanBox(molt, state));
  PetscCall(VecRestoreArrayRead(u, &state));
  step->planned = true;
  PetscCall(PetscLogEventEnd(planEvent, molt, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool IsPlannedFor(Molt molt, double time, double dt)
{
  const Step *step = &molt->step;

  return molt->built && step->planned && step->time == time && step->dt == dt &&
         !memcmp(&step->mode, &molt->mode, sizeof(Mode));
}

/* Stage times may repeat, so the stage that is due comes first. */
static int FindStage(const Integrator *integrator, int due, double start, double dt, double t)
{
  const double tolerance = 1e-9 * dt + 8 * DBL_EPSILON * fabs(t);

  if (due < integrator->stages && fabs(start + integrator->c[due] * dt - t) <= tolerance)
    return due;
  for (int stage = 0; stage < integrator->stages; stage++)
    if (fabs(start + integrator->c[stage] * dt - t) <= tolerance) return stage;
  return -1;
}

PetscErrorCode EnterStage(Molt molt, TS ts, PetscReal t, Vec u)
{
  PetscReal start, dt;
  Vec       solution = NULL;

  PetscFunctionBegin;
  PetscCall(UpdateIntegrator(molt, ts));
  PetscCall(TSGetTime(ts, &start));
  PetscCall(GetPositiveStep(ts, &dt));
  PetscCall(TSGetSolution(ts, &solution));
  const bool planned = IsPlannedFor(molt, start, dt);
  const int  stage = FindStage(&molt->integrator, planned ? molt->step.stage + 1 : 0, start, dt, t);

  if (stage < 0 && !(t > start && t < start + dt)) PetscCall(PlanStep(molt, ts, t, u));
  else if (stage == 0 || !planned)
    PetscCall(PlanStep(molt, ts, start, stage == 0 || !solution ? u : solution));
  SetStage(molt, stage, t);
  if (!molt->viewed) {
    molt->viewed = true;
    PetscCall(PetscObjectViewFromOptions((PetscObject)molt, NULL, "-molt_view"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
