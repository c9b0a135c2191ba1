/* The recurrences of line/rule.h, on all lanes of a tile. A stencil slides along in registers, so
   each value is loaded once and may then be overwritten. */
#include "line/simd/vector.h"

enum {
  GROUP = SIMD_WIDTH == 8 ? 2 : 1, /* vectors whose stencils fit in the registers together */
  WIDTH = 2 * GHOSTS + 1
};

SPECIALISED void Slide(int width, Vector window[], Vector next)
{
  for (int j = 0; j + 1 < width; j++) window[j] = window[j + 1];
  window[width - 1] = next;
}

SPECIALISED void SweepGroup(const OneSidedRule *rule, SweepArrays arrays, int first, bool uniform,
                            bool subtracts, bool integral)
{
  const OneSidedRow *table = rule->row;
  const ptrdiff_t    step = rule->step, tableStep = !rule->uniform;
  OneSidedRow        c = table[0];
  ptrdiff_t          at = step > 0 ? 0 : arrays.rows - 1;
  Vector             changes[GROUP][CHANGES], ahead[GROUP], r[GROUP] = {{0}};

  FOR_EACH_IN_GROUP (v) {
    ahead[v] = AT(arrays.in + at - GHOSTS * step, first + v);
    for (int j = 1; j < CHANGES; j++) {
      changes[v][j] = AT(arrays.in + at + (j - GHOSTS) * step, first + v) - ahead[v];
      ahead[v] = AT(arrays.in + at + (j - GHOSTS) * step, first + v);
    }
  }
#pragma GCC unroll 4
  for (PetscInt i = 0; i < arrays.rows; i++, at += step) {
    if (!uniform) c = table[i * tableStep];
    FOR_EACH_IN_GROUP (v) {
      const Vector next = AT(arrays.in + at + 2 * step, first + v), *a = changes[v];

      Slide(CHANGES, changes[v], next - ahead[v]);
      ahead[v] = next;
      r[v] = (c.stencil[0] * a[0] + c.stencil[1] * a[1] + c.stencil[2] * a[2] +
              c.stencil[3] * a[3] + c.stencil[4] * a[4]) +
             c.decay * r[v];

      if (subtracts) r[v] += c.own * AT(arrays.in + at, first + v);

      Vector level = r[v];
      if (subtracts) level += AT(arrays.in + at, first + v);
      if (integral) level = AT(arrays.in + at, first + v) - level;
      AT(arrays.out + at, first + v) = level;
      if (arrays.sum) AT(arrays.sum + at, first + v) += level;
    }
  }
  FOR_EACH_IN_GROUP (v) AT(arrays.carry, first + v) = (integral ? -1.0 : 1.0) * r[v];
}

static void Sweep(const OneSidedRule *rule, bool integral, SweepArrays arrays)
{
  for (int first = 0; first < VECTORS; first += GROUP)
    if (rule->subtracts) SweepGroup(rule, arrays, first, false, true, integral);
    else if (!rule->uniform) SweepGroup(rule, arrays, first, false, false, integral);
    else if (integral) SweepGroup(rule, arrays, first, true, false, true);
    else SweepGroup(rule, arrays, first, true, false, false);
}

static void Finish(const OneSidedRule *rule, SweepArrays arrays)
{
  const ptrdiff_t step = rule->step, rows = PetscMin(arrays.rows, rule->liveRows);
  const double   *decayTo = rule->decayTo;
  const Row       carry = *arrays.carry;

  for (ptrdiff_t i = 0, at = step > 0 ? 0 : arrays.rows - 1; i < rows; i++, at += step) {
    const double share = decayTo[i];

    FOR_EACH_VECTOR (v) {
      AT(arrays.out + at, v) += share * AT(&carry, v);
      if (arrays.sum) AT(arrays.sum + at, v) += share * AT(&carry, v);
    }
  }
}

/* w is centred on the point. */
SPECIALISED Vector Weigh(const CentredStencil weights, const Vector *w)
{
  const double *stencil = weights + GHOSTS;

  return stencil[-3] * w[-3] + stencil[-2] * w[-2] + stencil[-1] * w[-1] + stencil[0] * w[0] +
         stencil[1] * w[1] + stencil[2] * w[2] + stencil[3] * w[3];
}

