/* The life of a Molt object. */
#include "equation/equation.h"

PetscClassId  moltClassId;
PetscLogEvent rhsEvent, planEvent;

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
  PetscCall(PetscCitationsRegister(citation, &cited));
  PetscCall(PetscRegisterFinalize(FinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckMolt(Molt molt)
{
  PetscFunctionBegin;
  PetscCheck(molt && ((PetscObject)molt)->classid == moltClassId, PETSC_COMM_SELF,
             PETSC_ERR_ARG_WRONG, "Not a Molt object: call MoltCreate() first");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetEmptyProblem(Problem *problem, const DMBoundaryType sides[AXES])
{
  problem->rateField = problem->rateOf = NO_FIELD;
  problem->bound[FIRST] = problem->bound[SECOND] = PETSC_DECIDE;
  for (int side = 0; side < SIDES; side++) {
    Boundary *boundary = &problem->boundary[side];

    boundary->type = sides[side / 2] == DM_BOUNDARY_PERIODIC ? MOLT_BC_PERIODIC : MOLT_BC_DIRICHLET;
    boundary->robin[0] = boundary->robin[1] = 1;
  }
}

PetscErrorCode MoltCreate(DM da, Molt *result)
{
  DMBoundaryType sides[AXES];
  Molt           molt;

  PetscFunctionBegin;
  *result = NULL;
  PetscCall(MoltInitializePackage());
  PetscCall(CheckDMDA(da));
  PetscCall(PetscHeaderCreate(molt, moltClassId, "Molt", "Kernel derivative operators", "Molt",
                              PetscObjectComm((PetscObject)da), MoltDestroy, MoltView));
  PetscCall(PetscObjectChangeTypeName((PetscObject)molt, "kernel"));
  PetscCall(PetscObjectReference((PetscObject)da));
  molt->da = da;
  PetscCall(DMDAGetInfo(da, &molt->dim, NULL, NULL, NULL, NULL, NULL, NULL, &molt->dof, NULL,
                        &sides[0], &sides[1], &sides[2], NULL));
  PetscCall(PetscCalloc1(molt->dof, &molt->fields));
  for (PetscInt f = 0; f < molt->dof; f++) {
    molt->fields[f].index = f;
    SetEmptyProblem(&molt->fields[f].problem, sides);
  }
  molt->settings.filter = molt->settings.stabilize = molt->settings.corrections = true;
  *result = molt;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltDestroy(Molt *handle)
{
  Molt molt = *handle;

  PetscFunctionBegin;
  if (!molt) PetscFunctionReturn(PETSC_SUCCESS);
  CHECK_MOLT(molt);
  *handle = NULL;
  if (--((PetscObject)molt)->refct > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DestroySchemes(molt));
  PetscCall(IntegratorReset(&molt->integrator));
  PetscCall(GridDestroy(&molt->grid));
  PetscCall(PetscFree(molt->fields));
  PetscCall(DMDestroy(&molt->da));
  PetscCall(PetscHeaderDestroy(&molt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltGetDM(Molt molt, DM *da)
{
  PetscFunctionBegin;
  CHECK_MOLT(molt);
  *da = molt->da;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltGetRHSCount(Molt molt, PetscInt *count)
{
  PetscFunctionBegin;
  CHECK_MOLT(molt);
  *count = molt->evaluations;
  PetscFunctionReturn(PETSC_SUCCESS);
}
