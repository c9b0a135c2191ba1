/* The levels of u_xx on a non-uniform line, by Horner's rule: S_p = w_1 + ... + w_p = D_0 (u +
   S_(p-1)). line/rule.h defines t and y. Between a level's two sweeps, the ends decide the carry
   into the line's first point and y at its last. */
#include "operator/level.h"

enum {
  INPUT,
  SUM,
  OF_SOURCE /* the last level's source, through the mass rule */
};

/* An end's condition as onValue y + onCarry t = a number per line. */
typedef struct {
  double onValue, onCarry;
} Condition;

/* With z = v - D_0 v, dz/dx is alpha (t - y) at either end. */
static Condition EndCondition(const Derivative *derivative, int end)
{
  const End      *side = &derivative->end[end];
  const double    flux = side->b * DerivativeAlpha(derivative) * InwardStep(end);
  const Condition dirichlet = {.onValue = 1, .onCarry = 0};
  const Condition robin = {.onValue = flux - side->a, .onCarry = -flux};

  return side->b == 0 ? dirichlet : robin;
}

/* Dirichlet prescribes S_p. Robin prescribes B z = B (u + S_(p-1)) - B S_p = g - B w_p. */
static void SetEndValues(const Derivative *derivative, const Batch *batch, int end, int level)
{
  const End    *side = &derivative->end[end];
  const double  keep = derivative->twoSided.keep, own = side->b != 0 ? side->a * (1 - keep) : keep;
  const double *v = (const double *)HaloEndRow(&derivative->halo, batch, end, 0);
  double       *values = derivative->carry.shared[end];

  for (int l = 0; l < batch->lines; l++) values[l] = -own * v[l];
  if (side->b == 0)
    for (int p = 1; p <= PetscMin(level, side->terms - 1); p++)
      AddLevelEnd(derivative, batch, end, p, 1, values);
  else {
    AddLevelEnd(derivative, batch, end, 0, 1, values);
    AddLevelEnd(derivative, batch, end, level, -1, values);
  }
}

/* Replaces the totals L and R by the carry C into the line's first point, in total[LOW], and by
   what y at its last point has beyond R / 2, in total[HIGH]. */
static void ClosePeriodic(const Derivative *derivative, int lines)
{
  const Carry *carry = &derivative->carry;
  const double turns = carry->turns;

  for (int l = 0; l < lines; l++) {
    const double fromLow = turns * carry->total[HIGH][l], fromHigh = turns * carry->total[LOW][l];

    carry->total[LOW][l] = fromLow;
    carry->total[HIGH][l] = (carry->line * fromLow + fromHigh) / 2;
  }
}

/* The same between two conditions, from t_last = R + mu C and y_first = (L - mu R) / 2 + kappa C +
   mu y_last, with kappa = (1 - mu^2) / 2. The determinant is arranged not to cancel as mu -> 1. */
static void CloseBounded(const Derivative *derivative, int lines)
{
  const Carry    *carry = &derivative->carry;
  const Condition low = EndCondition(derivative, LOW), high = EndCondition(derivative, HIGH);
  const double    mu = carry->line, kappa = carry->roundTripLoss / 2;
  const double    inverse = 1 / (kappa * low.onValue * (high.onValue + 2 * high.onCarry) +
                              (low.onCarry * high.onValue - low.onValue * high.onCarry));

  double *PETSC_RESTRICT toLow = carry->total[LOW], *PETSC_RESTRICT toHigh = carry->total[HIGH];

  for (int l = 0; l < lines; l++) {
    const double atLow = carry->shared[LOW][l] - low.onValue * (toLow[l] - mu * toHigh[l]) / 2;
    const double atHigh = carry->shared[HIGH][l] - high.onCarry * toHigh[l];

    toLow[l] = (high.onValue * atLow - low.onValue * mu * atHigh) * inverse;
    toHigh[l] =
        ((low.onValue * kappa + low.onCarry) * atHigh - high.onCarry * mu * atLow) * inverse -
        toHigh[l] / 2;
  }
}

