/* Two strong-stability-preserving methods that PETSc lacks. */
#include "time/integrator.h"
#include "molt.h"

/* Shu-Osher form: v <- keep u + (1 - keep) (v + dt F(t + when dt, v)), starting from v = u. */
typedef struct {
  double keep, when;
} Stage;

static PetscErrorCode TakeStages(TS ts, PetscReal t, PetscReal dt, Vec u, Vec v, Vec f, int count,
                                 const Stage stages[])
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

/* The DM gets its vectors back even if a stage fails. */
static PetscErrorCode Step(TS ts, PetscReal t, PetscReal dt, Vec u, int count, const Stage stages[])
{
  DM  dm;
  Vec v, f;

  PetscFunctionBegin;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMGetGlobalVector(dm, &v));
  PetscCall(DMGetGlobalVector(dm, &f));
  const PetscErrorCode error = TakeStages(ts, t, dt, u, v, f, count, stages);
  PetscCall(DMRestoreGlobalVector(dm, &f));
  PetscCall(DMRestoreGlobalVector(dm, &v));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StepEuler(TS ts, PetscReal t, PetscReal dt, Vec u)
{
  static const Stage stages[] = {{0, 0}};

  return Step(ts, t, dt, u, 1, stages);
}

static PetscErrorCode StepRK33(TS ts, PetscReal t, PetscReal dt, Vec u)
{
  static const Stage stages[] = {{0, 0}, {3.0 / 4, 1}, {1.0 / 3, 0.5}};

  return Step(ts, t, dt, u, 3, stages);
}

PetscErrorCode RegisterSSPMethods(void)
{
  PetscFunctionBegin;
  PetscCall(TSSSPInitializePackage());
  PetscCall(PetscFunctionListAdd(&TSSSPList, MOLT_TSSSPEULER, StepEuler));
  PetscCall(PetscFunctionListAdd(&TSSSPList, MOLT_TSSSPRK33, StepRK33));
  PetscFunctionReturn(PETSC_SUCCESS);
}
