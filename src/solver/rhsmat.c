/* The right-hand side as a MatShell. A nonlinear one is differenced about a state. */
#include "operator/probed.h"
#include "solver/attachment.h"
#include "solver/planner.h"
#include <petsc/private/tsimpl.h>

/* As shares of max |state|: the step of the central difference, which balances truncation and
   round-off, and the least range of values, since slopes are differenced within that. */
static const double differenceStep = 1e-5, leastRange = 1e-3;

static const char clockKey[] = "MoltClock";

/* A TS may hold the Mat, so the Mat must not hold the TS. They share this instead, which keeps the
   last step once the TS is gone. */
typedef struct {
  TS      ts;
  Request last;
  int     references;
} Clock;

typedef struct {
  Molt    molt;
  Clock  *clock;
  int64_t id;
  Vec     state, shifted, other; /* the last two only for a nonlinear equation */
  double  stateSize;
  Request probed; /* what the entries were last found for */
  int64_t probedGeneration;
} Linearisation;

static PetscErrorCode DropClock(Clock *clock)
{
  return --clock->references ? PETSC_SUCCESS : PetscFree(clock);
}

static PetscErrorCode StopClock(void *data)
{
  Clock *clock = (Clock *)data;

  clock->last.time = clock->ts->ptime;
  clock->last.dt = clock->ts->time_step;
  clock->ts = NULL;
  return DropClock(clock);
}

static PetscErrorCode HoldClock(TS ts, Clock **clock)
{
  PetscFunctionBegin;
  PetscCall(GetAttached((PetscObject)ts, clockKey, clock));
  if (!*clock) {
    PetscCall(PetscNew(clock));
    **clock = (Clock){.ts = ts, .references = 1};
    PetscCall(Attach((PetscObject)ts, clockKey, *clock, StopClock));
  }
  (*clock)->references++;
  PetscCall(RequestFromTS(ts, &(*clock)->last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brings the planner up to date, and says which step the product belongs to. */
static PetscErrorCode Update(const Linearisation *about, Request *request)
{
  Clock *clock = about->clock;

  PetscFunctionBegin;
  if (clock->ts) PetscCall(RequestFromTS(clock->ts, &clock->last));
  *request = clock->last;
  request->mode = (Mode){.homogeneous = !about->shifted, .frozen = true};
  request->owner = about->id;
  PetscCall(PlannerUpdate(about->molt->planner, &request->method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Plan(const Linearisation *about, const Request *request)
{
  Planner *planner = about->molt->planner;

  PetscFunctionBegin;
  PetscCall(PlannerBegin(planner, request, about->state));
  for (PetscInt f = 0; f < about->molt->problem.dof; f++) {
    Range *values = &planner->scheme.equations[f].values;

    values->most = fmax(values->most, values->least + leastRange * about->stateSize);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Difference(const Linearisation *about, const Stage *stage, Vec x, Vec y)
{
  Planner  *planner = about->molt->planner;
  PetscReal size;

  PetscFunctionBegin;
  PetscCall(VecNorm(x, NORM_INFINITY, &size));
  const double step = differenceStep * about->stateSize / (size > 0 ? size : 1);
  PetscCall(VecWAXPY(about->shifted, step, x, about->state));
  PetscCall(PlannerEvaluate(planner, stage, about->shifted, y));
  PetscCall(VecWAXPY(about->shifted, -step, x, about->state));
  PetscCall(PlannerEvaluate(planner, stage, about->shifted, about->other));
  PetscCall(VecAXPBY(y, -0.5 / step, 0.5 / step, about->other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat A, Vec x, Vec y)
{
  Linearisation *about;
  Request        request;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &about));
  Planner *planner = about->molt->planner;
  PetscCall(Update(about, &request));
  if (!IsPlanned(planner, &request)) PetscCall(Plan(about, &request));
  const Stage first = StageOf(&planner->step, 0, request.time);
  PetscCall(about->shifted ? Difference(about, &first, x, y)
                           : PlannerEvaluate(planner, &first, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasChanged(Mat A, bool *changed)
{
  Linearisation *about;
  Request        request;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &about));
  PetscCall(Update(about, &request));
  const int64_t generation = about->molt->planner->generation;
  *changed = request.time != about->probed.time || request.dt != about->probed.dt ||
             generation != about->probedGeneration;
  about->probed = request;
  about->probedGeneration = generation;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Mat A)
{
  Linearisation *about;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &about));
  PetscCall(VecDestroy(&about->state));
  PetscCall(VecDestroy(&about->shifted));
  PetscCall(VecDestroy(&about->other));
  PetscCall(DropClock(about->clock));
  PetscCall(MoltDestroy(&about->molt));
  PetscCall(PetscFree(about));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsLinear(const Problem *problem)
{
  for (PetscInt f = 0; f < problem->dof; f++)
    if (TermLacking(&problem->fields[f], LINEAR) || HasBoundaryFlux(&problem->fields[f]))
      return false;
  return true;
}

PetscErrorCode MoltCreateRHSMat(Molt molt, TS ts, Vec state, Mat *A)
{
  const ProbedOperations operations = {
      .multiply = Multiply, .hasChanged = HasChanged, .destroy = Destroy};
  Linearisation *about;

  PetscFunctionBegin;
  PetscCall(CheckMolt(molt));
  PetscCheck(ts, MoltComm(molt), PETSC_ERR_ARG_NULL, "The TS is NULL");
  const bool linear = IsLinear(&molt->problem);
  PetscCheck(linear || state, MoltComm(molt), PETSC_ERR_ARG_NULL,
             "The equation depends on u nonlinearly or through a source, so it needs a state");
  PetscCall(PetscNew(&about));
  PetscCall(PetscObjectReference((PetscObject)molt));
  about->molt = molt;
  about->id = NewOwner();
  PetscCall(HoldClock(ts, &about->clock));
  PetscCall(DMCreateGlobalVector(molt->problem.da, &about->state));
  if (!linear) {
    PetscCall(VecCopy(state, about->state));
    PetscCall(VecDuplicate(state, &about->shifted));
    PetscCall(VecDuplicate(state, &about->other));
    PetscCall(VecNorm(state, NORM_INFINITY, &about->stateSize));
    if (about->stateSize == 0) about->stateSize = 1;
  }
  PetscCall(ProbedShellCreate(molt->problem.da, operations, about, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}
