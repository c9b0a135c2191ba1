/* The speeds and diffusivities that alpha is chosen from. */
#include "equation/terms/flow.h"

static bool NeedsValues(Molt molt, const Problem *problem)
{
  bool needs = problem->potential.function || molt->settings.quadrature >= MOLT_QUADRATURE_WENO;

  for (int d = 0; d < molt->dim; d++) needs |= HasNonlinearFlow(problem, d);
  return needs;
}

static bool HasChangingFlow(Molt molt, const Problem *problem)
{
  bool changes = false;

  for (int d = 0; d < molt->dim; d++)
    changes |= HasNonlinearFlow(problem, d) ||
               (problem->velocityFunction[d].function && !problem->steadyVelocity);
  return changes;
}

static PetscErrorCode FindValues(Molt molt, Field *field, PetscReal t, View u)
{
  Range *values = &field->values;

  PetscFunctionBegin;
  if (!NeedsValues(molt, &field->problem)) PetscFunctionReturn(PETSC_SUCCESS);
  *values = LocalRange(molt->grid, molt->grid->points, u);
  for (int side = 0; side < SIDES; side++) {
    const Wall *wall = field->wall[side];

    if (!wall || wall->b != 0) continue;
    const Range data = LocalRange(molt->grid, WallLines(wall), ArrayView(wall->given));
    values->least = fmin(values->least, data.least);
    values->most = fmax(values->most, data.most);
  }
  PetscCall(GridReduceRange(molt->grid, values));
  PetscCheck(isfinite(values->most), MoltComm(molt), PETSC_ERR_FP,
             "The solution has NaN or Inf at time %g", t);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindFlow(Molt molt, Field *field, PetscReal t, View u)
{
  PetscFunctionBegin;
  for (int side = 0; side < SIDES; side++) {
    Wall *wall = field->wall[side];

    for (PetscInt l = 0; wall && wall->inflow && l < WallLines(wall); l++)
      wall->inflow[l] = field->problem.hamiltonian ? wall->hamiltonianInflow[l] : 0;
  }
  PetscCall(FindVelocities(molt, field, t));
  PetscCall(FindFluxSpeeds(molt, field, u));
  UpdatePins(field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetBound(const Field *field, int kind, Choice *choice, double found)
{
  const double given = IsWave(&field->problem) ? PETSC_DECIDE : field->problem.bound[kind];

  choice->bound = given >= 0 ? given : found;
}

/* The default beta leaves a margin, so a little growth needs no new alpha. */
bool RaiseBound(const Field *field, int kind, Choice *choice, double needed)
{
  if (field->problem.bound[kind] >= 0 || needed <= 1.05 * choice->bound) return false;
  choice->bound = 1.05 * needed;
  return true;
}

PetscErrorCode StartBounds(Molt molt, Field *field, const double state[])
{
  const View u = FieldView(molt->grid, state, field->index);
  double     diffusivity;

  PetscFunctionBegin;
  PetscCall(FindValues(molt, field, molt->step.time, u));
  PetscCall(FindDiffusionBound(molt, field, &diffusivity));
  for (int d = 0; d < molt->dim; d++)
    SetBound(field, SECOND, &field->choice[SECOND][d], diffusivity);
  PetscCall(FindHamiltonianSpeeds(molt, field, u));
  if (!field->flow->sampled || HasChangingFlow(molt, &field->problem))
    PetscCall(FindFlow(molt, field, molt->step.time, u));
  for (int d = 0; d < molt->dim; d++)
    if (HasDerivative(&field->problem, FIRST, d))
      SetBound(field, FIRST, &field->choice[FIRST][d], FlowSpeed(field->flow, d));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode UpdateBounds(Molt molt, Field *field, PetscReal t, const double state[])
{
  const View u = FieldView(molt->grid, state, field->index);
  bool       raised = false;
  double     diffusivity;

  PetscFunctionBegin;
  PetscCall(FindValues(molt, field, t, u));
  PetscCall(FindDiffusionBound(molt, field, &diffusivity));
  if (HasChangingFlow(molt, &field->problem)) PetscCall(FindFlow(molt, field, t, u));
  for (int d = 0; d < molt->dim; d++) {
    raised |= RaiseBound(field, SECOND, &field->choice[SECOND][d], diffusivity);
    raised |= RaiseBound(field, FIRST, &field->choice[FIRST][d], FlowSpeed(field->flow, d));
  }
  if (raised) PetscCall(PlanField(molt, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}
