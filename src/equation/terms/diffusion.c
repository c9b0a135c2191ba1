/* q lap u, lap g(u), and the Laplacian of a wave. */
#include "equation/terms/terms.h"
#include "equation/wall/wall.h"

/* q u + g(u). Past a turning point that u has only strayed across, g is held, as for u^2 just below
   zero: there it would diffuse backward. ctx is the Field. */
static PetscErrorCode Potential(PetscInt n, const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Field        *field = (const Field *)ctx;
  const StateFunction g = field->problem.potential;
  double              held[POINT_BATCH] = {0};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++)
    held[i] = PetscClipInterval(u[i], field->monotone.least, field->monotone.most);
  PetscCall(g.function(n, held, value, g.ctx));
  for (PetscInt i = 0; i < n; i++) value[i] += field->problem.diffusivity * u[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PotentialOfData(PetscInt n, PetscReal t, const PetscReal *const x[],
                               PetscScalar value[], void *ctx)
{
  const Composition *composition = (const Composition *)ctx;
  double             u[POINT_BATCH];

  PetscFunctionBegin;
  PetscCall(composition->inner.function(n, t, x, u, composition->inner.ctx));
  PetscCall(Potential(n, u, value, (void *)composition->field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where g turns between two values: a minimum if sign is 1, a maximum if it is -1. */
static PetscErrorCode FindTurn(StateFunction g, double sign, double from, double to, double *turn)
{
  PetscFunctionBegin;
  for (int i = 0; i < 60; i++) {
    const double u[2] = {from + (to - from) / 3, to - (to - from) / 3};
    double       value[2];

    PetscCall(g.function(2, u, value, g.ctx));
    if (sign * value[0] < sign * value[1]) to = u[1];
    else from = u[0];
  }
  *turn = (from + to) / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FindDiffusionBound(Molt molt, Field *field, double *bound)
{
  const Problem      *problem = &field->problem;
  const StateFunction g = problem->potential;
  const double        q = problem->diffusivity;
  double              u[SLOPE_SAMPLES + 1], slopes[SLOPE_SAMPLES];
  int                 low = 0, high = SLOPE_SAMPLES - 1;

  PetscFunctionBegin;
  *bound = LaplacianCoefficient(problem);
  if (!g.function) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SampleSlopes(g, field->values, u, slopes));
  const Range  range = LocalRange(molt->grid, SLOPE_SAMPLES, ArrayView(slopes));
  const bool   isData = molt->step.number == 0 && molt->step.stage == 0;
  const double tolerance = (isData ? 1e-6 : 0.2) * fmax(q + range.most, 0);

  PetscCheck(isfinite(range.most), MoltComm(molt), PETSC_ERR_FP,
             "The nonlinear diffusion g(u) is NaN or Inf for some u between %g and %g", u[0],
             u[SLOPE_SAMPLES]);
  for (int s = 0; s < SLOPE_SAMPLES; s++)
    PetscCheck(q + slopes[s] >= -tolerance, MoltComm(molt), PETSC_ERR_ARG_OUTOFRANGE,
               "The nonlinear diffusion g(u) is decreasing near u = %g, with slope %g: diffusion "
               "would run backward",
               u[s], slopes[s]);
  *bound = fmax(q + range.most, 0);
  field->monotone.least = -INFINITY;
  field->monotone.most = INFINITY;
  while (low < high && q + slopes[low] < 0) low++;
  while (low < high && q + slopes[high] < 0) high--;
  if (low > 0) PetscCall(FindTurn(g, 1, u[low - 1], u[low + 1], &field->monotone.least));
  if (high < SLOPE_SAMPLES - 1)
    PetscCall(FindTurn(g, -1, u[high], u[high + 2], &field->monotone.most));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddLaplacian(Molt molt, Field *field, View u, Sum *sum)
{
  const bool          nonlinear = field->problem.potential.function;
  const StateFunction potential = {Potential, field};
  Operand             operand = {u, u, nonlinear};

  PetscFunctionBegin;
  if (!field->second[0]) PetscFunctionReturn(PETSC_SUCCESS);
  if (nonlinear) {
    PetscCall(WorkArray(molt, WORK_INPUT, &operand.v.values));
    operand.v.stride = 1;
    PetscCall(SampleState(molt->grid, potential, u, operand.v.values));
  }
  for (int side = 0; side < SIDES; side++) {
    Wall *wall = field->wall[side];

    if (!wall) continue;
    if (nonlinear && wall->b != 0) PetscCall(WallSlopes(potential, field->values, wall, u));
    PetscCall(
        CloseSecond(molt, field, wall, operand, wall->rows.lumped ? SumView(sum) : sum->view));
  }
  for (int d = (int)molt->dim - 1; d >= 0; d--)
    PetscCall(
        DerivativeApply(field->second[d], operand.v,
                        SumTarget(sum, nonlinear ? 1 : LaplacianCoefficient(&field->problem))));
  PetscFunctionReturn(PETSC_SUCCESS);
}
