/* A fourth-order Runge-Kutta method for diffusion. Its 26 stages are stable on [-88, 0], which lets
   beta be seven times that of rk104. generators/diffusive.py makes the table. */
#include "time/integrator.h"
#include "molt.h"
#include <petsc/private/tsimpl.h>

enum {
  WORK_VECTORS = 3
};

/* v += dt (own F(v) + previous F(the stage before)), starting from v = u. */
typedef struct {
  double own, previous;
} Update;

static const Update stages[] = {
    {0.018263864051510325, 0},
    {0.011927101250855556, 0},
    {0.09695458013763378, 0},
    {0.014307283319209557, 0},
    {0.020340124923503185, 0},
    {0.050281468903522065, 0},
    {0.011464309060737391, 0},
    {0.031500164654943756, 0},
    {-0.12434903986117574, 0},
    {-0.20762315567611436, 0.48253579024585},
    {0.011646385277613969, 0},
    {0.015340168886738175, 0},
    {0.08440725450533822, 0},
    {0.046649566251676496, -0.3882859210393794},
    {0.08184642460664611, 0.4324144096239733},
    {0.013482661800856733, 0},
    {0.012316270955244056, 0},
    {-0.13681375440981927, 0},
    {-0.1517830322251825, 0.2187530822454764},
    {0.01663391118998365, 0},
    {0.02659597906980695, 0},
    {0.011374760606342247, 0},
    {0.28515108487966206, 0},
    {0.0718563940605706, -0.10865447936823305},
    {0.012828150217239645, 0},
    {0.03863819185497006, 0},
};

static PetscErrorCode TakeStages(TS ts, Vec v, Vec f, Vec previousF)
{
  double when = 0;

  PetscFunctionBegin;
  for (const Update *stage = stages; stage < stages + PETSC_STATIC_ARRAY_LENGTH(stages); stage++) {
    const double dt = ts->time_step, time = ts->ptime + when * dt;

    if (stage->previous != 0) {
      Vec spare = previousF;

      previousF = f;
      f = spare;
    }
    PetscCall(TSPreStage(ts, time));
    PetscCall(TSComputeRHSFunction(ts, time, v, f));
    if (stage->previous == 0) PetscCall(VecAXPY(v, stage->own * dt, f));
    else PetscCall(VecAXPBYPCZ(v, stage->own * dt, stage->previous * dt, 1, f, previousF));
    when += stage->own + stage->previous;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step(TS ts)
{
  const Vec *work = (const Vec *)ts->data;

  PetscFunctionBegin;
  PetscCall(VecCopy(ts->vec_sol, work[0]));
  PetscCall(TakeStages(ts, work[0], work[1], work[2]));
  PetscCall(ConcludeStep(ts, work[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(TS ts)
{
  Vec *work = (Vec *)ts->data;

  PetscFunctionBegin;
  PetscCall(VecDestroyVecs(WORK_VECTORS, &work));
  ts->data = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(TS ts)
{
  TSAdapt adapt;
  Vec    *work;

  PetscFunctionBegin;
  PetscCall(TSCheckImplicitTerm(ts));
  PetscCall(Reset(ts));
  PetscCall(VecDuplicateVecs(ts->vec_sol, WORK_VECTORS, &work));
  ts->data = work;
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptCandidatesClear(adapt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The type that this one replaces may have left a stale pointer. */
static PetscErrorCode Create(TS ts)
{
  ts->data = NULL;
  ts->ops->setup = SetUp;
  ts->ops->step = Step;
  ts->ops->reset = ts->ops->destroy = Reset;
  ts->default_adapt_type = TSADAPTNONE;
  return PETSC_SUCCESS;
}

PetscErrorCode RegisterDiffusiveMethod(void)
{
  return TSRegister(MOLT_TSDIFFUSIVE, Create);
}
