/* The levels of u_xx by the rule of line/compact.h. With A and B the kernel's means of v before and
   after a point, that point left out,

     E v = (2 v - A - B) / (1 + d),    z_(i+1) - z_(i-1) = (1 - d) (B - A).

   The carries are those means. Each end decides the one that comes from outside the line. */
#include "operator/derivative.h"

enum {
  INPUT,
  SWEPT
};

/* Rows past a piece's end, as the passes leave them. */
enum {
  END_VALUE = 1,
  MEAN_INSIDE
};

/* With A the mean from outside and B from inside, an end's condition is
     even (A + B) + odd (A - B) = own v + the data's share.
   Dirichlet prescribes E v. Otherwise a u + b du/dn is taken of z, with Simpson's sum for the value
   and the centred difference for the slope. That is a mirror if a = 0, and symmetric always. */
typedef struct {
  double even, odd, own;
  double ofValue, ofSlope, ofSimpson; /* the data's share, by the rule's series */
} Condition;

static Condition EndCondition(const Derivative *derivative, int end)
{
  const End   *side = &derivative->end[end];
  const double d = derivative->compact.decay, loss = derivative->compact.loss;
  const double a = side->a * DerivativeAxis(derivative)->line.meanSpacing;

  if (side->b == 0) return (Condition){.even = 1, .own = 2, .ofValue = -(1 + d)};
  const double even = a * (2 * d + loss * loss / 3) / (1 + d), odd = side->b * loss;
  const double scale = 1 / (fabs(even) + fabs(odd));
  /* The two series differ at fourth order. Each is exact where its own term dominates. */
  const double stiffness = PetscSqr(a / hypot(a, side->b));

  return (Condition){.even = scale * even,
                     .odd = scale * odd,
                     .own = -2 * scale * a * loss * (1 - loss / 3) / (1 + d),
                     .ofSlope = scale * (1 - stiffness),
                     .ofSimpson = scale * stiffness};
}

/* Shares the condition's right-hand side. What leaves through the end is then B, without the end's
   own point. */
static void SetEndValues(const Derivative *derivative, const Batch *batch, int end,
                         const Condition *condition, int level)
{
  const TransferKernels *transfers = derivative->tiling.grid->kernels->transfers;
  const CompactRule     *rule = &derivative->compact;
  const End             *side = &derivative->end[end];
  const double           own = condition->own;
  const int terms = level == rule->order && side->massless ? side->massless : side->terms;
  const int last = PetscMin(rule->order, terms - 1);
  double   *values = derivative->carry.shared[end];

  for (int l = 0; l < batch->lines; l += LANES) {
    const int     slot = EndSlot(batch, l, end);
    const double *v = SlotValue(batch, SWEPT, slot, end, END_VALUE);
    const double *inside = SlotValue(batch, SWEPT, slot, end, MEAN_INSIDE);
    double       *leaves = BySlot(derivative->carry.out[end]) + slot;

    for (int lane = 0, run = SlotRun(batch, l); lane < run; lane++) {
      values[l + lane] = own * v[lane];
      leaves[lane] = inside[lane];
    }
  }
  for (int m = side->b == 0; m <= last; m++)
    transfers->accumulate(
        batch->lines,
        condition->ofValue * rule->value[level][m] + condition->ofSlope * rule->slope[level][m] +
            condition->ofSimpson * rule->simpson[level][m],
        side->data + m * DerivativeAxis(derivative)->lines + batch->firstLine, 1, values);
}

/* These two replace the totals by the means that enter the line at each end, and shared[HIGH] by
   the sum of what those two bring to the last point. On a short line they are large and opposite,
   so that sum is found on its own. */
static void ClosePeriodic(const Carry *carry, int lines)
{
  const double turns = carry->turns, mu = carry->line;

  for (int l = 0; l < lines; l++) {
    const double fromLow = turns * carry->total[HIGH][l], fromHigh = turns * carry->total[LOW][l];

    carry->total[LOW][l] = fromLow;
    carry->total[HIGH][l] = fromHigh;
    carry->shared[HIGH][l] = fromHigh + mu * fromLow;
  }
}

