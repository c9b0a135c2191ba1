/* The recurrences of line/rule.h, on all lanes of a tile at once. */
#include "line/simd/vector.h"

SPECIALISED void SweepRows(const OneSidedRule *rule, double keep, PetscInt rows, const Row *in,
                           Row *out, Row *outgoing, bool uniform, ptrdiff_t step)
{
  const OneSidedRow *table = rule->row;
  OneSidedRow        c = table[0];
  Vector             r[VECTORS] = {{0}};

  if (step < 0) in += rows - 1, out += rows - 1;
  for (PetscInt i = 0; i < rows; i++, in += step, out += step) {
    if (!uniform) c = table[i];
    FOR_EACH_VECTOR (v) {
      const Vector here = AT(in, v);
      const Vector local = c.fir[0] * AT(in - 3 * step, v) + c.fir[1] * AT(in - 2 * step, v) +
                           c.fir[2] * AT(in - step, v) + c.fir[3] * here +
                           c.fir[4] * AT(in + step, v) + c.fir[5] * AT(in + 2 * step, v);

      r[v] = local + c.decay * r[v];
      AT(out - GHOSTS * step, v) = r[v] + keep * here;
    }
  }
  FOR_EACH_VECTOR (v) AT(outgoing, v) = r[v];
}

static void Sweep(const OneSidedRule *rule, double keep, PetscInt rows, const Row *in, Row *out,
                  Row *outgoing)
{
  if (rule->uniform) SweepRows(rule, keep, rows, in, out, outgoing, true, rule->step);
  else SweepRows(rule, keep, rows, in, out, outgoing, false, rule->step);
}

SPECIALISED void FinishRows(const OneSidedRule *rule, PetscInt rows, const Row *incoming,
                            Row *level, double sign, Row *sum)
{
  const ptrdiff_t step = rule->step;
  const double   *fade = rule->fade;
  const Row       carry = *incoming;

  for (ptrdiff_t i = rows - 1, at = step > 0 ? i : 0; i >= 0; i--, at -= step) {
    const double reach = fade[i];

    FOR_EACH_VECTOR (v) {
      const Vector w = AT(level + at - GHOSTS * step, v) + reach * AT(&carry, v);

      AT(level + at, v) = w;
      if (sum) AT(sum + at, v) += sign * w;
    }
  }
}

static void Finish(const OneSidedRule *rule, PetscInt rows, const Row *incoming, Row *level,
                   double sign, Row *sum)
{
  if (sum) FinishRows(rule, rows, incoming, level, sign, sum);
  else FinishRows(rule, rows, incoming, level, 0, NULL);
}

SPECIALISED Vector Source(const TwoSidedRow *c, const Row *in, int v, bool symmetric)
{
  Vector m = c->fir[GHOSTS] * AT(in, v);

#pragma GCC unroll 3
  for (int j = 1; j <= GHOSTS; j++) {
    if (symmetric) m += c->fir[GHOSTS + j] * (AT(in - j, v) + AT(in + j, v));
    else m = m + c->fir[GHOSTS - j] * AT(in - j, v) + c->fir[GHOSTS + j] * AT(in + j, v);
  }
  return m;
}

/* Stores b_i = s t_i + keep (v_i - d v_(i+1)), so that w_i = d w_(i+1) + b_i no longer needs v. */
SPECIALISED void ForwardRows(const TwoSidedRule *rule, PetscInt rows, const Row *in, Row *out,
                             Row *toLow, Row *toHigh, bool uniform)
{
  const TwoSidedRow *table = rule->row;
  const double      *gather = rule->gather, keep = rule->keep;
  TwoSidedRow        c = table[0];
  Vector             t[VECTORS] = {{0}}, low[VECTORS] = {{0}};

  for (PetscInt i = 0; i < rows; i++) {
    const double reach = gather[i];

    if (!uniform) c = table[i];
    FOR_EACH_VECTOR (v) {
      const Vector m = Source(&c, in + i, v, uniform);

      t[v] = m + c.carry * t[v];
      low[v] += reach * m;
      AT(out + i - GHOSTS, v) = t[v] + keep * (AT(in + i, v) - c.decay * AT(in + i + 1, v));
    }
  }
  FOR_EACH_VECTOR (v) {
    AT(toLow, v) = low[v];
    AT(toHigh, v) = t[v] * (1 / c.scale);
  }
}

static void Forward(const TwoSidedRule *rule, PetscInt rows, const Row *in, Row *out, Row *toLow,
                    Row *toHigh)
{
  if (rule->uniform) ForwardRows(rule, rows, in, out, toLow, toHigh, true);
  else ForwardRows(rule, rows, in, out, toLow, toHigh, false);
}

SPECIALISED void BackwardRows(const TwoSidedRule *rule, PetscInt rows, const Row *fromLow,
                              const Row *last, const Row *addend, Row *level)
{
  const TwoSidedRow *table = rule->row;
  const ptrdiff_t    tableStep = !rule->uniform;
  const double      *spread = rule->spread;
  const Row          carry = *fromLow;
  Vector             w[VECTORS];

  FOR_EACH_VECTOR (v) {
    w[v] = AT(last, v);
    if (addend) AT(level + rows - 1, v) = w[v] + AT(addend + rows - 1, v);
    else AT(level + rows - 1, v) = w[v];
  }
  for (PetscInt i = rows - 2; i >= 0; i--) {
    const double decay = table[i * tableStep].decay, reach = spread[i];

    FOR_EACH_VECTOR (v) {
      w[v] = (AT(level + i - GHOSTS, v) + reach * AT(&carry, v)) + decay * w[v];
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

static void Combine(int count, const double weights[], const Row *rows, ptrdiff_t stride, Row *out)
{
  Vector sum[VECTORS] = {{0}};

  for (int j = 0; j < count; j++)
    FOR_EACH_VECTOR (v) sum[v] += weights[j] * AT(rows + j * stride, v);
  FOR_EACH_VECTOR (v) AT(out, v) = sum[v];
}

extern const SweepKernels FOR_THIS_ISA(sweeps);
const SweepKernels        FOR_THIS_ISA(sweeps) = {Sweep, Finish, Forward, Backward, Combine};
