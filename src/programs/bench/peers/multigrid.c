#include "multigrid.h"
#include "vectorise.h"

#define DAMPING 0.8 /* Jacobi's best for the five-point stencil */

enum {
  MOST_LEVELS = 32
};

/* The sides of every array stay zero. */
typedef struct {
  PetscInt     n;
  PetscScalar *source, *solution; /* the finest level borrows these from the vectors */
  PetscScalar *work;
} Level;

typedef struct {
  PetscInt         count, wFromPoints;
  const PetscReal *shift;
  PetscScalar     *row;
  Level            levels[MOST_LEVELS];
} Multigrid;

typedef struct {
  PetscReal source, centre, neighbours;
} Weights;

/* A residual and a Jacobi sweep are both sums of b, v and v's four neighbours. */
VECTORISED static void Combine(PetscInt n, Weights weights, const PetscScalar *restrict b,
                               const PetscScalar *restrict v, PetscScalar *restrict result)
{
  for (PetscInt row = n; row < n * (n - 1); row += n)
    for (PetscInt p = row + 1; p < row + n - 1; p++)
      result[p] = weights.source * b[p] + weights.centre * v[p] +
                  weights.neighbours * (v[p - n] + v[p - 1] + v[p + 1] + v[p + n]);
}

/* Full weighting, from n points per axis. */
VECTORISED static void Restrict(ptrdiff_t n, const PetscScalar *restrict fine,
                                PetscScalar *restrict row, PetscScalar *restrict coarse)
{
  const ptrdiff_t m = (n + 1) / 2;

  for (ptrdiff_t j = 1; j < m - 1; j++) {
    const PetscScalar *middle = fine + 2 * j * n;

    for (ptrdiff_t i = 0; i < n; i++) row[i] = middle[i - n] + 2 * middle[i] + middle[i + n];
    for (ptrdiff_t i = 1; i < m - 1; i++)
      coarse[j * m + i] = (row[2 * i - 1] + 2 * row[2 * i] + row[2 * i + 1]) / 16;
  }
}

/* fine = scale v + the bilinear interpolant of coarse, inside n points per axis. */
VECTORISED static void Prolong(ptrdiff_t n, const PetscScalar *restrict coarse, PetscReal scale,
                               const PetscScalar *restrict v, PetscScalar *restrict fine)
{
  const ptrdiff_t m = (n + 1) / 2;

  for (ptrdiff_t j = 1; j < n - 1; j++) {
    const PetscScalar *below = coarse + j / 2 * m, *above = coarse + (j + 1) / 2 * m;

    for (ptrdiff_t i = 0; i < m - 1; i++) {
      const ptrdiff_t   p = j * n + 2 * i;
      const PetscScalar left = below[i] + above[i], right = below[i + 1] + above[i + 1];

      fine[p] = scale * v[p] + left / 2;
      fine[p + 1] = scale * v[p + 1] + (left + right) / 4;
    }
  }
}

/* The stencil's weight on the next level. The two transfers act on a smooth field like
   1 + h^2 lap / 2, so the shift is given that factor too, as in Galerkin's coarse operator. */
static PetscReal CoarseWeight(PetscReal weight, PetscReal shift)
{
  return fmax(weight / 4 - shift / 8, 0);
}

/* A coarse correction and a Jacobi sweep. A zero guess first gets a sweep too, which gives
   step times the source, which need not be stored. */
// NOLINTNEXTLINE(misc-no-recursion): as deep as there are levels
static void Cycle(const Multigrid *multigrid, const Level *level, PetscReal weight,
                  PetscBool fromZero)
{
  const PetscInt     n = level->n;
  const PetscReal    diagonal = *multigrid->shift + 4 * weight;
  const PetscReal    coarseWeight = CoarseWeight(weight, *multigrid->shift);
  const PetscReal    step = DAMPING / diagonal, scale = fromZero ? step : 1;
  const Weights      jacobi = {step, 1 - DAMPING, step * weight};
  const Weights      residual = {1, -scale * diagonal, scale * weight};
  const PetscScalar *b = level->source, *guess = fromZero ? b : level->solution;
  const Level       *coarse = level + 1;

  if (n == 3) {
    level->solution[4] = b[4] / diagonal; /* the only unknown */
    return;
  }
  Combine(n, residual, b, guess, level->work);
  Restrict(n, level->work, multigrid->row, coarse->source);
  Cycle(multigrid, coarse, coarseWeight, PETSC_TRUE);
  if (coarse->n <= multigrid->wFromPoints) Cycle(multigrid, coarse, coarseWeight, PETSC_FALSE);
  Prolong(n, coarse->solution, scale, guess, level->work);
  Combine(n, jacobi, b, level->work, level->solution);
}

static PetscErrorCode Apply(PC pc, Vec b, Vec x)
{
  Multigrid         *multigrid;
  const PetscScalar *source;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &multigrid));
  Level *const   finest = multigrid->levels;
  const PetscInt n = finest->n;
  PetscCall(VecGetArrayRead(b, &source));
  PetscCall(VecGetArrayWrite(x, &finest->solution));
  finest->source = (PetscScalar *)source;
  for (PetscInt i = 0; i < n; i++) {
    const PetscInt sides[] = {i, n * (n - 1) + i, n * i, n * i + n - 1};

    for (int side = 0; side < 4; side++) finest->solution[sides[side]] = 0;
  }
  Cycle(multigrid, finest, PetscSqr(n - 1.0), PETSC_TRUE);
  PetscCall(VecRestoreArrayWrite(x, &finest->solution));
  PetscCall(VecRestoreArrayRead(b, &source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(PC pc)
{
  Multigrid *multigrid;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &multigrid));
  for (PetscInt l = 0; l < multigrid->count; l++) PetscCall(PetscFree(multigrid->levels[l].work));
  PetscCall(PetscFree(multigrid->row));
  PetscCall(PetscFree(multigrid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MultigridAttach(PC pc, PetscInt n, PetscInt wFromPoints, const PetscReal *shift)
{
  Multigrid *multigrid;

  PetscFunctionBeginUser;
  Require(((n - 1) & (n - 2)) == 0, "multigrid needs -n as 2^m + 1, not %" PetscInt_FMT, n);
  PetscCall(PetscNew(&multigrid));
  *multigrid = (Multigrid){.wFromPoints = wFromPoints, .shift = shift};
  PetscCall(PetscMalloc1(n, &multigrid->row));
  for (PetscInt m = n; m >= 3; m = (m + 1) / 2) {
    Level *const   level = &multigrid->levels[multigrid->count++];
    const PetscInt points = m * m;

    level->n = m;
    PetscCall(PetscCalloc1((m < n ? 3 : 1) * points, &level->work));
    if (m == n) continue;
    level->source = level->work + points;
    level->solution = level->source + points;
  }
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetContext(pc, multigrid));
  PetscCall(PCShellSetApply(pc, Apply));
  PetscCall(PCShellSetDestroy(pc, Destroy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
