/* What Molt says of a large error, and of NaN. */
#include "solver/error/error.h"

/* An explicit method of s stages is stable for a source's rate of about s / dt at best, and
   accurate only well below that. */
bool IsTooStiff(const Integrator *integrator, SourceRates sources, double dt)
{
  return integrator->kind == EXPLICIT && sources.fastest * dt > fmax(1, integrator->stages / 4.0);
}

PetscErrorCode PrintWarning(const Watch *watch)
{
  static const char *const causes[] = {
      [LONG_STEP] = "a step that is too long for the solution's changes. Give -ts_rtol 1e-3, or a "
                    "shorter step",
      [STIFF_SOURCE] = "a stiff source. Give -molt_form residual, or -ts_rtol 1e-3",
      [STEADY_FEATURE] =
          "a steady feature narrower than the kernel. Give -molt_form residual, or -ts_rtol 1e-3",
      [FACTORING] =
          "a step too long for the kernels. Leave out -molt_stage_solver, or give -ts_rtol 1e-3",
      [MISSED_DATA] = ", which changes within a step. Give -ts_rtol 1e-3, or a shorter step"};
  const Checks *checks = &watch->checks;
  char          text[400];

  snprintf(text, sizeof text,
           "Molt warning: the error in time is about %.0f%% of the solution's range at time %g. "
           "The likely cause is %s%s\n",
           100 * watch->molt->planner->history.estimate, checks->time,
           checks->cause == MISSED_DATA ? checks->missed : "", causes[checks->cause]);
  return PetscFPrintf(MoltComm(watch->molt), PETSC_STDERR, "%s", text);
}

PetscErrorCode ExplainNaN(Watch *watch, Vec start, double time, double dt, char text[], size_t size)
{
  Planner     *planner = watch->molt->planner;
  const Window window = {.from = time, .to = time + dt, .shortest = dt, .u = start};
  const Datum *broken;
  Scan         everywhere = {0};
  SourceRates  sources;

  PetscFunctionBegin;
  PetscCall(MeasureExtents(&planner->gauge, start));
  PetscCall(MeasureSourceRates(&planner->gauge, time, start, &sources));
  PetscCall(ScanSetUp(&everywhere, &planner->gauge, (Lookouts){INFINITY, INFINITY, true}));
  PetscCall(FindBrokenDatum(&everywhere, window, &broken));
  const bool stiff = !watch->controls && planner->scheme.form != &residualForm &&
                     (watch->checks.cause == STIFF_SOURCE ||
                      (!broken && IsTooStiff(&planner->integrator, sources, dt)));
  if (stiff) snprintf(text, size, "%s", stiffSourceHint);
  else if (broken) snprintf(text, size, "%s is NaN or Inf there", broken->name);
  else if (planner->scheme.warned) snprintf(text, size, "beta is above the stability limit");
  else if (watch->adds)
    snprintf(text, size, "the application's own terms may be stiff, or not defined there");
  else
    snprintf(text, size, "it may blow up, or leave the values for which the equation is defined");
  PetscCall(ScanReset(&everywhere));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FailWithNaN(Watch *watch, Vec start, double time, double dt)
{
  char cause[160];

  PetscFunctionBegin;
  PetscCall(ExplainNaN(watch, start, time, dt, cause, sizeof cause));
  SETERRQ(MoltComm(watch->molt), PETSC_ERR_FP,
          "The solution has NaN or Inf at step %" PetscInt_FMT ", time %g: %s",
          watch->ts->steps + 1, watch->ts->ptime, cause);
}