/* Leaves each piece's whole carry from below in in[LOW], and its last D_0 v in in[HIGH]. */
static void ClosePieces(const Derivative *derivative, const Batch *batch)
{
  const Carry *carry = &derivative->carry;
  const double keep = derivative->twoSided.keep;

  for (int slot = 0, run; slot < batch->slots; slot += run) {
    const Span             span = carry->piece[SlotPiece(batch, slot)];
    const double          *start = carry->total[LOW] + SlotLine(batch, slot);
    const double          *excess = carry->total[HIGH] + SlotLine(batch, slot);
    const double          *own = BySlot(carry->out[HIGH]) + slot;
    const double          *last = SlotValue(batch, SUM, slot, HIGH, 0);
    double *PETSC_RESTRICT fromLow = BySlot(carry->in[LOW]) + slot;
    double *PETSC_RESTRICT fromHigh = BySlot(carry->in[HIGH]) + slot;

    run = SlotRun(batch, slot);
    for (int l = 0; l < run; l++) {
      fromHigh[l] = (own[l] + span.across * fromLow[l] + fromHigh[l]) / 2 +
                    span.toEnd[HIGH] * excess[l] + span.spread[HIGH] * start[l] + keep * last[l];
      fromLow[l] += span.toEnd[LOW] * start[l];
    }
  }
}

static void ApplyStencil(const Batch *batch, CentredStencil stencil[], int in, int addend, int out)
{
  for (int t = 0; t < batch->tiles; t++)
    batch->tiling->grid->kernels->sweeps->applyStencil(
        BatchRows(batch, t), stencil, BatchArray(batch, t, in),
        addend == NO_ARRAY ? NULL : BatchArray(batch, t, addend), BatchArray(batch, t, out));
}

/* Only the last level's mass matters. */
PetscErrorCode SecondDerivativeLevels(const Batch *batch, void *ctx)
{
  const Derivative   *derivative = (const Derivative *)ctx;
  const SweepKernels *kernels = derivative->tiling.grid->kernels->sweeps;
  const TwoSidedRule *rule = &derivative->twoSided;
  const Carry        *carry = &derivative->carry;
  const Axis         *axis = DerivativeAxis(derivative);

  PetscFunctionBegin;
  for (int level = 1; level <= derivative->order; level++) {
    const int source = level == 1 ? INPUT : SUM;

    PetscCall(HaloFill(&derivative->halo, batch, source));
    if (level == derivative->order && KeepsMass(derivative))
      ApplyStencil(batch, derivative->mass.ofSource, source, NO_ARRAY, OF_SOURCE);
    for (int t = 0; t < batch->tiles; t++)
      kernels->forward(rule, BatchRows(batch, t), BatchArray(batch, t, source),
                       BatchArray(batch, t, SUM), carry->out[LOW] + t, carry->out[HIGH] + t);
    for (int end = LOW; end <= HIGH; end++)
      if (AxisOwnsEnd(axis, end)) SetEndValues(derivative, batch, end, level);
    PetscCall(CarryExchange(carry, batch, BOTH_ENDS));
    if (axis->line.periodic) ClosePeriodic(derivative, batch->lines);
    else CloseBounded(derivative, batch->lines);
    ClosePieces(derivative, batch);
    for (int t = 0; t < batch->tiles; t++)
      kernels->backward(rule, BatchRows(batch, t), carry->in[LOW] + t, carry->in[HIGH] + t,
                        level < derivative->order ? BatchArray(batch, t, INPUT) : NULL,
                        BatchArray(batch, t, SUM));
  }
  if (!KeepsMass(derivative)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(HaloFill(&derivative->halo, batch, SUM));
  ApplyStencil(batch, derivative->mass.ofLevel, SUM, OF_SOURCE, SUM);
  PetscFunctionReturn(PETSC_SUCCESS);
}
