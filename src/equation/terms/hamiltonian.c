/* H(x, t, grad u), by the local Lax-Friedrichs rule H((p- + p+) / 2) - sum_d c_d (p+ - p-) / 2. */
#include "equation/terms/gradient.h"

/* One pass over the grid. */
typedef struct {
  const Grid  *grid;
  const Field *field;
  PetscReal    time;
  bool         keepsInflow; /* of dH/dp at the walls */
  PetscInt     nextLine[SIDES];
  double       mean[AXES][POINT_BATCH]; /* of p- and p+, in the current batch */
} Pass;

/* H at the batch's mean gradient, with one component of it replaced. */
static PetscErrorCode Evaluate(const Pass *pass, const GradientBatch *at, int d,
                               const double component[], double value[])
{
  const Problem *problem = &pass->field->problem;
  const double  *gradient[AXES] = {pass->mean[0], pass->mean[1], pass->mean[2]};

  gradient[d] = component;
  return problem->hamiltonian(at->points.count, pass->time, at->points.x, gradient, value,
                              problem->hamiltonianCtx);
}

/* A wall's points are in order, and so are the batches. */
static void KeepInflow(Pass *pass, const GradientBatch *at, int d, const double slope[])
{
  for (int side = 2 * d; side < 2 * d + 2 && pass->field->wall[side]; side++) {
    Wall     *wall = pass->field->wall[side];
    PetscInt *l = &pass->nextLine[side];

    for (; *l < WallLines(wall) && wall->point[*l] < at->first + at->points.count; ++*l)
      wall->hamiltonianInflow[*l] = InwardStep(wall->end) * slope[wall->point[*l] - at->first];
  }
}

/* The local c bounds |dH/dp| at p- and p+, on the parabola through H there and at their mean. The
   two are moved apart if need be, so that c is not round-off. */
static PetscErrorCode Dissipate(Pass *pass, const GradientBatch *at, int d, const double centre[],
                                double rate[])
{
  const PetscInt count = at->points.count;
  const double  *below = at->from[d][LOW], *above = at->from[d][HIGH];
  const Range    values = pass->field->values;
  const double   width = values.most - values.least;
  const double   least = fmax(1e-3 * width / pass->grid->axis[d].line.length,
                              1e-7 * (width > 0 ? fabs(values.most) : 1));
  double        *fastest = &pass->field->flow->hamiltonianSpeed[d], most = *fastest;
  double reach[POINT_BATCH], shifted[POINT_BATCH], side[2][POINT_BATCH], slope[POINT_BATCH] = {0};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) reach[i] = PetscMax(fabs(above[i] - below[i]) / 2, least);
  for (int end = LOW; end <= HIGH; end++) {
    for (PetscInt i = 0; i < count; i++) shifted[i] = pass->mean[d][i] - InwardStep(end) * reach[i];
    PetscCall(Evaluate(pass, at, d, shifted, side[end]));
  }
  for (PetscInt i = 0; i < count; i++) {
    const double inverse = 1 / reach[i];
    const double bend = fabs(side[HIGH][i] - 2 * centre[i] + side[LOW][i]) * inverse;

    slope[i] = (side[HIGH][i] - side[LOW][i]) / 2 * inverse;
    const double secant = fabs(slope[i]) + bend / 2; /* at a corner of H, this is the true bound */
    rate[i] += (secant + bend / 2) * (above[i] - below[i]) / 2;
    most = PetscMax(most, secant);
  }
  *fastest = most;
  if (pass->keepsInflow) KeepInflow(pass, at, d, slope);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateBatch(const GradientBatch *at, double rate[], void *ctx)
{
  Pass  *pass = (Pass *)ctx;
  double centre[POINT_BATCH];

  PetscFunctionBegin;
  for (int d = 0; d < pass->grid->dim; d++)
    for (PetscInt i = 0; i < at->points.count; i++)
      pass->mean[d][i] = (at->from[d][LOW][i] + at->from[d][HIGH][i]) / 2;
  PetscCall(Evaluate(pass, at, 0, pass->mean[0], centre));
  for (PetscInt i = 0; i < at->points.count; i++) rate[i] = -centre[i];
  for (int d = 0; d < pass->grid->dim; d++) PetscCall(Dissipate(pass, at, d, centre, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Also finds the greatest speeds. */
static PetscErrorCode EvaluateEverywhere(Molt molt, const Field *field, PetscReal t,
                                         bool keepsInflow, View u, View rate)
{
  Pass               pass = {molt->grid, field, t, keepsInflow, {0}, {{0}}};
  const GradientTerm term = {{{true, true}, {true, true}, {true, true}}, EvaluateBatch, &pass};
  double            *speeds = field->flow->hamiltonianSpeed;

  PetscFunctionBegin;
  for (int d = 0; d < AXES; d++) speeds[d] = 0;
  PetscCall(EvaluateGradientTerm(molt, field, &term, u, rate));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, speeds, AXES, MPI_DOUBLE, MPI_MAX, MoltComm(molt)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void DropOutflow(const Field *field)
{
  for (int side = 0; side < SIDES; side++) {
    Wall        *wall = field->wall[side];
    const double still = 1e-9 * field->flow->hamiltonianSpeed[side / 2];

    for (PetscInt l = 0; wall && l < WallLines(wall); l++)
      if (!(wall->hamiltonianInflow[l] > still)) wall->hamiltonianInflow[l] = 0;
  }
}

/* Dirichlet data counts where, once it is imposed, the characteristics enter. */
static PetscErrorCode FindInflow(Molt molt, const Field *field, View u, int *imposed)
{
  PetscFunctionBegin;
  for (int side = 0; side < SIDES; side++)
    for (PetscInt l = 0; field->wall[side] && l < WallLines(field->wall[side]); l++)
      field->wall[side]->inflow[l] = field->wall[side]->b == 0;
  UpdatePins(field);
  *imposed = !PinsHold(field, u, 1e-9 * molt->step.size);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, imposed, 1, MPI_INT, MPI_MAX, MoltComm(molt)));
  if (*imposed) HoldPins(field, u);
  const PetscErrorCode error =
      EvaluateEverywhere(molt, field, molt->step.time, true, u, ArrayView(NULL));
  ReleasePins(field, u);
  PetscCall(error);
  DropOutflow(field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The speeds depend on the gradient, and so on alpha. The narrowest kernel gives the first look. */
PetscErrorCode FindHamiltonianSpeeds(Molt molt, Field *field, View u)
{
  int imposed;

  PetscFunctionBegin;
  if (!field->problem.hamiltonian) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = 0; d < molt->dim; d++) field->choice[FIRST][d].bound = 0;
  PetscCall(PlanField(molt, field));
  PetscCall(FindInflow(molt, field, u, &imposed));
  if (imposed)
    PetscCall(EvaluateEverywhere(molt, field, molt->step.time, false, u, ArrayView(NULL)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddHamiltonian(Molt molt, Field *field, PetscReal t, View u, Sum *sum)
{
  View rate;
  bool raised;

  PetscFunctionBegin;
  if (!field->problem.hamiltonian) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PlaceForRate(molt, sum, &rate));
  PetscCall(EvaluateEverywhere(molt, field, t, false, u, rate));
  PetscCall(KeepUpWithFlow(molt, field, u, &raised));
  if (raised) PetscCall(EvaluateEverywhere(molt, field, t, false, u, rate));
  AddRate(rate, sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}
