/* The levels of u_x. A conservative rule forms the same sum for a flux, and then differences it. */
#include "line/polynomial.h"
#include "operator/level.h"

enum {
  LEVEL,
  SUM,
  SMOOTHNESS,
  THIRD, /* these two are for the wide filter */
  STABLE
};

/* In epsilons, what the wide filter ignores in a pointwise rule: a kink whose slope turns by the
   data's typical slope gives a third difference of about a fifth of that. Damping it would only
   round it off. */
static const double wideKinkFloor = 5e4;

/* Adds a finished level to the sum through the filter. */
static void AddFiltered(const Derivative *derivative, const Batch *batch, int power)
{
  for (int t = 0; t < batch->tiles; t++)
    derivative->tiling.grid->kernels->weno->addFiltered(
        &derivative->weno, BatchRows(batch, t), BatchArray(batch, t, SMOOTHNESS), power,
        BatchArray(batch, t, LEVEL), BatchArray(batch, t, SUM));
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

/* A level that is an integral, v - D v, which starts from the given share of v's own end value. */
static PetscErrorCode FormIntegral(const Derivative *derivative, const Batch *batch, Level level,
                                   double share)
{
  const double *own = (const double *)HaloEndRow(&derivative->halo, batch, level.from, 0);

  PetscFunctionBegin;
  PetscCall(LevelSweep(derivative, batch, level));
  double *start = LevelStartValues(derivative, batch, level.from);
  for (int l = 0; l < batch->lines && start; l++) start[l] += share * own[l];
  PetscCall(LevelFinish(derivative, batch, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z = I_L w_3 + z_b exp(-alpha (b - x)). With z_b = (1 - mu) w_3(b), a step longer than the
   crossing time stays stable. */
static PetscErrorCode FormZ(const Derivative *derivative, const Batch *batch, int source,
                            int result, int sum)
{
  const int   downwind = !UpwindEnd(derivative);
  const Level z = {
      .from = downwind, .source = source, .result = result, .sum = sum, .integral = true};
  const double share = (1 - derivative->carry.line) * (1 - derivative->end[downwind].distrust);

  return FormIntegral(derivative, batch, z, share);
}

static void SetEndRow(const Batch *batch, int array, int end, const double values[])
{
  for (int l = 0; l < batch->lines; l += LANES)
    memcpy(SlotValue(batch, array, EndSlot(batch, l, end), end, 0), values + l,
           SlotRun(batch, l) * sizeof *values);
}

/* Neither z nor a flux difference is prescribed at the inflow, so the sum there is set outright. */
static void SetInflowSlope(const Derivative *derivative, const Batch *batch)
{
  const int upwind = UpwindEnd(derivative);
  double   *slope = LevelStartValues(derivative, batch, upwind);

  if (!slope) return;
  for (int p = 1; p <= derivative->order; p++) AddLevelEnd(derivative, batch, upwind, p, 1, slope);
  SetEndRow(batch, SUM, upwind, slope);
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

static PetscErrorCode FormLevel(const Derivative *derivative, const Batch *batch, int p, int source,
                                int result, int sum)
{
  const Level level = {
      .from = UpwindEnd(derivative), .source = source, .result = result, .sum = sum};

  PetscFunctionBegin;
  if (p == 1 && derivative->quadrature.nonlinear) PetscCall(SweepNonlinear(derivative, batch));
  else PetscCall(LevelSweep(derivative, batch, level));
  double *start = LevelStartValues(derivative, batch, level.from);
  if (start) AddEnd(derivative, batch, level.from, p, 1, start);
  PetscCall(LevelFinish(derivative, batch, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddHigherLevels(const Derivative *derivative, const Batch *batch)
{
  const bool filters = derivative->quadrature.filter, stabilised = derivative->stabilize;
  const int  sum = filters ? NO_ARRAY : SUM;

  PetscFunctionBegin;
  PetscCall(FormLevel(derivative, batch, 2, SUM, LEVEL, sum));
  if (filters) AddFiltered(derivative, batch, 1);
  if (derivative->order == 2) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FormLevel(derivative, batch, 3, LEVEL, LEVEL, stabilised ? NO_ARRAY : sum));
  if (stabilised) PetscCall(FormZ(derivative, batch, LEVEL, LEVEL, sum));
  if (filters) AddFiltered(derivative, batch, 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces an array by its mean over the kernel on both sides. */
static PetscErrorCode Spread(const Derivative *derivative, const Batch *batch, int array)
{
  PetscFunctionBegin;
  for (int n = 0; n < 2; n++) {
    const Level level = {.from = n ? !UpwindEnd(derivative) : UpwindEnd(derivative),
                         .source = array,
                         .result = array,
                         .sum = NO_ARRAY,
                         .integral = true};

    PetscCall(FormIntegral(derivative, batch, level, 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A wide kernel rings at any front that is narrower than itself, however smooth on the grid. There
   G_3 - z, a third difference at the kernel's scale, is not small beside the lower ones. The
   damping that follows from that is spread over the kernel, so its derivative stays bounded. */
static PetscErrorCode AddHigherLevelsWide(const Derivative *derivative, const Batch *batch)
{
  const WenoKernels *kernels = derivative->tiling.grid->kernels->weno;
  const double       nu = DerivativeAlpha(derivative) * derivative->decay.line->meanSpacing;
  const double       ignored = derivative->weno.conservative ? 1 : wideKinkFloor;
  const double       floor = ignored / (derivative->weno.inverseEpsilon * nu * nu);
  const bool         third = derivative->order == 3;

  PetscFunctionBegin;
  PetscCall(FormLevel(derivative, batch, 2, SUM, LEVEL, NO_ARRAY));
  PetscCall(FormLevel(derivative, batch, 3, LEVEL, THIRD, NO_ARRAY));
  PetscCall(FormZ(derivative, batch, THIRD, STABLE, NO_ARRAY));
  for (int t = 0; t < batch->tiles; t++)
    kernels->senseFronts(BatchRows(batch, t), floor, third && !derivative->stabilize,
                         third && derivative->stabilize, BatchArray(batch, t, SMOOTHNESS),
                         BatchArray(batch, t, LEVEL), BatchArray(batch, t, THIRD),
                         BatchArray(batch, t, STABLE));
  PetscCall(Spread(derivative, batch, THIRD));
  for (int t = 0; t < batch->tiles; t++)
    kernels->addDamped(BatchRows(batch, t), BatchArray(batch, t, THIRD),
                       BatchArray(batch, t, LEVEL), BatchArray(batch, t, SUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumLevels(const Derivative *derivative, const Batch *batch)
{
  const bool wide =
      derivative->quadrature.filter && derivative->weno.wide && derivative->weno.inverseEpsilon > 0;

  PetscFunctionBegin;
  PetscCall(FormLevel(derivative, batch, 1, LEVEL, SUM, NO_ARRAY));
  if (derivative->order > 1)
    PetscCall(wide ? AddHigherLevelsWide(derivative, batch) : AddHigherLevels(derivative, batch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FirstDerivativeLevels(const Batch *batch, void *ctx)
{
  const Derivative *derivative = (const Derivative *)ctx;
  const int         downwind = !UpwindEnd(derivative);

  PetscFunctionBegin;
  if (derivative->end[downwind].terms && derivative->end[downwind].data)
    SetEndRow(batch, LEVEL, downwind, derivative->end[downwind].data + batch->firstLine);
  PetscCall(derivative->weno.local ? SweepNonlinear(derivative, batch)
                                   : SumLevels(derivative, batch));
  if (derivative->quadrature.conservative) PetscCall(DifferenceFluxes(derivative, batch));
  SetInflowSlope(derivative, batch);
  PetscFunctionReturn(PETSC_SUCCESS);
}
