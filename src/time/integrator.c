#include "time/integrator.h"
#include "line/polynomial.h"
#include "molt.h"
#include <petsc/private/tsimpl.h>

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
  if (IsType(method, TSROSW)) PetscCall(TSRosWGetType(ts, &subtype));
  if (ts->usessnes) method->kind = IsType(method, TSROSW) ? ROSENBROCK : NEWTON;
  if (IsType(method, TSSSP) || IsType(method, TSRK) || IsType(method, TSEULER) ||
      IsType(method, MOLT_TSDIFFUSIVE))
    method->kind = EXPLICIT;
  method->remembers = method->kind == NEWTON && !IsType(method, TSBEULER) &&
                      !IsType(method, TSCN) && !IsType(method, TSTHETA) &&
                      !IsType(method, TSARKIMEX);
  if (subtype) PetscCall(PetscStrncpy(method->subtype, subtype, sizeof method->subtype));
  if (!strcmp(method->subtype, TSSSPRKS2) || !strcmp(method->subtype, TSSSPRKS3))
    PetscCall(TSSSPGetNumStages(ts, &method->stages));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckExplicit(const Method *method)
{
  PetscFunctionBegin;
  PetscCheck(
      method->kind == EXPLICIT, method->comm, PETSC_ERR_SUP,
      "Molt needs an explicit integrator here (-ts_type ssp, diffusive, rk or euler), not %s",
      method->type[0] ? method->type : "a TS with no type");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMethod(const Method *method)
{
  const PetscInt least =
      !strcmp(method->subtype, TSSSPRKS3) ? 4 : !strcmp(method->subtype, TSSSPRKS2);

  PetscFunctionBegin;
  if (method->kind == UNSUPPORTED) PetscCall(CheckExplicit(method));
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

/* For u' = N u, with N the shift, entry r of any stage is the weight of a jet's term r in it. */
static PetscErrorCode Shift(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  Integrator   *integrator = (Integrator *)ctx;
  const double *in;
  double       *out;

  PetscFunctionBegin;
  (void)ts;
  PetscCall(VecGetArrayRead(u, &in));
  PetscCall(VecGetArray(f, &out));
  for (int r = 0; r < POWERS; r++) out[r] = r ? in[r - 1] : 0;
  if (integrator->a) {
    integrator->c[integrator->stages] = t;
    PetscCall(
        PetscArraycpy(integrator->power + (ptrdiff_t)integrator->stages * POWERS, in, POWERS));
  }
  PetscCall(VecRestoreArray(f, &out));
  PetscCall(VecRestoreArrayRead(u, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShiftJacobian(TS ts, PetscReal t, Vec u, Vec rate, PetscReal shift, Mat A,
                                    Mat P, void *ctx)
{
  PetscFunctionBegin;
  (void)ts, (void)t, (void)u, (void)rate, (void)P, (void)ctx;
  PetscCall(MatZeroEntries(A));
  for (PetscInt r = 0; r < POWERS; r++) {
    PetscCall(MatSetValue(A, r, r, shift, INSERT_VALUES));
    PetscCall(MatSetValue(A, r, r - 1, -1, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordIncrement(TS ts, PetscReal t, PetscInt stage, Vec increments[])
{
  Integrator   *integrator;
  const double *y;

  PetscFunctionBegin;
  (void)t;
  PetscCall(TSGetApplicationContext(ts, &integrator));
  integrator->stages++;
  PetscCall(VecGetArrayRead(increments[stage], &y));
  for (int r = 0; r < POWERS && integrator->a; r++) {
    integrator->power[stage * POWERS + r] += y[r];
    if (r < JET) integrator->increment[stage * JET + r] = y[r];
  }
  PetscCall(VecRestoreArrayRead(increments[stage], &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PoseShift(Integrator *integrator, TS ts, Vec u)
{
  SNES snes;
  KSP  ksp;
  PC   pc;
  Mat  A;

  PetscFunctionBegin;
  PetscCall(VecSetValue(u, 0, 1, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(u));
  PetscCall(VecAssemblyEnd(u));
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, POWERS, POWERS, NULL, &A));
  PetscCall(TSSetRHSFunction(ts, NULL, Shift, integrator));
  PetscCall(TSSetIJacobian(ts, A, A, ShiftJacobian, NULL));
  PetscCall(MatDestroy(&A));
  PetscCall(TSSetApplicationContext(ts, integrator));
  PetscCall(TSSetPostStage(ts, RecordIncrement));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCLU));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateProbe(const Method *method, TS *ts)
{
  TSAdapt adapt;

  PetscFunctionBegin;
  PetscCall(TSCreate(PETSC_COMM_SELF, ts));
  PetscCall(TSSetOptionsPrefix(*ts, "molt_probe_"));
  PetscCall(TSSetType(*ts, method->type));
  if (method->subtype[0]) {
    PetscCall(TSRKSetType(*ts, method->subtype));
    PetscCall(TSSSPSetType(*ts, method->subtype));
    PetscCall(TSRosWSetType(*ts, method->subtype));
  }
  if (method->stages) PetscCall(TSSSPSetNumStages(*ts, method->stages));
  PetscCall(TSGetAdapt(*ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetTimeStep(*ts, 1));
  PetscCall(TSSetMaxSteps(*ts, 1));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_STEPOVER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the stages and, once there is room for them, records the weights. */
static PetscErrorCode TakeStep(Integrator *integrator, const Method *method)
{
  const bool     isExplicit = method->kind == EXPLICIT;
  const PetscInt size = isExplicit ? PetscMax(integrator->stages, 1) : POWERS;
  const double  *weights;
  TS             ts;
  Vec            u;

  PetscFunctionBegin;
  if (method->kind == NEWTON) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, size, &u));
  PetscCall(CreateProbe(method, &ts));
  PetscCall(isExplicit ? TSSetRHSFunction(ts, NULL, RecordStage, integrator)
                       : PoseShift(integrator, ts, u));
  PetscCall(TSSetSolution(ts, u));
  integrator->stages = 0;
  PetscCall(TSStep(ts));
  PetscCall(VecGetArrayRead(u, &weights));
  if (integrator->a)
    PetscCall(
        PetscArraycpy((isExplicit ? integrator->a : integrator->power) + integrator->stages * size,
                      weights, size));
  PetscCall(VecRestoreArrayRead(u, &weights));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FindPowersAndOrder(Integrator *integrator)
{
  const int     stages = integrator->stages;
  const double *polynomial = StageWeights(integrator, stages);

  for (int r = 0; r < POWERS && integrator->kind == NEWTON; r++)
    integrator->power[r] = 1 / Factorial(r);
  for (int i = 0; i <= stages && integrator->kind == EXPLICIT; i++) {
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
  else
    PetscCall(PetscSNPrintf(name, sizeof name, "%s%s",
                            IsType(method, TSRK)         ? "rk "
                            : method->kind == ROSENBROCK ? "rosw "
                                                         : "",
                            own));
  *changed = strcmp(name, integrator->name) != 0;
  if (!*changed) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(IntegratorReset(integrator));
  PetscCall(TakeStep(integrator, method));
  const size_t stages = integrator->stages;
  PetscCall(PetscCalloc5((stages + 1) * stages, &integrator->a, stages, &integrator->c,
                         (stages + 1) * POWERS, &integrator->power, (stages + 1) * JET,
                         &integrator->lag, stages * JET, &integrator->increment));
  integrator->kind = method->kind;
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
  PetscCall(CheckExplicit(&method));
  PetscCall(IntegratorSetMethod(integrator, &method, changed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IntegratorReset(Integrator *integrator)
{
  PetscFunctionBegin;
  PetscCall(PetscFree5(integrator->a, integrator->c, integrator->power, integrator->lag,
                       integrator->increment));
  PetscCall(PetscMemzero(integrator, sizeof *integrator));
  PetscFunctionReturn(PETSC_SUCCESS);
}
