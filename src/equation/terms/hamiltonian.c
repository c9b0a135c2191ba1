/* H(x, t, grad u), by the local Lax-Friedrichs rule H((p- + p+) / 2) - sum_d c_d (p+ - p-) / 2. */
#include "equation/terms/flow.h"

typedef struct {
  double *from[AXES][2]; /* p- and p+; afterwards from[d][LOW] has dH/dp */
  double *value;
} Gradients;

static PetscErrorCode FindGradients(Molt molt, const Field *field, View u, Gradients *gradients)
{
  const Operand operand = {u, u, false};

  PetscFunctionBegin;
  PetscCall(WorkArray(molt, WORK_OUTPUT, &gradients->value));
  for (int d = 0; d < molt->dim; d++)
    for (int from = LOW; from <= HIGH; from++) {
      PetscCall(WorkArray(molt, WORK_GRADIENT + 2 * d + from, &gradients->from[d][from]));
      const Target target = {ArrayView(gradients->from[d][from]), 1, false};
      PetscCall(ApplyUpwind(molt, field, field->flow->derivative[OF_VALUE][d][from], operand,
                            field->values, target));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A batch of points with their mean gradient, and H there. */
typedef struct {
  PointBatch    points;
  double        mean[AXES][POINT_BATCH], centre[POINT_BATCH];
  const double *gradient[AXES];
} Evaluation;

static PetscErrorCode Evaluate(const Problem *problem, PetscReal t, const Evaluation *at,
                               double value[])
{
  return problem->hamiltonian(at->points.count, t, at->points.x, at->gradient, value,
                              problem->hamiltonianCtx);
}

/* The local c bounds |dH/dp| at p- and p+, on the parabola through H there and at their mean. The
   two are moved apart to at least `least`, so that c is not round-off. */
static PetscErrorCode Dissipate(const Problem *problem, PetscReal t, Evaluation *at, int d,
                                double least, double *const from[2], double value[],
                                double *fastest)
{
  const PetscInt count = at->points.count;
  double         reach[POINT_BATCH], shifted[POINT_BATCH], side[2][POINT_BATCH], most = *fastest;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++)
    reach[i] = PetscMax(fabs(from[HIGH][i] - from[LOW][i]) / 2, least);
  at->gradient[d] = shifted;
  for (int end = LOW; end <= HIGH; end++) {
    for (PetscInt i = 0; i < count; i++) shifted[i] = at->mean[d][i] - InwardStep(end) * reach[i];
    PetscCall(Evaluate(problem, t, at, side[end]));
  }
  at->gradient[d] = at->mean[d];
  for (PetscInt i = 0; i < count; i++) {
    const double inverse = 1 / reach[i], slope = (side[HIGH][i] - side[LOW][i]) / 2 * inverse;
    const double bend = fabs(side[HIGH][i] - 2 * at->centre[i] + side[LOW][i]) * inverse;
    const double secant = fabs(slope) + bend / 2; /* at a corner of H, this is the true bound */

    value[i] -= (secant + bend / 2) * (from[HIGH][i] - from[LOW][i]) / 2;
    most = PetscMax(most, secant);
    from[LOW][i] = slope;
  }
  *fastest = most;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills gradients->value with the numerical Hamiltonian, and finds the greatest speeds. */
static PetscErrorCode EvaluateEverywhere(Molt molt, const Field *field, PetscReal t, View u,
                                         Gradients *gradients)
{
  const Grid  *grid = molt->grid;
  const double width = field->values.most - field->values.least;
  double      *speeds = field->flow->hamiltonianSpeed;
  Evaluation   at = {0};

  PetscFunctionBegin;
  PetscCall(FindGradients(molt, field, u, gradients));
  for (int d = 0; d < AXES; d++) {
    speeds[d] = 0;
    at.gradient[d] = at.mean[d];
  }
  for (PetscInt first = 0; first < grid->points; first += POINT_BATCH) {
    GridPoints(grid, first, &at.points);
    for (int d = 0; d < molt->dim; d++)
      for (PetscInt i = 0; i < at.points.count; i++)
        at.mean[d][i] =
            (gradients->from[d][LOW][first + i] + gradients->from[d][HIGH][first + i]) / 2;
    PetscCall(Evaluate(&field->problem, t, &at, at.centre));
    PetscCall(PetscArraycpy(gradients->value + first, at.centre, at.points.count));
    for (int d = 0; d < molt->dim; d++) {
      double *const from[2] = {gradients->from[d][LOW] + first, gradients->from[d][HIGH] + first};
      const double  least = fmax(1e-3 * width / grid->axis[d].line.length,
                                 1e-7 * (width > 0 ? fabs(field->values.most) : 1));

      PetscCall(
          Dissipate(&field->problem, t, &at, d, least, from, gradients->value + first, &speeds[d]));
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, speeds, AXES, MPI_DOUBLE, MPI_MAX, grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void KeepInflow(const Field *field, const Gradients *gradients)
{
  for (int side = 0; side < SIDES; side++) {
    Wall        *wall = field->wall[side];
    const double still = 1e-9 * field->flow->hamiltonianSpeed[side / 2];

    for (PetscInt l = 0; wall && l < WallLines(wall); l++) {
      const double speed = InwardStep(wall->end) * gradients->from[side / 2][LOW][wall->point[l]];

      wall->hamiltonianInflow[l] = speed > still ? speed : 0;
    }
  }
}

/* Dirichlet data counts where, once it is imposed, the characteristics enter. */
static PetscErrorCode ImposeAllData(Molt molt, const Field *field, View *u, int *changed)
{
  double *copy;

  PetscFunctionBegin;
  for (int side = 0; side < SIDES; side++)
    for (PetscInt l = 0; field->wall[side] && l < WallLines(field->wall[side]); l++)
      field->wall[side]->inflow[l] = field->wall[side]->b == 0;
  UpdatePins(field);
  *changed = !PinsHold(field, *u, 1e-9 * molt->step.size);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, changed, 1, MPI_INT, MPI_MAX, MoltComm(molt)));
  if (!*changed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(WorkArray(molt, WORK_INPUT, &copy));
  for (PetscInt i = 0; i < molt->grid->points; i++) copy[i] = u->values[i * u->stride];
  *u = ArrayView(copy);
  SetPinnedValues(field, *u);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The speeds depend on the gradient, and so on alpha. The narrowest kernel gives the first look. */
PetscErrorCode FindHamiltonianSpeeds(Molt molt, Field *field, View u)
{
  Gradients gradients;
  View      imposed = u;
  int       changed;

  PetscFunctionBegin;
  if (!field->problem.hamiltonian) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = 0; d < molt->dim; d++) field->choice[FIRST][d].bound = 0;
  PetscCall(PlanField(molt, field));
  PetscCall(ImposeAllData(molt, field, &imposed, &changed));
  PetscCall(EvaluateEverywhere(molt, field, molt->step.time, imposed, &gradients));
  KeepInflow(field, &gradients);
  if (changed) PetscCall(EvaluateEverywhere(molt, field, molt->step.time, u, &gradients));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddHamiltonian(Molt molt, Field *field, PetscReal t, View u, Sum *sum)
{
  Gradients gradients;
  bool      raised = false;

  PetscFunctionBegin;
  if (!field->problem.hamiltonian) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EvaluateEverywhere(molt, field, t, u, &gradients));
  for (int d = 0; d < molt->dim && !molt->mode.frozen; d++)
    raised |= RaiseBound(field, FIRST, &field->choice[FIRST][d], FlowSpeed(field->flow, d));
  if (raised) {
    PetscCall(PlanField(molt, field));
    PetscCall(EvaluateEverywhere(molt, field, t, u, &gradients));
  }
  const View total = SumView(sum);
  for (PetscInt i = 0; i < sum->points; i++) total.values[i * total.stride] -= gradients.value[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}