static void CloseBounded(const Carry *carry, Condition low, Condition high, int lines)
{
  const double mu = carry->line, lowInside = low.even - low.odd, highInside = high.even - high.odd;
  const double inverse = 1 / (carry->roundTripLoss * lowInside * highInside +
                              2 * (low.even * high.odd + low.odd * high.even));
  const double sumOfHigh = 2 * low.odd + carry->roundTripLoss * lowInside;

  double *PETSC_RESTRICT toLow = carry->total[LOW], *PETSC_RESTRICT toHigh = carry->total[HIGH];
  double *PETSC_RESTRICT sum = carry->shared[HIGH];

  for (int l = 0; l < lines; l++) {
    const double atLow = inverse * (carry->shared[LOW][l] - lowInside * toLow[l]);
    const double atHigh = inverse * (sum[l] - highInside * toHigh[l]);

    toLow[l] = (high.even + high.odd) * atLow - mu * lowInside * atHigh;
    toHigh[l] = (low.even + low.odd) * atHigh - mu * highInside * atLow;
    sum[l] = sumOfHigh * atHigh + 2 * mu * high.odd * atLow;
  }
}

/* For a pass from the given end: leaves E v there in in[from], and in in[!from] what the last
   pass's r lacked at the other end. */
static void ClosePieces(const Derivative *derivative, const Batch *batch, int from)
{
  const Carry *carry = &derivative->carry;
  const double share = 1 / (1 + derivative->compact.decay);

  for (int slot = 0, run; slot < batch->slots; slot += run) {
    const Span             span = carry->piece[SlotPiece(batch, slot)];
    const double          *entersLow = carry->total[LOW] + SlotLine(batch, slot);
    const double          *entersFar = carry->total[!from] + SlotLine(batch, slot);
    const double          *entered = carry->shared[HIGH] + SlotLine(batch, slot);
    const double          *inside = SlotValue(batch, SWEPT, slot, from, MEAN_INSIDE);
    const double          *vNear = SlotValue(batch, SWEPT, slot, from, END_VALUE);
    const double          *vFar = SlotValue(batch, SWEPT, slot, !from, END_VALUE);
    const double           toHigh = span.toEnd[HIGH] * (from == LOW ? span.across : 1);
    const double           spread = 2 * span.spread[from], toFar = span.toEnd[!from];
    double *PETSC_RESTRICT near = BySlot(carry->in[from]) + slot;
    double *PETSC_RESTRICT far = BySlot(carry->in[!from]) + slot;

    run = SlotRun(batch, slot);
    for (int l = 0; l < run; l++) {
      const double ofLine = near[l] + inside[l] + span.across * far[l];

      near[l] = share * (2 * vNear[l] - ofLine - (toHigh * entered[l] + spread * entersLow[l]));
      far[l] = vFar[l] - (far[l] + toFar * entersFar[l]);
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
  const Condition   ends[2] = {EndCondition(derivative, LOW), EndCondition(derivative, HIGH)};
  int               from = HIGH; /* the rows that were loaded last are still in cache */

  PetscFunctionBegin;
  Sweep(derivative, batch, 0, from);
  for (int level = 1; level <= derivative->order; level++) {
    from = !from;
    for (int end = LOW; end <= HIGH; end++)
      if (AxisOwnsEnd(axis, end)) SetEndValues(derivative, batch, end, &ends[end], level);
    PetscCall(CarryExchange(&derivative->carry, batch, BOTH_ENDS));
    if (axis->line.periodic) ClosePeriodic(&derivative->carry, batch->lines);
    else CloseBounded(&derivative->carry, ends[LOW], ends[HIGH], batch->lines);
    ClosePieces(derivative, batch, from);
    Sweep(derivative, batch, level, from);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
