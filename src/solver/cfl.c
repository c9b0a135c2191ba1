/* dt = cfl / sum over the axes of speed / h. */
#include "solver/watch.h"

/* A speed that is driven may be about to rise from almost nothing, so dt grows only this much. */
static const double mostGrowth = 10;

/* Round-off in a time that has been reached, and in the last step to one. */
static const double reached = 1e-12, lastStep = 1e-9;

/* The next time that a step must land on. */
static PetscErrorCode NextStop(TS ts, PetscReal *stop)
{
  const PetscReal *times;
  PetscInt         count;

  PetscFunctionBegin;
  *stop = PETSC_MAX_REAL;
  if (ts->exact_final_time != TS_EXACTFINALTIME_MATCHSTEP) PetscFunctionReturn(PETSC_SUCCESS);
  *stop = ts->max_time;
  PetscCall(GetEvaluationTimes(ts, &count, &times));
  for (PetscInt i = 0; i < count; i++)
    if (times[i] - ts->ptime > reached * fabs(times[i])) *stop = fmin(*stop, times[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether something outside the present state can raise a speed during a step. */
static bool IsDriven(const Equation *equation)
{
  return equation->structure.speedFromTime ||
         (equation->structure.speedFromState &&
          (HasPointwiseTerms(equation) || HasVaryingData(equation)));
}

/* While nothing moves, the planned step stands. */
static PetscErrorCode StepFromSpeeds(const Planner *planner, double *dt)
{
  const Scheme *scheme = &planner->scheme;
  double        fastest = 0, longest = PETSC_MAX_REAL;
  bool          hasSpeed = false;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < scheme->problem->dof; f++) {
    const Equation *equation = &scheme->equations[f];
    double          rate = 0;

    for (int d = 0; d < scheme->grid->dim; d++)
      rate += (scheme->choices[f].of[FIRST][d].bound + equation->structure.waveSpeed) /
              scheme->grid->axis[d].line.finestSpacing;
    fastest = fmax(fastest, rate);
    hasSpeed |= HasFlow(equation) || IsWave(equation);
    if (IsDriven(equation)) longest = mostGrowth * planner->step.dt;
  }
  PetscCheck(hasSpeed, scheme->grid->comm, PETSC_ERR_ARG_INCOMP,
             "-molt_cfl needs a speed, but the equation has no advection or wave: give dt instead");
  *dt = fastest > 0 ? fmin(scheme->problem->settings.cfl / fastest, longest) : planner->step.dt;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A dt that the application has set since the last step is a limit, and one that locates an event
   is left alone. */
PetscErrorCode ChooseStep(Watch *watch)
{
  TS        ts = watch->ts;
  Planner  *planner = watch->molt->planner;
  Request   request = {.mode = {.adds = watch->adds}};
  PetscReal dt, stop;

  PetscFunctionBegin;
  if (!watch->molt->problem.settings.cfl || watch->stepChosen || !IsInUse(watch) ||
      IS_LOCATING_EVENT(ts))
    PetscFunctionReturn(PETSC_SUCCESS);
  watch->stepChosen = true;
  PetscCall(RequestFromTS(ts, &request));
  PetscCall(PlannerBegin(planner, &request, ts->vec_sol));
  PetscCall(StepFromSpeeds(planner, &dt));
  if (watch->past.dt > 0 && (ts->steprollback || watch->askedDt > 0 ||
                             (ts->steps > 0 && request.dt != watch->past.nextDt)))
    dt = fmin(dt, request.dt);
  PetscCall(NextStop(ts, &stop));
  const double left = stop - request.time;
  PetscCall(TSSetTimeStep(ts, left < dt * (1 + lastStep) ? left : left < 2 * dt ? left / 2 : dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}
