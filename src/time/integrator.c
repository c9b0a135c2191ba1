#include "time/integrator.h"
#include "line/polynomial.h"
#include "molt.h"

/* The TS's type, subtype and stage count. */
typedef struct {
  TSType      type;
  const char *subtype;
  PetscInt    stages;
} Method;

static PetscErrorCode GetMethod(TS ts, Method *method)
{
  PetscBool isSSP, isRK, hasNoSubtype;

  PetscFunctionBegin;
  PetscCall(TSGetType(ts, &method->type));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSSSP, &isSSP));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSRK, &isRK));
  PetscCall(
      PetscObjectTypeCompareAny((PetscObject)ts, &hasNoSubtype, TSEULER, MOLT_TSDIFFUSIVE, ""));
  PetscCheck(isSSP || isRK || hasNoSubtype, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "Molt needs an explicit integrator (-ts_type ssp, diffusive, rk or euler), not %s",
             method->type ? method->type : "a TS with no type");
  if (isRK) PetscCall(TSRKGetType(ts, &method->subtype));
  if (isSSP) PetscCall(TSSSPGetType(ts, &method->subtype));
  if (isSSP && (!strcmp(method->subtype, TSSSPRKS2) || !strcmp(method->subtype, TSSSPRKS3))) {
    PetscCall(TSSSPGetNumStages(ts, &method->stages));
    PetscCheck(method->stages >= (strcmp(method->subtype, TSSSPRKS2) ? 4 : 1),
               PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
               "-ts_ssp_type %s cannot have %" PetscInt_FMT " stages", method->subtype,
               method->stages);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Call i returns the i-th unit vector, so from zero and with dt = 1 its input is row i of A. */
static PetscErrorCode RecordStage(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  Integrator   *integrator = (Integrator *)ctx;
  const int     stage = integrator->stages++;
  const double *row;
  double       *unit;
  PetscInt      size;

  PetscFunctionBegin;
  (void)ts;
  PetscCall(VecZeroEntries(f));
  if (!integrator->a) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetSize(u, &size));
  integrator->c[stage] = t;
  PetscCall(VecGetArrayRead(u, &row));
  PetscCall(PetscArraycpy(integrator->a + stage * size, row, size));
  PetscCall(VecRestoreArrayRead(u, &row));
  PetscCall(VecGetArray(f, &unit));
  unit[stage] = 1;
  PetscCall(VecRestoreArray(f, &unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the stages and, once there is room for it, records the tableau. */
static PetscErrorCode TakeStep(Integrator *integrator, const Method *method)
{
  const PetscInt size = PetscMax(integrator->stages, 1);
  const double  *weights;
  TS             ts;
  TSAdapt        adapt;
  Vec            u;

  PetscFunctionBegin;
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, size, &u));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetOptionsPrefix(ts, "molt_probe_"));
  PetscCall(TSSetType(ts, method->type));
  if (method->subtype) {
    PetscCall(TSRKSetType(ts, method->subtype));
    PetscCall(TSSSPSetType(ts, method->subtype));
  }
  if (method->stages) PetscCall(TSSSPSetNumStages(ts, method->stages));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetRHSFunction(ts, NULL, RecordStage, integrator));
  PetscCall(TSSetTimeStep(ts, 1));
  PetscCall(TSSetMaxSteps(ts, 1));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetSolution(ts, u));
  integrator->stages = 0;
  PetscCall(TSStep(ts));
  PetscCall(VecGetArrayRead(u, &weights));
  if (integrator->a) PetscCall(PetscArraycpy(integrator->a + size * size, weights, size));
  PetscCall(VecRestoreArrayRead(u, &weights));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FindPowersAndOrder(Integrator *integrator)
{
  const int     stages = integrator->stages;
  const double *polynomial = StageWeights(integrator, stages);

  for (int i = 0; i <= stages; i++) {
    double *power = integrator->power + (ptrdiff_t)i * POWERS;

    power[0] = 1;
    for (int j = 0; j < i; j++)
      for (int r = 1; r < POWERS; r++)
        power[r] += integrator->a[i * stages + j] * StageWeights(integrator, j)[r - 1];
    for (int j = 0; j < i; j++)
      for (int r = 0; r < JET; r++)
        integrator->lag[i * JET + r] +=
            integrator->a[i * stages + j] *
            (pow(integrator->c[j], r) / Factorial(r) - StageWeights(integrator, j)[r]);
  }
  integrator->order = 0;
  while (integrator->order + 1 < POWERS &&
         fabs(polynomial[integrator->order + 1] * Factorial(integrator->order + 1) - 1) < 1e-9)
    integrator->order++;
}

PetscErrorCode IntegratorUpdate(Integrator *integrator, TS ts, bool *changed)
{
  Method method = {NULL, NULL, 0};
  char   name[sizeof integrator->name];

  PetscFunctionBegin;
  PetscCall(GetMethod(ts, &method));
  if (method.stages)
    PetscCall(
        PetscSNPrintf(name, sizeof name, "%s with %d stages", method.subtype, (int)method.stages));
  else if (!strcmp(method.type, TSRK))
    PetscCall(PetscSNPrintf(name, sizeof name, "rk %s", method.subtype));
  else PetscCall(PetscStrncpy(name, method.subtype ? method.subtype : method.type, sizeof name));
  *changed = strcmp(name, integrator->name) != 0;
  if (!*changed) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(IntegratorReset(integrator));
  PetscCall(TakeStep(integrator, &method));
  const size_t stages = integrator->stages;
  PetscCall(PetscCalloc4((stages + 1) * stages, &integrator->a, stages, &integrator->c,
                         (stages + 1) * POWERS, &integrator->power, (stages + 1) * JET,
                         &integrator->lag));
  PetscCall(TakeStep(integrator, &method));
  FindPowersAndOrder(integrator);
  PetscCall(PetscStrncpy(integrator->name, name, sizeof name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorReset(Integrator *integrator)
{
  PetscFunctionBegin;
  PetscCall(PetscFree4(integrator->a, integrator->c, integrator->power, integrator->lag));
  PetscCall(PetscMemzero(integrator, sizeof *integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}
