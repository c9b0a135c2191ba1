/* The levels of u_xx by the rule of line/compact.h. With A and B the kernel's means of v before and
   after a point, that point left out,

     E v = (2 v - A - B) / (1 + d),    z_(i+1) - z_(i-1) = (1 - d) (B - A).

   The carries are those means. Each end decides the one that comes from outside the line. */
#include "operator/derivative.h"

enum {
  INPUT,
  SWEPT
};

/* An end's condition is (the mean from outside) + sign (the mean from inside) = a known number. */
static double EndSign(const Derivative *derivative, int end)
{
  return derivative->end[end].b == 0 ? 1 : -1;
}

/* That number, and sign times the share of the end's own point in the total that arrives there. */
static void SetEndValues(const Derivative *derivative, const Batch *batch, int end, int level)
{
  const TransferKernels *transfers = derivative->tiling.grid->kernels->transfers;
  const CompactRule     *rule = &derivative->compact;
  const End             *side = &derivative->end[end];
  const double           d = rule->decay;
  const double          *series = side->b == 0 ? rule->value[level] : rule->slope[level];
  const double           scale = side->b == 0 ? -(1 + d) : 1 / (side->b * (1 - d));
  const double           own = side->b == 0 ? 1 + 1 / d : 1 - 1 / d;
  double                *values = derivative->carry.shared[end];

  for (int l = 0; l < batch->lines; l += LANES) {
    const double *v = SlotValue(batch, SWEPT, EndSlot(batch, l, end), end, 1);

    for (int lane = 0, run = SlotRun(batch, l); lane < run; lane++)
      values[l + lane] = own * v[lane];
  }
  for (int m = side->b == 0; m <= PetscMin(rule->order, side->terms - 1); m++)
    transfers->accumulate(batch->lines, scale * series[m],
                          side->data + m * DerivativeAxis(derivative)->lines + batch->firstLine, 1,
                          values);
}

/* These two replace the totals by the means that enter the line at each end. */
static void ClosePeriodic(const Carry *carry, int lines)
{
  const double turns = carry->turns;

  for (int l = 0; l < lines; l++) {
    const double fromLow = turns * carry->total[HIGH][l];

    carry->total[HIGH][l] = turns * carry->total[LOW][l];
    carry->total[LOW][l] = fromLow;
  }
}

static void CloseBounded(const Derivative *derivative, int lines)
{
  const Carry *carry = &derivative->carry;
  const double low = EndSign(derivative, LOW), high = EndSign(derivative, HIGH), mu = carry->line;
  const double inverse = 1 / (1 - low * high * mu * mu);

  double *PETSC_RESTRICT toLow = carry->total[LOW], *PETSC_RESTRICT toHigh = carry->total[HIGH];

  for (int l = 0; l < lines; l++) {
    const double atLow = carry->shared[LOW][l] - low * toLow[l];
    const double atHigh = carry->shared[HIGH][l] - high * toHigh[l];

    toLow[l] = (atLow - low * mu * atHigh) * inverse;
    toHigh[l] = (atHigh - high * mu * atLow) * inverse;
  }
}

/* For a pass from the given end: leaves E v there in in[from], and in in[!from] what the last
   pass's r lacked at the other end. */
static void ClosePieces(const Derivative *derivative, const Batch *batch, int from)
{
  const Carry *carry = &derivative->carry;
  const double d = derivative->compact.decay, own = 1 / d, share = 1 / (1 + d);

  for (int slot = 0, run; slot < batch->slots; slot += run) {
    const Span             span = carry->piece[SlotPiece(batch, slot)];
    const double          *entersNear = carry->total[from] + SlotLine(batch, slot);
    const double          *entersFar = carry->total[!from] + SlotLine(batch, slot);
    const double          *leaves = BySlot(carry->out[from]) + slot;
    const double          *vNear = SlotValue(batch, SWEPT, slot, from, 1);
    const double          *vFar = SlotValue(batch, SWEPT, slot, !from, 1);
    const double           toNear = span.toEnd[from], toFar = span.toEnd[!from];
    double *PETSC_RESTRICT near = BySlot(carry->in[from]) + slot;
    double *PETSC_RESTRICT far = BySlot(carry->in[!from]) + slot;

    run = SlotRun(batch, slot);
    for (int l = 0; l < run; l++) {
      const double meanNear = near[l] + toNear * entersNear[l];
      const double meanFar = far[l] + toFar * entersFar[l];

      near[l] = own * vNear[l] - share * (leaves[l] + span.across * meanFar + meanNear);
      far[l] = vFar[l] - meanFar;
    }
  }
}

static void Sweep(const Derivative *derivative, const Batch *batch, int level, int from)
{
  const Carry *carry = &derivative->carry;

  for (int t = 0; t < batch->tiles; t++) {
    const CompactPass pass = {.rows = BatchRows(batch, t),
                              .level = level,
                              .from = from,
                              .u = BatchArray(batch, t, INPUT),
                              .swept = BatchArray(batch, t, SWEPT),
                              .start = carry->in[from] + t,
                              .lack = carry->in[!from] + t,
                              .out = {carry->out[LOW] + t, carry->out[HIGH] + t}};

    derivative->tiling.grid->kernels->compact->pass(&derivative->compact, pass);
  }
}

PetscErrorCode CompactLevels(const Batch *batch, void *ctx)
{
  const Derivative *derivative = (const Derivative *)ctx;
  const Axis       *axis = DerivativeAxis(derivative);
  int               from = HIGH; /* the rows that were loaded last are still in cache */

  PetscFunctionBegin;
  Sweep(derivative, batch, 0, from);
  for (int level = 1; level <= derivative->order; level++) {
    from = !from;
    for (int end = LOW; end <= HIGH; end++)
      if (AxisOwnsEnd(axis, end)) SetEndValues(derivative, batch, end, level);
    PetscCall(CarryExchange(&derivative->carry, batch, BOTH_ENDS));
    if (axis->line.periodic) ClosePeriodic(&derivative->carry, batch->lines);
    else CloseBounded(derivative, batch->lines);
    ClosePieces(derivative, batch, from);
    Sweep(derivative, batch, level, from);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
