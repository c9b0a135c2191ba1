/* Strong-stability-preserving methods: forward Euler, SSPRK(3,3) of Shu and Osher (1988), and
   SSPRK(10,4) of Ketcheson (2008). */
#include "time/integrator.h"
#include "molt.h"
#include <petsc/private/tsimpl.h>

/* Shu-Osher form: v <- keep u + (1 - keep) (v + dt F(t + when dt, v)), starting from v = u. */
typedef struct {
  double keep, when;
} Update;

static PetscErrorCode TakeStages(TS ts, PetscReal t, PetscReal dt, Vec u, Vec v, Vec f, int count,
                                 const Update stages[])
{
  PetscFunctionBegin;
  PetscCall(VecCopy(u, v));
  for (int i = 0; i < count; i++) {
    const double time = t + stages[i].when * dt, share = 1 - stages[i].keep;

    PetscCall(TSPreStage(ts, time));
    PetscCall(TSComputeRHSFunction(ts, time, v, f));
    if (i + 1 < count) PetscCall(VecAXPBYPCZ(v, stages[i].keep, share * dt, share, u, f));
    else PetscCall(VecAXPBYPCZ(u, share, share * dt, 1 - share, v, f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSSSP's work vectors are private, so the DM's serve. It gets them back even if a stage fails. */
static PetscErrorCode Step(TS ts, PetscReal t, PetscReal dt, Vec u, int count,
                           const Update stages[])
{
  Vec v, f;

  PetscFunctionBegin;
  PetscCall(DMGetGlobalVector(ts->dm, &v));
  PetscCall(DMGetGlobalVector(ts->dm, &f));
  const PetscErrorCode error = TakeStages(ts, t, dt, u, v, f, count, stages);
  PetscCall(DMRestoreGlobalVector(ts->dm, &f));
  PetscCall(DMRestoreGlobalVector(ts->dm, &v));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StepEuler(TS ts, PetscReal t, PetscReal dt, Vec u)
{
  static const Update stages[] = {{0, 0}};

  return Step(ts, t, dt, u, 1, stages);
}

static PetscErrorCode StepRK33(TS ts, PetscReal t, PetscReal dt, Vec u)
{
  static const Update stages[] = {{0, 0}, {3.0 / 4, 1}, {1.0 / 3, 0.5}};

  return Step(ts, t, dt, u, 3, stages);
}

PetscErrorCode ConcludeStep(TS ts, Vec v)
{
  const PetscReal end = ts->ptime + ts->time_step;
  PetscReal       next;
  PetscBool       accepted;

  PetscFunctionBegin;
  PetscCall(VecSwap(v, ts->vec_sol));
  PetscCall(TSPostStage(ts, end, 0, &ts->vec_sol));
  PetscCall(TSAdaptCheckStage(ts->adapt, ts, end, ts->vec_sol, &accepted));
  if (accepted) PetscCall(TSAdaptChoose(ts->adapt, ts, ts->time_step, NULL, &next, &accepted));
  if (accepted) {
    ts->ptime += ts->time_step;
    ts->time_step = next;
  } else ts->reason = TS_DIVERGED_STEP_REJECTED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ten Euler steps of dt / 6, with one blend half-way and one at the end. */
PetscErrorCode StepRK104(TS ts, const Vec work[2], Vec spare)
{
  static const int sixths[] = {0, 1, 2, 3, 4, 2, 3, 4, 5, 6};
  const double     dt = ts->time_step;
  Vec              v = work[0], f = work[1];

  PetscFunctionBegin;
  PetscCall(VecCopy(ts->vec_sol, v));
  for (int i = 0; i < 10; i++) {
    const double time = ts->ptime + sixths[i] / 6.0 * dt;

    PetscCall(TSPreStage(ts, time));
    PetscCall(TSComputeRHSFunction(ts, time, v, f));
    if (i < 9) PetscCall(VecAXPY(v, dt / 6, f));
    if (i != 4) continue;
    PetscCall(VecAXPBYPCZ(spare, 1.0 / 25, 9.0 / 25, 0, ts->vec_sol, v));
    PetscCall(VecAXPBY(v, 15, -5, spare));
  }
  PetscCall(VecAXPBYPCZ(spare, 3.0 / 5, dt / 10, 1, v, f));
  PetscCall(ConcludeStep(ts, spare));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RegisterSSPMethods(void)
{
  PetscFunctionBegin;
  PetscCall(TSSSPInitializePackage());
  PetscCall(PetscFunctionListAdd(&TSSSPList, MOLT_TSSSPEULER, StepEuler));
  PetscCall(PetscFunctionListAdd(&TSSSPList, MOLT_TSSSPRK33, StepRK33));
  PetscFunctionReturn(PETSC_SUCCESS);
}