/* Stores b_i = s t_i + keep (v_i - d v_(i+1)), so that w_i = d w_(i+1) + b_i no longer needs v. */
SPECIALISED void ForwardGroup(const TwoSidedRule *rule, PetscInt rows, const Row *in, Row *out,
                              Row *toLow, Row *toHigh, int first, bool keep)
{
  const TwoSidedRow *table = rule->row;
  const double      *gather = rule->gather;
  Vector             window[GROUP][WIDTH], t[GROUP] = {{0}}, low[GROUP] = {{0}};

  FOR_EACH_IN_GROUP (v)
    for (int j = 0; j < WIDTH; j++) window[v][j] = AT(in + PetscMax(j - 1, 0) - GHOSTS, first + v);
#pragma GCC unroll 6
  for (PetscInt i = 0; i < rows; i++) {
    const double      share = gather[i];
    const TwoSidedRow c = table[i];

    FOR_EACH_IN_GROUP (v) {
      const Vector *w = window[v] + GHOSTS;

      Slide(WIDTH, window[v], AT(in + i + GHOSTS, first + v));
      const Vector m = Weigh(c.stencil, w);
      t[v] = m + c.carry * t[v];
      low[v] += share * m;
      if (keep) AT(out + i, first + v) = t[v] + (w[0] - c.decay * w[1]);
      else AT(out + i, first + v) = t[v];
    }
  }
  FOR_EACH_IN_GROUP (v) {
    AT(out + rows - 1, first + v) = window[v][GHOSTS];
    AT(toLow, first + v) = low[v];
    AT(toHigh, first + v) = t[v] * (1 / table[rows - 1].scale);
  }
}

static void Forward(const TwoSidedRule *rule, PetscInt rows, const Row *in, Row *out, Row *toLow,
                    Row *toHigh)
{
  for (int first = 0; first < VECTORS; first += GROUP)
    if (rule->keep != 0) ForwardGroup(rule, rows, in, out, toLow, toHigh, first, true);
    else ForwardGroup(rule, rows, in, out, toLow, toHigh, first, false);
}

SPECIALISED void BackwardRows(const TwoSidedRule *rule, PetscInt rows, const Row *fromLow,
                              const Row *last, const Row *addend, Row *level)
{
  const TwoSidedRow *table = rule->row;
  const double      *spread = rule->spread;
  const Row          carry = *fromLow;
  Vector             w[VECTORS];

  FOR_EACH_VECTOR (v) {
    w[v] = AT(last, v);
    if (addend) AT(level + rows - 1, v) = w[v] + AT(addend + rows - 1, v);
    else AT(level + rows - 1, v) = w[v];
  }
  for (PetscInt i = rows - 2; i >= 0; i--) {
    const double decay = table[i].decay, share = spread[i];

    FOR_EACH_VECTOR (v) {
      w[v] = (AT(level + i, v) + share * AT(&carry, v)) + decay * w[v];
      if (addend) AT(level + i, v) = w[v] + AT(addend + i, v);
      else AT(level + i, v) = w[v];
    }
  }
}

static void Backward(const TwoSidedRule *rule, PetscInt rows, const Row *fromLow, const Row *last,
                     const Row *addend, Row *level)
{
  if (addend) BackwardRows(rule, rows, fromLow, last, addend, level);
  else BackwardRows(rule, rows, fromLow, last, NULL, level);
}

static void ApplyStencil(PetscInt rows, CentredStencil stencil[], const Row *in, const Row *addend,
                         Row *out)
{
  for (int first = 0; first < VECTORS; first += GROUP) {
    Vector window[GROUP][WIDTH];

    FOR_EACH_IN_GROUP (v)
      for (int j = 0; j < WIDTH; j++)
        window[v][j] = AT(in + PetscMax(j - 1, 0) - GHOSTS, first + v);
    for (PetscInt i = 0; i < rows; i++)
      FOR_EACH_IN_GROUP (v) {
        Slide(WIDTH, window[v], AT(in + i + GHOSTS, first + v));
        Vector sum = Weigh(stencil[i], window[v] + GHOSTS);

        if (addend) sum += AT(addend + i, first + v);
        AT(out + i, first + v) = sum;
      }
  }
}

static void Combine(int outputs, const double weights[][STENCIL], const Row *rows, ptrdiff_t stride,
                    Row *out)
{
  FOR_EACH_VECTOR (v) {
    Vector in[STENCIL];

    for (int j = 0; j < STENCIL; j++) in[j] = AT(rows + j * stride, v);
    for (int o = 0; o < outputs; o++) {
      const double *w = weights[o];

      AT(out + o, v) = (w[0] * in[0] + w[1] * in[1] + w[2] * in[2]) +
                       (w[3] * in[3] + w[4] * in[4] + w[5] * in[5]);
    }
  }
}

static void Copy(int count, const Row *from, ptrdiff_t fromStride, Row *to, ptrdiff_t toStride)
{
  for (int j = 0; j < count; j++)
    FOR_EACH_VECTOR (v) AT(to + j * toStride, v) = AT(from + j * fromStride, v);
}

extern const SweepKernels FOR_THIS_ISA(sweeps);
const SweepKernels        FOR_THIS_ISA(sweeps) = {.sweep = Sweep,
                                                  .finish = Finish,
                                                  .forward = Forward,
                                                  .backward = Backward,
                                                  .applyStencil = ApplyStencil,
                                                  .combine = Combine,
                                                  .copy = Copy};
