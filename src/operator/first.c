/* The levels of u_x. A conservative rule forms the same sum for a flux, and then differences it. */
#include "line/polynomial.h"
#include "operator/level.h"

enum {
  LEVEL,
  SUM,
  SMOOTHNESS
};

/* Finishes a level and adds it to the sum, through the filter if there is one. */
static PetscErrorCode FinishAndAdd(const Derivative *derivative, const Batch *batch, Level level,
                                   int power)
{
  const bool filters = derivative->quadrature.filter;

  PetscFunctionBegin;
  level.sum = filters ? NO_ARRAY : SUM;
  PetscCall(LevelFinish(derivative, batch, level));
  for (int t = 0; t < batch->tiles && filters; t++)
    derivative->tiling.grid->kernels->weno->addFiltered(
        &derivative->weno, BatchRows(batch, t), BatchArray(batch, t, SMOOTHNESS), power, level.sign,
        BatchArray(batch, t, LEVEL), BatchArray(batch, t, SUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds factor times the flux's level p at the face next to an end. It is the integral of w_p, so it
   takes the data one derivative lower, moved by half a cell with the series of z / (1 - exp(-z)).
 */
static void AddFluxLevelEnd(const Derivative *derivative, const Batch *batch, int end, int p,
                            double factor, double values[])
{
  const Axis   *axis = DerivativeAxis(derivative);
  const End    *side = &derivative->end[end];
  const double  alpha = DerivativeAlpha(derivative);
  const double  nu = alpha * fabs(LineDistance(&axis->line, LineFromEnd(&axis->line, end, 0),
                                               LineFromEnd(&axis->line, end, 1)));
  const double  shift[3] = {1, -nu / 2, nu * nu / 12};
  const double *own = (const double *)HaloEndRow(&derivative->halo, batch, end, 0);
  double        weights[MAX_FIRST_LEVELS + 1];

  for (int m = 0; m <= MAX_FIRST_LEVELS; m++)
    weights[m] = (p % 2 ? factor : -factor) * Binomial(m, p - 1) / (alpha * axis->line.meanSpacing);
  MultiplyPolynomial(MAX_FIRST_LEVELS + 1, weights, 3, shift);
  for (int m = p - 1; m < PetscMax(side->terms, 1); m++) {
    const double *data = m ? side->data + m * axis->lines + batch->firstLine : own;

    for (int l = 0; l < batch->lines; l++) values[l] += weights[m] * data[l];
  }
}

static void AddEnd(const Derivative *derivative, const Batch *batch, int end, int p, double factor,
                   double values[])
{
  if (derivative->quadrature.conservative)
    AddFluxLevelEnd(derivative, batch, end, p, factor, values);
  else AddLevelEnd(derivative, batch, end, p, factor, values);
}

/* Adds z = I_L w_3 + z_b exp(-alpha (b - x)), which is w_3 - D_L w_3. With z_b = (1 - mu) w_3(b),
   a step longer than the crossing time stays stable. */
static PetscErrorCode AddStabilisedLevel(const Derivative *derivative, const Batch *batch)
{
  const int    downwind = !UpwindEnd(derivative);
  const Level  minusZ = {downwind, LEVEL, LEVEL, -1, SUM, -1};
  const double share = 1 - derivative->carry.line;

  PetscFunctionBegin;
  PetscCall(LevelSweep(derivative, batch, minusZ));
  double *start = LevelStartValues(derivative, batch, downwind);
  if (start && derivative->end[downwind].terms) /* downwind, odd derivatives change sign */
    AddEnd(derivative, batch, downwind, 3, derivative->quadrature.conservative ? -share : share,
           start);
  else if (start) {
    const double *own = (const double *)HaloEndRow(&derivative->halo, batch, downwind, 0);

    for (int l = 0; l < batch->lines; l++) start[l] = -share * own[l];
  }
  PetscCall(FinishAndAdd(derivative, batch, minusZ, 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Neither z nor a flux difference is prescribed at the inflow, so the sum there is set outright. */
static void SetInflowSlope(const Derivative *derivative, const Batch *batch)
{
  const int upwind = UpwindEnd(derivative);
  double   *slope = LevelStartValues(derivative, batch, upwind);

  if (!slope) return;
  for (int p = 1; p <= derivative->order; p++) AddLevelEnd(derivative, batch, upwind, p, 1, slope);
  for (int l = 0; l < batch->lines; l++)
    *SlotValue(batch, SUM, EndSlot(batch, l, upwind), upwind, 0) = slope[l];
}

static PetscErrorCode SweepNonlinear(const Derivative *derivative, const Batch *batch)
{
  PetscFunctionBegin;
  PetscCall(LevelFillGhosts(derivative, batch, LEVEL, true));
  for (int t = 0; t < batch->tiles; t++)
    derivative->tiling.grid->kernels->weno->sweep(
        &derivative->weno, BatchRows(batch, t), BatchArray(batch, t, LEVEL),
        BatchArray(batch, t, SUM), BatchArray(batch, t, SMOOTHNESS),
        derivative->carry.out[!UpwindEnd(derivative)] + t);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DifferenceFluxes(const Derivative *derivative, const Batch *batch)
{
  PetscFunctionBegin;
  PetscCall(HaloFill(&derivative->halo, batch, SUM));
  for (int t = 0; t < batch->tiles; t++)
    derivative->tiling.grid->kernels->weno->differenceFluxes(&derivative->weno, BatchRows(batch, t),
                                                             BatchArray(batch, t, SUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FirstDerivativeLevels(const Batch *batch, void *ctx)
{
  const Derivative *derivative = (const Derivative *)ctx;
  const int         upwind = UpwindEnd(derivative);
  const bool        stabilised = derivative->order == 3 && derivative->stabilize;

  PetscFunctionBegin;
  for (int p = 1; p <= derivative->order; p++) {
    /* w_1 starts the sum. The later levels take the input's place. */
    const Level level = {upwind, p == 2 ? SUM : LEVEL, p == 1 ? SUM : LEVEL, 0, NO_ARRAY, 1};

    if (p == 1 && derivative->quadrature.nonlinear) PetscCall(SweepNonlinear(derivative, batch));
    else PetscCall(LevelSweep(derivative, batch, level));
    double *start = LevelStartValues(derivative, batch, upwind);
    if (start) AddEnd(derivative, batch, upwind, p, 1, start);
    if (p == 1 || (p == 3 && stabilised)) PetscCall(LevelFinish(derivative, batch, level));
    else PetscCall(FinishAndAdd(derivative, batch, level, p - 1));
  }
  if (stabilised) PetscCall(AddStabilisedLevel(derivative, batch));
  if (derivative->quadrature.conservative) PetscCall(DifferenceFluxes(derivative, batch));
  SetInflowSlope(derivative, batch);
  PetscFunctionReturn(PETSC_SUCCESS);
}
