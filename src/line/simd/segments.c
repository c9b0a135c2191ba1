/* The recurrences of line/segment.h, on all lanes of a tile at once. Values outside the segments
   are never multiplied by zero but passed over, so they may be anything. */
#include "line/simd/vector.h"

SPECIALISED Vector Magnitude(Vector x)
{
  return (Vector)((Mask)x & 0x7fffffffffffffffLL);
}

SPECIALISED Vector OrZero(Mask condition, Vector x)
{
  return (Vector)(condition & (Mask)x);
}

SPECIALISED Vector Source(const TwoSidedRow *c, const Row *level, int v, bool symmetric)
{
  Vector m = c->stencil[GHOSTS] * AT(level, v);

#pragma GCC unroll 3
  for (int j = 1; j <= GHOSTS; j++) {
    if (symmetric) m += c->stencil[GHOSTS + j] * (AT(level - j, v) + AT(level + j, v));
    else
      m = m + c->stencil[GHOSTS - j] * AT(level - j, v) + c->stencil[GHOSTS + j] * AT(level + j, v);
  }
  return m;
}

SPECIALISED void EliminateRows(const TwoSidedRow *table, PetscInt rows, const Row *pivot,
                               const Row *level, Row *t, bool uniform)
{
  TwoSidedRow c = table[0];
  Vector      previous[VECTORS] = {{0}};

  for (PetscInt i = 0; i < rows; i++) {
    if (!uniform) c = table[i];
    FOR_EACH_VECTOR (v) {
      const Vector p = AT(pivot + i, v);
      const Vector source = Choose((Mask)(p > 0), p * Source(&c, level + i, v, uniform),
                                   OrZero((Mask)(p < 0), AT(t + i, v)));

      AT(t + i, v) = previous[v] = source + (c.carry * Magnitude(p)) * previous[v];
    }
  }
}

static void Eliminate(const TwoSidedRule *rule, PetscInt first, PetscInt rows, const Row *pivot,
                      const Row *level, Row *t)
{
  if (rule->uniform) EliminateRows(rule->row, rows, pivot, level, t, true);
  else EliminateRows(rule->row + first, rows, pivot, level, t, false);
}

static void Substitute(const TwoSidedRule *rule, PetscInt first, PetscInt rows, const Row *pivot,
                       const Row *t, Row *level, const Row *addend, Row *sum)
{
  const TwoSidedRow *table = rule->row;
  const ptrdiff_t    tableStep = !rule->uniform;
  Vector             y[VECTORS] = {{0}};

  for (PetscInt i = rows - 1; i >= 0; i--) {
    const double decay = table[(first + i) * tableStep].decay;

    FOR_EACH_VECTOR (v) {
      const Vector p = Magnitude(AT(pivot + i, v));

      y[v] = AT(t + i, v) + (decay * p) * y[v];

      const Vector w = OrZero((Mask)(p > 0), AT(level + i, v) + y[v]);
      AT(level + i, v) = w;
      if (addend) AT(sum + i, v) = AT(addend + i, v) + w;
      else AT(sum + i, v) = w;
    }
  }
}

static void Multiply(PetscInt height, PetscInt width, const double matrix[], const double x[],
                     double y[])
{
  for (PetscInt i = 0; i < height; i++, matrix += width) {
    Vector partial = {0};
    double sum = 0;

    for (PetscInt j = 0; j < width; j += SIMD_WIDTH)
      partial += *(const UnalignedVector *)(matrix + j) * *(const UnalignedVector *)(x + j);
    for (int l = 0; l < SIMD_WIDTH; l++) sum += partial[l];
    y[i] = sum;
  }
}

extern const SegmentKernels FOR_THIS_ISA(segments);
const SegmentKernels        FOR_THIS_ISA(segments) = {
           .eliminate = Eliminate, .substitute = Substitute, .multiply = Multiply};
