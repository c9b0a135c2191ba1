/* Molt as the right-hand side of a TS. */
#include "solver/error/error.h"

/* Stage times may repeat, so the stage that is due comes first. */
static int FindStage(const Step *step, int due, double t)
{
  if (IsStageTime(step, due, t)) return due;
  for (int index = 0; index < step->integrator->stages; index++)
    if (IsStageTime(step, index, t)) return index;
  return NO_STAGE;
}

/* A call from one of the application's hooks is no stage, and leaves the plan as it is. A form that
   prepares its steps has been planned already. */
static PetscErrorCode EnterAttempt(const Watch *watch, Planner *planner, Request *request, double t,
                                   Vec u, Stage *stage)
{
  const Attempt *attempt = &watch->attempt;
  const bool     isFirst = !attempt->inHooks && attempt->stage <= 0;

  PetscFunctionBegin;
  request->owner = attempt->id;
  request->mayRetake =
      planner == watch->molt->planner && planner->built && !planner->scheme.form->prepare;
  request->purpose = PurposeOf(watch);
  request->number += watch->isLater;
  const bool planned = IsPlanned(planner, request);
  if (isFirst && t == request->time && !(planned && planner->scheme.form->prepare) &&
      planner->integrator.kind != NEWTON)
    PetscCall(PlannerBegin(planner, request, u));
  else if (!planned) PetscCall(PlannerBegin(planner, request, watch->ts->vec_sol));
  *stage = StageOf(&planner->step,
                   attempt->inHooks ? NO_STAGE : FindStage(&planner->step, attempt->stage, t), t);
  stage->mayReplan &= !attempt->inHooks;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Outside a step, a time within the one to come is taken for a stage of it, and any other for the
   start of a step. */
static PetscErrorCode EnterAlone(TS ts, Planner *planner, Request *request, double t, Vec u,
                                 Stage *stage)
{
  const Step coming = {
      .integrator = &planner->integrator, .time = request->time, .dt = request->dt};

  PetscFunctionBegin;
  PetscCall(PlannerUpdate(planner, &request->method));
  const bool planned = IsPlanned(planner, request);
  const int  index = planner->integrator.kind == EXPLICIT
                         ? FindStage(&coming, planned ? planner->lastStage + 1 : 0, t)
                         : NO_STAGE;
  if (index == NO_STAGE && !(t > coming.time && t < coming.time + coming.dt)) request->time = t;
  const bool starts = index == 0 || t == request->time;
  if (starts || !planned)
    PetscCall(PlannerBegin(planner, request, starts || !ts->vec_sol ? u : ts->vec_sol));
  planner->lastStage = index;
  *stage = StageOf(&planner->step, index, t);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A trial may overflow, and is then only rejected. Terms and solvers that would make an error of
   that must not see it. */
static PetscErrorCode CatchOverflow(Watch *watch, const Planner *planner, Vec f)
{
  bool looks = planner->scheme.form == &residualForm, finite = true;

  PetscFunctionBegin;
  for (PetscInt field = 0; field < planner->scheme.problem->dof; field++)
    looks |= planner->scheme.equations[field].tracksValues;
  if (looks) PetscCall(IsFinite(planner->scheme.grid, f, &finite));
  watch->attempt.lost = !finite;
  if (!finite) PetscCall(VecZeroEntries(f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evaluate(Watch *watch, Molt molt, bool adds, PetscReal t, Vec u, Vec f)
{
  Planner *planner = molt->planner;
  Request  request = {.mode = {.adds = adds}};
  Stage    stage;

  PetscFunctionBegin;
  PetscCall(TakeOverUnderway(watch));
  if (watch->phase == EMPTY_STEP || (watch->inTrial && watch->attempt.lost)) {
    PetscCall(VecZeroEntries(f));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  watch->adds = adds;
  watch->attempt.shared |= molt != watch->molt;
  PetscCall(RequestFromTS(watch->ts, &request));
  if (watch->phase == IN_ATTEMPT) PetscCall(EnterAttempt(watch, planner, &request, t, u, &stage));
  else PetscCall(EnterAlone(watch->ts, planner, &request, t, u, &stage));
  if (!planner->viewed) {
    planner->viewed = true;
    PetscCall(PetscObjectViewFromOptions((PetscObject)molt, NULL, "-molt_view"));
  }
  PetscCall(PlannerEvaluate(planner, &stage, u, f));
  planner->evaluations++;
  if (watch->inTrial) PetscCall(CatchOverflow(watch, planner, f));
  else if (watch->phase == IN_ATTEMPT && !watch->attempt.inHooks) watch->lastRate = f;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The callback and its context live on the DM, which two solvers may share, so the object comes
   from the TS. */
static PetscErrorCode RightHandSide(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  Watch *watch;

  PetscFunctionBegin;
  (void)ctx;
  PetscCall(GetWatch(ts, &watch));
  PetscCheck(watch, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE,
             "This TS shares its DM with one that has a Molt: call MoltAttachTS() on it too");
  PetscCall(Evaluate(watch, watch->molt, false, t, u, f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nothing depends on this monitor. It spares an empty step after the type has been set, and lets
   the other monitors see, and change, the dt that the CFL number gives. */
static PetscErrorCode BeforeStep(TS ts, PetscInt step, PetscReal time, Vec u, void *ctx)
{
  Watch *watch;

  PetscFunctionBegin;
  (void)step, (void)time, (void)u, (void)ctx;
  PetscCall(GetWatch(ts, &watch));
  TakeOverSteps(watch);
  watch->stepChosen = false;
  if (ts->reason == TS_CONVERGED_ITERATING) PetscCall(ChooseStep(watch));
  else PetscCall(WarnIfInaccurate(watch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The TS keeps the object alive. TSMonitorSet() ignores a monitor that it already has. */
static PetscErrorCode WatchTS(Molt molt, TS ts, bool attaches, Watch **watch)
{
  PetscFunctionBegin;
  PetscCall(CheckMolt(molt));
  PetscCheck(ts, MoltComm(molt), PETSC_ERR_ARG_NULL, "The TS is NULL");
  PetscCall(GetWatch(ts, watch));
  if (*watch && !attaches && ((*watch)->molt == molt || IsInUse(*watch)))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (!*watch) PetscCall(CreateWatch(ts, watch));
  PetscCall(PetscObjectReference((PetscObject)molt));
  PetscCall(MoltDestroy(&(*watch)->molt));
  (*watch)->molt = molt;
  (*watch)->attached = attaches;
  (*watch)->adds = !attaches;
  (*watch)->past = (Past){0};
  (*watch)->jacobianFor = 0;
  PetscCall(TSMonitorSet(ts, BeforeStep, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltAddRHS(Molt molt, TS ts, PetscReal t, Vec u, Vec f)
{
  Watch *watch;

  PetscFunctionBegin;
  PetscCall(WatchTS(molt, ts, false, &watch));
  PetscCall(Evaluate(watch, molt, true, t, u, f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltAttachTS(Molt molt, TS ts)
{
  PetscBool hasDMDA;
  Watch    *watch;
  DM        dm;

  PetscFunctionBegin;
  PetscCall(WatchTS(molt, ts, true, &watch));
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMDA, &hasDMDA));
  if (!hasDMDA) PetscCall(TSSetDM(ts, molt->problem.da));
  PetscCall(TSSetRHSFunction(ts, NULL, RightHandSide, NULL));
  watch->suggested = ts->usessnes;
  if (watch->suggested) PetscCall(SuggestStageSolver(ts));
  TakeOverSteps(watch);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SetDefaultIntegrator(TS ts, bool forResidualForm)
{
  PetscFunctionBegin;
  PetscCall(TSSetType(ts, forResidualForm ? TSROSW : TSSSP));
  PetscCall(TSSSPSetType(ts, TSSSPRK104));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltCreateTS(Molt molt, TS *ts)
{
  const char  *prefix;
  TSAdapt      adapt;
  MoltFormType form;
  Watch       *watch;

  PetscFunctionBegin;
  PetscCall(CheckMolt(molt));
  PetscCall(TSCreate(MoltComm(molt), ts));
  PetscCall(PetscObjectGetOptionsPrefix((PetscObject)molt, &prefix));
  PetscCall(TSSetOptionsPrefix(*ts, prefix));
  PetscCall(TSSetDM(*ts, molt->problem.da));
  PetscCall(MoltGetForm(molt, &form));
  PetscCall(SetDefaultIntegrator(*ts, form == MOLT_FORM_RESIDUAL));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSGetAdapt(*ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(MoltAttachTS(molt, *ts));
  PetscCall(GetWatch(*ts, &watch));
  watch->created = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}
