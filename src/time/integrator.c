#include "time/integrator.h"
#include "line/polynomial.h"
#include "molt.h"

/* An order condition holds if it does to this, which allows for tableaux with ten digits. */
static const double orderTolerance = 1e-9;

static bool IsType(const Method *method, const char type[])
{
  return !strcmp(method->type, type);
}

PetscErrorCode MethodOf(TS ts, Method *method)
{
  const char *type, *subtype = NULL;

  PetscFunctionBegin;
  *method = (Method){.comm = PetscObjectComm((PetscObject)ts)};
  PetscCall(TSGetType(ts, &type));
  if (type) PetscCall(PetscStrncpy(method->type, type, sizeof method->type));
  if (IsType(method, TSRK)) PetscCall(TSRKGetType(ts, &subtype));
  if (IsType(method, TSSSP)) PetscCall(TSSSPGetType(ts, &subtype));
  if (subtype) PetscCall(PetscStrncpy(method->subtype, subtype, sizeof method->subtype));
  if (!strcmp(method->subtype, TSSSPRKS2) || !strcmp(method->subtype, TSSSPRKS3))
    PetscCall(TSSSPGetNumStages(ts, &method->stages));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMethod(const Method *method)
{
  const PetscInt least =
      !strcmp(method->subtype, TSSSPRKS3) ? 4 : !strcmp(method->subtype, TSSSPRKS2);

  PetscFunctionBegin;
  PetscCheck(IsType(method, TSSSP) || IsType(method, TSRK) || IsType(method, TSEULER) ||
                 IsType(method, MOLT_TSDIFFUSIVE),
             method->comm, PETSC_ERR_SUP,
             "Molt needs an explicit integrator (-ts_type ssp, diffusive, rk or euler), not %s",
             method->type[0] ? method->type : "a TS with no type");
  PetscCheck(method->stages >= least, method->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "-ts_ssp_type %s cannot have %" PetscInt_FMT " stages", method->subtype,
             method->stages);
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
  if (method->subtype[0]) {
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
         fabs(polynomial[integrator->order + 1] * Factorial(integrator->order + 1) - 1) <
             orderTolerance)
    integrator->order++;
}

PetscErrorCode IntegratorSetMethod(Integrator *integrator, const Method *method, bool *changed)
{
  const char *own = method->subtype[0] ? method->subtype : method->type;
  char        name[sizeof integrator->name];

  PetscFunctionBegin;
  PetscCall(CheckMethod(method));
  if (method->stages)
    PetscCall(PetscSNPrintf(name, sizeof name, "%s with %d stages", own, (int)method->stages));
  else PetscCall(PetscSNPrintf(name, sizeof name, "%s%s", IsType(method, TSRK) ? "rk " : "", own));
  *changed = strcmp(name, integrator->name) != 0;
  if (!*changed) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(IntegratorReset(integrator));
  PetscCall(TakeStep(integrator, method));
  const size_t stages = integrator->stages;
  PetscCall(PetscCalloc4((stages + 1) * stages, &integrator->a, stages, &integrator->c,
                         (stages + 1) * POWERS, &integrator->power, (stages + 1) * JET,
                         &integrator->lag));
  PetscCall(TakeStep(integrator, method));
  FindPowersAndOrder(integrator);
  PetscCall(PetscStrncpy(integrator->name, name, sizeof name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorUpdate(Integrator *integrator, TS ts, bool *changed)
{
  Method method;

  PetscFunctionBegin;
  PetscCall(MethodOf(ts, &method));
  PetscCall(IntegratorSetMethod(integrator, &method, changed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorReset(Integrator *integrator)
{
  PetscFunctionBegin;
  PetscCall(PetscFree4(integrator->a, integrator->c, integrator->power, integrator->lag));
  PetscCall(PetscMemzero(integrator, sizeof *integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}
