/* The life of a Molt object. */
#include "operator/shell.h"
#include "solver/watch.h"

static bool      initialized;
static PetscBool cited;

static const char citation[] =
    "@misc{christlieb2024boundary,\n"
    "  title = {Boundary corrections for kernel approximation to differential operators},\n"
    "  author = {Andrew Christlieb and Sining Gong and Hyoseon Yang},\n"
    "  year = {2024},\n"
    "  eprint = {2410.09332},\n"
    "  archivePrefix = {arXiv}\n"
    "}\n";

static PetscErrorCode FinalizePackage(void)
{
  initialized = false;
  cited = PETSC_FALSE;
  return PETSC_SUCCESS;
}

PetscErrorCode MoltInitializePackage(void)
{
  PetscFunctionBegin;
  if (initialized) PetscFunctionReturn(PETSC_SUCCESS);
  initialized = true;
  PetscCall(PetscClassIdRegister("Molt", &moltClassId));
  PetscCall(PetscLogEventRegister("MoltRHS", moltClassId, &rhsEvent));
  PetscCall(PetscLogEventRegister("MoltPlan", moltClassId, &planEvent));
  PetscCall(PetscLogEventRegister("MoltDx", moltClassId, &derivativeEvent[FIRST]));
  PetscCall(PetscLogEventRegister("MoltDxx", moltClassId, &derivativeEvent[SECOND]));
  PetscCall(RegisterSSPMethods());
  PetscCall(RegisterDiffusiveMethod());
  PetscCall(RegisterStageSolver());
  PetscCall(PetscCitationsRegister(citation, &cited));
  PetscCall(PetscRegisterFinalize(FinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltCreate(DM da, Molt *result)
{
  Molt molt;

  PetscFunctionBegin;
  *result = NULL;
  PetscCall(MoltInitializePackage());
  PetscCall(CheckDMDA(da));
  PetscCall(PetscHeaderCreate(molt, moltClassId, "Molt", "Kernel derivative operators", "Molt",
                              PetscObjectComm((PetscObject)da), MoltDestroy, MoltView));
  PetscCall(PetscObjectChangeTypeName((PetscObject)molt, "kernel"));
  PetscCall(ProblemSetUp(molt, da));
  PetscCall(PlannerCreate(&molt->problem, &molt->planner));
  *result = molt;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltDestroy(Molt *handle)
{
  Molt molt = *handle;

  PetscFunctionBegin;
  if (!molt) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckMolt(molt));
  *handle = NULL;
  if (--((PetscObject)molt)->refct > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PlannerDestroy(&molt->planner));
  for (PetscInt f = 0; f < molt->problem.dof; f++)
    PetscCall(DestroyTerms(&molt->problem.fields[f]));
  PetscCall(ProblemReset(&molt->problem));
  PetscCall(PetscHeaderDestroy(&molt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltGetDM(Molt molt, DM *da)
{
  PetscFunctionBegin;
  PetscCall(CheckMolt(molt));
  *da = molt->problem.da;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorCreate(DM da, PetscInt axis, MoltOperatorType type, Mat *A)
{
  PetscFunctionBegin;
  PetscCall(MoltInitializePackage());
  PetscCall(ShellCreate(da, axis, type, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}
