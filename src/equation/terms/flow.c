#include "equation/terms/flow.h"

/* A conservative rule is only second-order on a non-uniform line, so asking for ENO by name gives
   the pointwise rule there. A constant velocity is a flux too, which keeps a jump sharper. */
static Quadrature ChooseQuadrature(Molt molt, const Problem *problem, int operand, int direction)
{
  const MoltQuadratureType type = molt->settings.quadrature;
  const bool               uniform = !molt->grid->axis[direction].line.x;
  const bool               needed = operand == OF_FLUX || problem->hamiltonian;
  Quadrature               quadrature = {false, false, false, false};

  if (type == MOLT_QUADRATURE_LINEAR || (type == MOLT_QUADRATURE_DEFAULT && !needed))
    return quadrature;
  quadrature.nonlinear = true;
  quadrature.selects = type == MOLT_QUADRATURE_ENO || (type == MOLT_QUADRATURE_DEFAULT && !uniform);
  quadrature.conservative =
      operand == OF_FLUX ? uniform || type != MOLT_QUADRATURE_ENO
                         : uniform && !needed && !problem->velocityFunction[direction].function;
  quadrature.filter = molt->settings.filter;
  return quadrature;
}

static bool IsNeeded(const Problem *problem, int operand, int direction, int from)
{
  if (operand == OF_FLUX) return problem->flux[direction].function;
  return problem->hamiltonian || problem->velocityFunction[direction].function ||
         problem->velocity[direction] * InwardStep(from) > 0;
}

PetscErrorCode FlowCreate(Molt molt, Field *field)
{
  const Problem *problem = &field->problem;
  Flow          *flow;

  PetscFunctionBegin;
  PetscCall(PetscNew(&flow));
  field->flow = flow;
  for (int d = 0; d < molt->dim; d++) {
    if (problem->velocityFunction[d].function && problem->steadyVelocity)
      PetscCall(PetscMalloc1(molt->grid->points, &flow->velocity[d]));
    for (int operand = OF_VALUE; operand < OPERANDS; operand++)
      for (int from = LOW; from <= HIGH; from++)
        if (IsNeeded(problem, operand, d, from))
          PetscCall(DerivativeCreateFirst(molt->grid, d, from,
                                          ChooseQuadrature(molt, problem, operand, d),
                                          &flow->derivative[operand][d][from]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowDestroy(Flow **flow)
{
  PetscFunctionBegin;
  if (!*flow) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = 0; d < AXES; d++) {
    PetscCall(PetscFree((*flow)->velocity[d]));
    for (int n = 0; n < 2 * OPERANDS; n++)
      PetscCall(DerivativeDestroy(&(*flow)->derivative[n / 2][d][n % 2]));
  }
  PetscCall(PetscFree(*flow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FlowSetAlpha(Molt molt, const Field *field)
{
  PetscFunctionBegin;
  for (int d = 0; d < AXES; d++)
    for (int n = 0; n < 2 * OPERANDS; n++) {
      Derivative *derivative = field->flow->derivative[n / 2][d][n % 2];

      if (!derivative) continue;
      derivative->stabilize = molt->settings.stabilize;
      PetscCall(DerivativeSetOrder(derivative, field->choice[FIRST][d].order));
      PetscCall(DerivativeSetAlpha(derivative, field->choice[FIRST][d].alpha));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

Derivative *FlowDerivative(const Field *field, int direction, int from)
{
  Derivative *ofValue = field->flow->derivative[OF_VALUE][direction][from];

  return ofValue ? ofValue : field->flow->derivative[OF_FLUX][direction][from];
}

double FlowSpeed(const Flow *flow, int direction)
{
  return Largest(flow->velocityRange[direction]) + Largest(flow->fluxSpeeds[direction]) +
         flow->hamiltonianSpeed[direction];
}

PetscErrorCode KeepUpWithFlow(Molt molt, Field *field, View u, bool *raised)
{
  PetscFunctionBegin;
  *raised = false;
  for (int d = 0; d < molt->dim && !molt->mode.frozen; d++)
    *raised |= RaiseBound(field, FIRST, &field->choice[FIRST][d], FlowSpeed(field->flow, d));
  if (!*raised) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PlanField(molt, field));
  PetscCall(PullTowardFarWalls(molt, field, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CloseUpwind(Molt molt, const Field *field, Derivative *derivative, Operand operand,
                           Range range)
{
  const ptrdiff_t direction = DerivativeAxis(derivative) - molt->grid->axis;
  const double    width = fmax(range.most - range.least, 1e-9 * Largest(range));

  PetscFunctionBegin;
  if (derivative->quadrature.nonlinear)
    DerivativeSetRange(derivative, molt->mode.frozen ? 0 : width);
  for (int end = LOW; end <= HIGH && field->wall[2 * direction]; end++)
    PetscCall(CloseFirst(molt, field, field->wall[2 * direction + end], derivative, operand));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first two may find that alpha has to change, and work best in a sum that has not started. */
PetscErrorCode AddFlow(Molt molt, Field *field, PetscReal t, View u, Sum *sum)
{
  PetscFunctionBegin;
  PetscCall(AddHamiltonian(molt, field, t, u, sum));
  PetscCall(AddVelocities(molt, field, t, u, sum));
  PetscCall(AddFluxes(molt, field, u, sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
