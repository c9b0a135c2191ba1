/* Builds what the problems need in order to be stepped, and takes it down again. */
#include "equation/curved/curved.h"
#include "equation/terms/terms.h"
#include "equation/wall/wall.h"
#include "operator/shell.h"

PetscErrorCode EnsureGrid(Molt molt)
{
  bool stale = false;

  PetscFunctionBegin;
  if (molt->grid) PetscCall(GridIsStale(molt->grid, molt->da, &stale));
  if (stale) {
    PetscCall(DestroySchemes(molt));
    PetscCall(GridDestroy(&molt->grid));
  }
  if (!molt->grid) PetscCall(GridCreate(molt->da, &molt->grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckProblem(Molt molt, const Field *field)
{
  const Problem *problem = &field->problem;
  const bool     diffuses = problem->diffusivity > 0 || problem->potential.function;
  bool           flows = false;

  PetscFunctionBegin;
  for (int d = 0; d < molt->dim; d++) flows |= HasDerivative(problem, FIRST, d);
  PetscCheck(!IsWave(problem) || !(flows || diffuses), MoltComm(molt), PETSC_ERR_SUP,
             "A wave equation takes a source, but no advection or diffusion");
  PetscCheck(problem->rateOf == NO_FIELD ||
                 !(flows || diffuses || problem->source || problem->forcing.function),
             MoltComm(molt), PETSC_ERR_SUP,
             "Field %" PetscInt_FMT " holds a wave's u_t: set the terms on field %" PetscInt_FMT,
             field->index, problem->rateOf);
  PetscCheck(!flows || diffuses || molt->settings.order <= MAX_FIRST_LEVELS, MoltComm(molt),
             PETSC_ERR_ARG_OUTOFRANGE,
             "The order k = %" PetscInt_FMT " is out of range: first derivatives take 1 to %d",
             molt->settings.order, MAX_FIRST_LEVELS);
  for (int side = 0; side < 2 * molt->dim; side++) {
    PetscCheck(!IsWave(problem) || problem->boundary[side].type != MOLT_BC_OUTFLOW, MoltComm(molt),
               PETSC_ERR_SUP, "Side %s is an outflow, but a wave needs a condition on every side",
               sideNames[side]);
    PetscCheck(!problem->boundary[side].derivative ||
                   !(problem->potential.function || problem->flux[side / 2].function),
               MoltComm(molt), PETSC_ERR_SUP,
               "Exact derivatives on side %s do not apply to a flux or to nonlinear diffusion",
               sideNames[side]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BuildBox(Molt molt, Field *field)
{
  const Problem *problem = &field->problem;

  PetscFunctionBegin;
  PetscCall(FlowCreate(molt, field));
  for (int d = 0; d < molt->dim; d++) {
    const bool hasSecond = HasDerivative(problem, SECOND, d);

    if (hasSecond) PetscCall(DerivativeCreate(molt->grid, d, MOLT_OPERATOR_DXX, &field->second[d]));
    if (molt->grid->axis[d].line.periodic || !(hasSecond || HasDerivative(problem, FIRST, d)))
      continue;
    for (int end = LOW; end <= HIGH; end++) PetscCall(WallCreate(molt, field, 2 * d + end));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EnsureSchemes(Molt molt)
{
  PetscFunctionBegin;
  PetscCall(EnsureGrid(molt));
  if (molt->built) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DestroySchemes(molt));
  for (Field *field = molt->fields; field < molt->fields + molt->dof; field++) {
    PetscCall(CheckProblem(molt, field));
    if (!molt->levelSet.function) PetscCall(BuildBox(molt, field));
  }
  if (molt->levelSet.function) PetscCall(CurvedCreate(molt));
  molt->built = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DestroySchemes(Molt molt)
{
  PetscFunctionBegin;
  PetscCall(CurvedDestroy(molt));
  for (Field *field = molt->fields; field < molt->fields + molt->dof; field++) {
    for (int side = 0; side < SIDES; side++) PetscCall(WallDestroy(&field->wall[side]));
    for (int d = 0; d < AXES; d++) PetscCall(DerivativeDestroy(&field->second[d]));
    PetscCall(FlowDestroy(&field->flow));
    PetscCall(PetscFree(field->forcing));
    PetscCall(PetscMemzero(field->choice, sizeof field->choice));
    PetscCall(PetscMemzero(&field->budget, sizeof field->budget));
  }
  PetscCall(PetscFree(molt->work));
  molt->workSize = 0;
  PetscCall(PetscFree(molt->wallScratch));
  molt->built = molt->step.planned = false;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WorkArray(Molt molt, ptrdiff_t size, double **array)
{
  PetscFunctionBegin;
  if (size > molt->workSize) {
    PetscCall(PetscFree(molt->work));
    molt->workSize = 0;
    PetscCall(PetscMalloc1(size, &molt->work));
    molt->workSize = size;
  }
  *array = molt->work;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorCreate(DM da, PetscInt axis, MoltOperatorType type, Mat *A)
{
  PetscFunctionBegin;
  PetscCall(MoltInitializePackage());
  PetscCall(ShellCreate(da, axis, type, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}
