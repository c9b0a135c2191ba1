#include "operator/tridiagonal.h"

/* The entries of a piece's map: s -> (a s + b) / (c s + d), or t -> carry + decay t. */
enum {
  MOEBIUS = 4,
  AFFINE = 2
};

typedef struct {
  double a, b, c, d;
} Map;

PetscErrorCode TridiagonalSetUp(Tridiagonal *solver, Grid *grid, int direction)
{
  Tiling *tiling = &solver->tiling;

  PetscFunctionBegin;
  PetscCall(TilingSetUpPointwise(tiling, grid, direction, 2));
  const Axis     *axis = tiling->axis;
  const ptrdiff_t tiles = tiling->folded ? 2 * axis->lines : (axis->lines + LANES - 1) / LANES;
  const ptrdiff_t rows = tiles * TilingMostRows(tiling), batch = tiling->batchTiles;
  PetscCall(RowsCreate(DIAGONALS * rows + batch * (1 + MOEBIUS * axis->size), &solver->storage,
                       &solver->incoming));
  solver->maps = solver->incoming + batch;
  for (int which = 0; which < DIAGONALS; which++)
    solver->diagonal[which] = solver->maps + batch * MOEBIUS * axis->size + which * rows;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TridiagonalReset(Tridiagonal *solver)
{
  PetscFunctionBegin;
  PetscCall(TilingReset(&solver->tiling));
  PetscCall(PetscFree(solver->storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Row *DiagonalOf(const Tridiagonal *solver, const Batch *batch, int tile, Diagonal which)
{
  const ptrdiff_t first = solver->tiling.folded ? 2 * batch->firstLine : batch->firstLine / LANES;

  return solver->diagonal[which] + (first + tile) * TilingMostRows(&solver->tiling);
}

static TridiagonalRows RowsOf(const Tridiagonal *solver, const Batch *batch, int tile)
{
  return (TridiagonalRows){.lower = DiagonalOf(solver, batch, tile, LOWER),
                           .middle = DiagonalOf(solver, batch, tile, MIDDLE),
                           .upper = DiagonalOf(solver, batch, tile, UPPER)};
}

/* Whether anything enters a piece. */
static bool IsJoined(const Tiling *tiling)
{
  return tiling->folded || tiling->axis->size > 1 || tiling->axis->line.periodic;
}

static Row *MapsOf(const Tridiagonal *solver, const Batch *batch, int rank, int tile, int entries)
{
  return solver->maps + ((ptrdiff_t)rank * batch->tiles + tile) * entries;
}

static Map PieceMap(const Tridiagonal *solver, const Batch *batch, int rank, int slot, int entries)
{
  const Row *map = MapsOf(solver, batch, rank, slot / LANES, entries);
  const int  lane = slot % LANES;

  if (entries == AFFINE) return (Map){map[1].lane[lane], map[0].lane[lane], 0, 1};
  return (Map){map[0].lane[lane], map[1].lane[lane], map[2].lane[lane], map[3].lane[lane]};
}

static Map After(Map second, Map first)
{
  const double c = second.c * first.a + second.d * first.c;
  const double d = second.c * first.b + second.d * first.d, scale = 1 / (fabs(c) + fabs(d));

  return (Map){scale * (second.a * first.a + second.b * first.c),
               scale * (second.a * first.b + second.b * first.d), scale * c, scale * d};
}

/* The one that attracts. */
static double FixedPoint(Map map)
{
  const double gap = map.d - map.a, root = sqrt(gap * gap + 4 * map.b * map.c);

  return gap > 0 ? 2 * map.b / (gap + root) : (root - gap) / (2 * map.c);
}

/* Follows one line's pieces toward an end, and notes what enters this rank's. */
static void JoinLine(const Tridiagonal *solver, const Batch *batch, int line, int toward,
                     int entries)
{
  const Axis *axis = solver->tiling.axis;
  const int   pieces = solver->tiling.pieces, count = axis->size * pieces;
  Map         whole = {1, 0, 0, 1};
  double      value = 0;

  for (int closed = !axis->line.periodic; closed <= 1; closed++) {
    for (int n = 0; n < count; n++) {
      const int place = toward == HIGH ? n : count - 1 - n, slot = line + place % pieces;
      const Map map = PieceMap(solver, batch, place / pieces, slot, entries);

      if (!closed) whole = After(map, whole);
      else if (place / pieces == axis->rank) ((double *)solver->incoming)[slot] = value;
      if (closed) value = (map.a * value + map.b) / (map.c * value + map.d);
    }
    if (!closed) value = FixedPoint(whole);
  }
}

/* Turns this rank's maps into what enters each of its pieces. */
static PetscErrorCode Join(const Tridiagonal *solver, const Batch *batch, int toward, int entries)
{
  const Axis *axis = solver->tiling.axis;

  PetscFunctionBegin;
  if (axis->size > 1)
    PetscCallMPI(MPI_Allgather(MPI_IN_PLACE, 0, MPI_DOUBLE, solver->maps,
                               batch->tiles * entries * LANES, MPI_DOUBLE, axis->comm));
  for (int line = 0; line < batch->lines; line++) JoinLine(solver, batch, line, toward, entries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lanes with no line keep the identity. */
static void Keep(const Tridiagonal *solver, const Batch *batch, int tile)
{
  const int  lanes = PetscMin(LANES, batch->slots - tile * LANES);
  const Row *from = BatchArray(batch, tile, 0);
  Row       *to = DiagonalOf(solver, batch, tile, solver->loading);

  for (PetscInt i = 0; i < BatchRows(batch, tile); i++) {
    to[i] = from[i];
    for (int lane = lanes; lane < LANES; lane++) to[i].lane[lane] = 0;
  }
}

static PetscErrorCode Load(const Batch *batch, void *ctx)
{
  const Tridiagonal        *solver = (const Tridiagonal *)ctx;
  const TridiagonalKernels *kernels = solver->tiling.grid->kernels->tridiagonal;
  const bool                joined = IsJoined(&solver->tiling);

  PetscFunctionBegin;
  for (int t = 0; t < batch->tiles; t++) Keep(solver, batch, t);
  if (solver->loading != MIDDLE) PetscFunctionReturn(PETSC_SUCCESS);
  for (int t = 0; t < batch->tiles && joined; t++)
    kernels->compose(BatchRows(batch, t), RowsOf(solver, batch, t),
                     MapsOf(solver, batch, solver->tiling.axis->rank, t, MOEBIUS));
  if (joined) PetscCall(Join(solver, batch, HIGH, MOEBIUS));
  for (int t = 0; t < batch->tiles; t++)
    kernels->factor(BatchRows(batch, t), RowsOf(solver, batch, t), solver->incoming + t);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TridiagonalSet(Tridiagonal *solver, Diagonal which, double values[])
{
  const Target spoilt = {.view = ArrayView(values), .scale = 1};

  solver->loading = which;
  return TilingTransform(&solver->tiling, Load, solver, WholeSlab(solver->tiling.grid), spoilt.view,
                         spoilt);
}

static PetscErrorCode Sweep(const Batch *batch, void *ctx)
{
  const Tridiagonal        *solver = (const Tridiagonal *)ctx;
  const TridiagonalKernels *kernels = solver->tiling.grid->kernels->tridiagonal;
  const bool                joined = IsJoined(&solver->tiling);
  const int                 rank = solver->tiling.axis->rank;

  PetscFunctionBegin;
  for (int t = 0; t < batch->tiles && joined; t++)
    kernels->lookAhead(BatchRows(batch, t), RowsOf(solver, batch, t), BatchArray(batch, t, 0),
                       MapsOf(solver, batch, rank, t, AFFINE));
  if (joined) PetscCall(Join(solver, batch, HIGH, AFFINE));
  for (int t = 0; t < batch->tiles; t++)
    kernels->forward(BatchRows(batch, t), RowsOf(solver, batch, t), BatchArray(batch, t, 0),
                     solver->incoming + t, BatchArray(batch, t, 1),
                     joined ? MapsOf(solver, batch, rank, t, AFFINE) : NULL);
  if (joined) PetscCall(Join(solver, batch, LOW, AFFINE));
  for (int t = 0; t < batch->tiles; t++)
    kernels->backward(BatchRows(batch, t), RowsOf(solver, batch, t), solver->incoming + t,
                      BatchArray(batch, t, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TridiagonalSolve(Tridiagonal *solver, View r, Target y)
{
  const Grid *grid = solver->tiling.grid;

  PetscFunctionBegin;
  PetscCall(TilingTransform(&solver->tiling, Sweep, solver, WholeSlab(grid), r, y));
  PetscCall(PetscLogFlops(5.0 * grid->points));
  PetscFunctionReturn(PETSC_SUCCESS);
}
