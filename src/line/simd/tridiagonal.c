#include "line/simd/vector.h"

static void Compose(PetscInt rows, TridiagonalRows matrix, Row map[4])
{
  FOR_EACH_VECTOR (v) {
    const Vector zero = {0};
    Vector       a = zero + 1, b = zero, c = zero, d = zero + 1;

    for (PetscInt i = 0; i < rows; i++) {
      const Vector lower = AT(matrix.lower + i, v), upper = AT(matrix.upper + i, v);
      const Vector excess = 1 + AT(matrix.middle + i, v);
      const Vector nextA = lower * a + excess * c, nextB = lower * b + excess * d;
      const Vector nextC = nextA + upper * c, nextD = nextB + upper * d;
      const Vector scale = 1 / (Most(nextC, -nextC) + Most(nextD, -nextD));

      a = scale * nextA, b = scale * nextB, c = scale * nextC, d = scale * nextD;
    }
    AT(map, v) = a, AT(map + 1, v) = b, AT(map + 2, v) = c, AT(map + 3, v) = d;
  }
}

static void Factor(PetscInt rows, TridiagonalRows matrix, const Row *incoming)
{
  Vector share[VECTORS];

  FOR_EACH_VECTOR (v) share[v] = AT(incoming, v);
  for (PetscInt i = 0; i < rows; i++)
    FOR_EACH_VECTOR (v) {
      const Vector excess = 1 + AT(matrix.middle + i, v) + AT(matrix.lower + i, v) * share[v];
      const Vector inverse = 1 / (excess + AT(matrix.upper + i, v));

      share[v] = excess * inverse;
      AT(matrix.lower + i, v) *= inverse;
      AT(matrix.upper + i, v) *= inverse;
      AT(matrix.middle + i, v) = inverse;
    }
}

static void LookAhead(PetscInt rows, TridiagonalRows factors, const Row *r, Row passing[2])
{
  const Vector zero = {0};
  Vector       t[VECTORS], decay[VECTORS];

  FOR_EACH_VECTOR (v) t[v] = zero, decay[v] = zero + 1;
  for (PetscInt i = 0; i < rows; i++)
    FOR_EACH_VECTOR (v) {
      t[v] = AT(factors.middle + i, v) * AT(r + i, v) + AT(factors.lower + i, v) * t[v];
      decay[v] *= AT(factors.lower + i, v);
    }
  FOR_EACH_VECTOR (v) AT(passing, v) = t[v], AT(passing + 1, v) = decay[v];
}

SPECIALISED void SweepForward(bool looksBack, PetscInt rows, TridiagonalRows factors, const Row *r,
                              const Row *incoming, Row *out, Row passing[2])
{
  const Vector zero = {0};
  Vector       t[VECTORS], y[VECTORS], decay[VECTORS];

  FOR_EACH_VECTOR (v) t[v] = AT(incoming, v), y[v] = zero, decay[v] = zero + 1;
  for (PetscInt i = 0; i < rows; i++)
    FOR_EACH_VECTOR (v) {
      t[v] = AT(factors.middle + i, v) * AT(r + i, v) + AT(factors.lower + i, v) * t[v];
      AT(out + i, v) = t[v];
      if (!looksBack) continue;
      y[v] += decay[v] * t[v];
      decay[v] *= AT(factors.upper + i, v);
    }
  if (looksBack)
    FOR_EACH_VECTOR (v) AT(passing, v) = y[v], AT(passing + 1, v) = decay[v];
}

static void Forward(PetscInt rows, TridiagonalRows factors, const Row *r, const Row *incoming,
                    Row *t, Row passing[2])
{
  if (passing) SweepForward(true, rows, factors, r, incoming, t, passing);
  else SweepForward(false, rows, factors, r, incoming, t, NULL);
}

static void Backward(PetscInt rows, TridiagonalRows factors, const Row *incoming, Row *t)
{
  Vector y[VECTORS];

  FOR_EACH_VECTOR (v) y[v] = AT(incoming, v);
  for (PetscInt i = rows - 1; i >= 0; i--)
    FOR_EACH_VECTOR (v) AT(t + i, v) = y[v] = AT(t + i, v) + AT(factors.upper + i, v) * y[v];
}

extern const TridiagonalKernels FOR_THIS_ISA(tridiagonal);
const TridiagonalKernels        FOR_THIS_ISA(tridiagonal) = {.compose = Compose,
                                                             .factor = Factor,
                                                             .lookAhead = LookAhead,
                                                             .forward = Forward,
                                                             .backward = Backward};
