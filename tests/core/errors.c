/* Bad input is an error that names its cause, on every rank. PETSc's own objects are left half-way
   by an error inside TSSolve(), so those cases call the right-hand side directly. */
#include "run.h"

static PetscErrorCode Evaluate(Run *run, double dt)
{
  Vec f;

  PetscCall(VecDuplicate(run->u, &f));
  PetscCall(TSSetTimeStep(run->ts, dt));
  const PetscErrorCode code = MoltAddRHS(run->molt, run->ts, 0, run->u, f);
  PetscCall(VecDestroy(&f));
  return code;
}

static PetscErrorCode CheckSetters(void)
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){2, {8}, .fields = 2, .sides = "DDPP"}, &run));
  Molt molt = run.molt;
  CHECK_ERROR(MoltSetDiffusion(molt, 0, -1), "diffusivity must be finite and not negative");
  CHECK_ERROR(MoltSetDiffusion(molt, 2, 1), "Field 2 is out of range");
  CHECK_ERROR(MoltSetVelocity(molt, 0, 2, 1), "Axis 2 is out of range");
  CHECK_ERROR(MoltSetVelocity(molt, 0, 0, NAN), "velocity must be finite");
  CHECK_ERROR(MoltSetWave(molt, 0, 0, 1), "two different fields");
  CHECK_ERROR(MoltSetOrder(molt, 0), "k = 0 is out of range");
  CHECK_ERROR(MoltSetOrder(molt, 7), "k = 7 is out of range");
  CHECK_ERROR(MoltSetBeta(molt, 0), "beta must be positive");
  CHECK_ERROR(MoltSetBoundary(molt, 0, MOLT_SIDE_YHI, MOLT_BC_NEUMANN, NULL, NULL),
              "side yhi contradicts the DMDA, which is periodic in y");
  CHECK_ERROR(MoltSetBoundary(molt, 0, MOLT_SIDE_XLO, MOLT_BC_PERIODIC, NULL, NULL),
              "side xlo contradicts the DMDA, which is not periodic in x");
  CHECK_ERROR(MoltSetBoundary(molt, 0, MOLT_SIDE_ZLO, MOLT_BC_NEUMANN, NULL, NULL), "no side zlo");
  CHECK_ERROR(MoltSetBoundaryRobin(molt, 0, MOLT_SIDE_XHI, 0, 0), "side xhi has a = 0");
  CHECK_ERROR(MoltSetBoundaryConstant(molt, 0, MOLT_SIDE_XHI, MOLT_BC_OUTFLOW, 1), "takes no data");
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckPlanning(void)
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {12}, .sides = "DO", .integrator = "euler"}, &run));
  PetscCall(MoltSetVelocity(run.molt, 0, 0, 1));
  CHECK_ERROR(Evaluate(&run, 0), "dt must be positive");
  CHECK_ERROR(Evaluate(&run, -1), "dt must be positive");
  PetscCall(MoltSetOrder(run.molt, 2));
  CHECK_ERROR(Evaluate(&run, 1), "euler has no stable beta for advection with k = 2");
  PetscCall(MoltSetOrder(run.molt, 4));
  CHECK_ERROR(Evaluate(&run, 1), "k = 4 is out of range");
  PetscCall(MoltSetOrder(run.molt, PETSC_DECIDE));
  CHECK(!Evaluate(&run, 1), "the object works again once its input is mended");
  PetscCall(MoltSetVelocity(run.molt, 0, 0, -1));
  CHECK_ERROR(Evaluate(&run, 1), "Side xhi needs inflow data");
  PetscCall(VecSetValue(run.u, 11, NAN, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(run.u));
  PetscCall(VecAssemblyEnd(run.u));
  CHECK_ERROR(Evaluate(&run, 1), "NaN or Inf");
  PetscCall(MoltSetForm(run.molt, MOLT_FORM_DERIVATIVE));
  PetscCall(TSSetType(run.ts, TSBEULER));
  CHECK_ERROR(Evaluate(&run, 1), "does not take an implicit integrator");
  PetscCall(RunDestroy(&run));

  PetscCall(RunCreate((Layout){1, {12}, .fields = 2, .integrator = "rks2"}, &run));
  PetscCall(MoltSetWave(run.molt, 0, 1, 1));
  CHECK_ERROR(Evaluate(&run, 1), "no stable beta for waves");
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckGrids(void)
{
  Vec coordinates;
  Run run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){2, {12, 5}, .sides = "D"}, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, 1));
  PetscCall(MoltSetForm(run.molt, MOLT_FORM_DERIVATIVE));
  CHECK_ERROR(Evaluate(&run, 1), "does not take a y axis of fewer than 6 points");
  PetscCall(RunDestroy(&run));

  PetscCall(RunCreate((Layout){1, {12}, .sides = "D"}, &run));
  PetscCall(DMGetCoordinates(run.da, &coordinates));
  PetscCall(VecSetValue(coordinates, 9, 0.5, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(coordinates));
  PetscCall(VecAssemblyEnd(coordinates));
  CHECK_ERROR(Evaluate(&run, 1), "x coordinates do not increase: point 9");
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckMisuse(void)
{
  Mat A, copy;
  Vec other;
  Run run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {12}, .sides = "D"}, &run));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, 11, &other));
  PetscCall(MoltSetDiffusion(run.molt, 0, 1));
  CHECK_ERROR(MoltAddRHS(run.molt, NULL, 0, run.u, other), "The TS is NULL");
  CHECK_ERROR(MoltAddRHS(run.molt, run.ts, 0, run.u, other), "not a global vector");
  CHECK_ERROR(MoltAddRHS(run.molt, run.ts, 0, run.u, run.u), "must be different vectors");
  PetscCall(MoltOperatorCreate(run.da, 0, MOLT_OPERATOR_DXX, &A));
  PetscCall(MoltOperatorSetAlpha(A, 5));
  CHECK_ERROR(MatDuplicate(A, MAT_COPY_VALUES, &copy), "cannot be duplicated");
  CHECK_ERROR(MoltOperatorAddBoundaryData(A, MOLT_SIDE_ALL, 0, NULL, NULL, NULL, other),
              "not a global vector");
  PetscCall(MatDestroy(&A));
  PetscCall(VecDestroy(&other));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckMisuse());
  PetscCall(CheckSetters());
  PetscCall(CheckPlanning());
  PetscCall(CheckGrids());
  PetscFunctionReturn(0);
}
