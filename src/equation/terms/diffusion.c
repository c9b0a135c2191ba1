/* q lap u, lap g(u), and the Laplacian of a wave. */
#include "equation/terms/terms.h"
#include "equation/wall/wall.h"

/* Data this little below zero, as a share of its maximum, counts as an undershoot. */
static const double undershoot = 0.02;

/* q u + g(u). ctx is the Field. */
static PetscErrorCode Potential(PetscInt n, const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Field        *field = (const Field *)ctx;
  const StateFunction g = field->problem.potential;
  const double        q = field->problem.diffusivity, refill = field->refill;
  double              held[POINT_BATCH] = {0};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) held[i] = refill > 0 && u[i] < 0 ? 0 : u[i];
  PetscCall(g.function(n, held, value, g.ctx));
  for (PetscInt i = 0; i < n; i++) value[i] += q * held[i] + refill * (u[i] - held[i]);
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

static PetscErrorCode FindSlopes(Molt molt, const Field *field, Range values, double *first,
                                 double *most)
{
  const double q = field->problem.diffusivity;
  const bool   isData = molt->step.number == 0 && molt->step.stage == 0;
  double       u[SLOPE_SAMPLES + 1], slopes[SLOPE_SAMPLES];

  PetscFunctionBegin;
  PetscCall(SampleSlopes(field->problem.potential, values, u, slopes));
  *first = q + slopes[0];
  *most = fmax(q + LocalRange(molt->grid, SLOPE_SAMPLES, ArrayView(slopes)).most, 0);
  PetscCheck(isfinite(*most), MoltComm(molt), PETSC_ERR_FP,
             "The nonlinear diffusion g(u) is NaN or Inf for some u between %g and %g", u[0],
             u[SLOPE_SAMPLES]);
  for (int s = 0; s < SLOPE_SAMPLES; s++)
    PetscCheck(q + slopes[s] >= -(isData ? 1e-6 : 0.05) * *most, MoltComm(molt),
               PETSC_ERR_ARG_OUTOFRANGE,
               "The nonlinear diffusion g(u) is decreasing near u = %g, with slope %g: diffusion "
               "would run backward",
               u[s], slopes[s]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The kernel's tail digs a slight dip ahead of a front. If g' vanishes at zero nothing would fill
   it, so below zero g is replaced by a line as steep as g gets anywhere. */
PetscErrorCode FindDiffusionBound(Molt molt, Field *field, double *bound)
{
  const Range values = field->values, positive = {0, values.most};
  double      atLeast = 0;

  PetscFunctionBegin;
  *bound = LaplacianCoefficient(&field->problem);
  if (!field->problem.potential.function) PetscFunctionReturn(PETSC_SUCCESS);
  if (values.least >= -undershoot * values.most && values.least <= 0) {
    PetscCall(FindSlopes(molt, field, positive, &atLeast, bound));
    field->refill = *bound;
    if (atLeast < 0.03 * *bound) PetscFunctionReturn(PETSC_SUCCESS);
  }
  field->refill = 0;
  PetscCall(FindSlopes(molt, field, values, &atLeast, bound));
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
    PetscCall(WorkArray(molt, molt->grid->points, &operand.v.values));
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
