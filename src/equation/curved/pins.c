#include "equation/curved/pins.h"
#include "equation/curved/data.h"

PetscErrorCode PinsSetUp(Pins *pins, const Shape *shape)
{
  const PetscInt count = shape->pins;

  PetscFunctionBegin;
  pins->shape = shape;
  PetscCall(PetscMalloc5(count, &pins->site, JET * count, &pins->jets, count, &pins->rates, count,
                         &pins->landing[0], count, &pins->landing[1]));
  for (PetscInt i = 0; i < count; i++) {
    PetscInt index[AXES];

    NodeIndices(shape->grid, shape->pin[i], index);
    pins->site[i] = NodeSite(shape->grid, index);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PinsReset(Pins *pins)
{
  PetscFunctionBegin;
  PetscCall(PetscFree5(pins->site, pins->jets, pins->rates, pins->landing[0], pins->landing[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PinsPlan(Molt molt, const Field *field, const Pins *pins, const double state[])
{
  const PetscInt count = pins->shape->pins;
  const double   dt = molt->step.dt;

  PetscFunctionBegin;
  if (molt->mode.homogeneous) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SampleBoundaryData(molt, field, count, pins->site, pins->jets, pins->landing[0]));
  for (PetscInt i = 0; i < count; i++) {
    const double *node = state + (ptrdiff_t)pins->shape->pin[i] * molt->dof;
    double        value = pins->landing[0][i] - node[field->index], rate;

    JetShortfall(&molt->integrator, dt, pins->jets + i, count, &value, &rate);
    pins->landing[0][i] = value / dt;
    if (IsWave(&field->problem)) pins->landing[1][i] = (rate - node[field->problem.rateField]) / dt;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void PinsSetRates(Molt molt, const Field *field, const Pins *pins, double rhs[])
{
  const PetscInt count = pins->shape->pins;
  const bool     moves = !molt->mode.homogeneous && count > 0;

  for (int order = 1; order <= 1 + IsWave(&field->problem); order++) {
    const View rates =
        FieldView(molt->grid, rhs, order == 1 ? field->index : field->problem.rateField);
    const double scale = pow(molt->step.dt, -order);

    if (moves)
      EvaluateJets(molt->grid, count, JET - order, molt->step.weights, pins->jets + order * count,
                   pins->rates);
    for (PetscInt i = 0; i < count; i++)
      rates.values[pins->shape->pin[i] * rates.stride] =
          moves ? pins->landing[order - 1][i] + scale * pins->rates[i] : 0;
  }
}
