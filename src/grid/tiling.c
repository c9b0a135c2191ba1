#include "grid/tiling.h"

enum {
  FOLD_BELOW_LINES = 4,          /* with fewer, over three quarters of a tile would be empty */
  FOLD_FROM_ROWS = 8 * LANES,    /* shorter pieces would be mostly ghosts and carries */
  CACHE_BYTES = 1 << 20,         /* a batch should stay in a core's second-level cache */
  MAX_BATCH_TILES = 64,          /* a message of their carries, 8 kB, is already past its latency */
  RUN_TILES = 512 / sizeof(Row), /* lines that lie side by side move in runs of 512 bytes */
  PAGE_ROWS = 4096 / sizeof(Row),
};

static PetscInt CeilDivide(PetscInt a, PetscInt b)
{
  return (a + b - 1) / b;
}

/* Every rank on a line must cut the same batches, so this depends only on what they share. */
static int MessageTiles(const Axis *axis, int arrays)
{
  const PetscInt meanRows = CeilDivide(axis->line.count, axis->size) + 2 * GHOSTS;
  const PetscInt fitting = CACHE_BYTES / (PetscInt)sizeof(Row) / arrays / meanRows;

  return (int)PetscClipInterval(fitting, 1, MAX_BATCH_TILES);
}

/* Two runs at a time, if they fit in cache. */
static PetscInt StridedLoadTiles(const Axis *axis)
{
  return 2 * RUN_TILES * axis->rows <= CACHE_BYTES / (PetscInt)sizeof(Row) ? 2 * RUN_TILES
                                                                           : RUN_TILES;
}

/* Neighbouring tiles lie about half a page out of phase: a processor makes a load wait for any
   earlier store that has the same offset in its page. */
static ptrdiff_t OutOfPhase(ptrdiff_t rows)
{
  return (rows + PAGE_ROWS - 1) / PAGE_ROWS * PAGE_ROWS + PAGE_ROWS / 2 + 1;
}

/* A load's results come first, and its inputs one batch later. So a result takes the place of an
   input that has just been used, and is still in cache. The other arrays serve every batch. */
static void LayOut(Tiling *tiling)
{
  const ptrdiff_t rows = tiling->rows[0] + 2 * GHOSTS;
  const ptrdiff_t stride = tiling->folded ? rows : OutOfPhase(rows);
  const ptrdiff_t last = tiling->rows[1] + 2 * GHOSTS;
  const ptrdiff_t batch = OutOfPhase((tiling->batchTiles - 1) * stride + last);

  tiling->tileStride = stride;
  tiling->arrayStart[1] = 0;
  tiling->arrayStart[0] = batch;
  tiling->workspaceRows = 2 * batch + (tiling->loadTiles - tiling->batchTiles) * stride;
  for (int array = 2; array < tiling->arrays; array++) {
    tiling->arrayStart[array] = tiling->workspaceRows;
    tiling->workspaceRows += batch;
  }
}

static PetscErrorCode SetUp(Tiling *tiling, Grid *grid, int direction, int arrays, bool mayFold)
{
  const Axis *axis = &grid->axis[direction];

  PetscFunctionBegin;
  tiling->grid = grid;
  tiling->axis = axis;
  tiling->arrays = arrays;
  tiling->folded =
      axis->lines < FOLD_BELOW_LINES && mayFold && axis->line.count / axis->size >= FOLD_FROM_ROWS;
  for (int r = 0; r < axis->size; r++)
    tiling->folded &= axis->starts[r + 1] - axis->starts[r] >= GHOSTS * MAX_PIECES;
  if (tiling->folded) {
    tiling->pieces = MAX_PIECES;
    tiling->rows[0] = (axis->rows - GHOSTS) / LANES;
    tiling->rows[1] = axis->rows - LANES * tiling->rows[0];
    tiling->batchTiles = tiling->loadTiles = 2;
  } else {
    const int tiles = (int)PetscMin(CeilDivide(axis->lines, LANES), MAX_BATCH_TILES);

    tiling->pieces = 1;
    tiling->rows[0] = tiling->rows[1] = axis->rows;
    tiling->batchTiles = axis->size > 1 ? PetscMin(MessageTiles(axis, arrays), tiles) : 1;
    tiling->loadTiles = tiling->batchTiles;
    if (axis->inner > 1)
      tiling->loadTiles *=
          (int)CeilDivide(PetscMin(StridedLoadTiles(axis), tiles), tiling->batchTiles);
  }
  LayOut(tiling);
  PetscCall(PetscMalloc1(tiling->loadTiles, &tiling->map));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The pieces of a folded line share one rule. */
PetscErrorCode TilingSetUp(Tiling *tiling, Grid *grid, int direction, int arrays)
{
  const Axis *axis = &grid->axis[direction];

  PetscFunctionBegin;
  PetscCheck(axis->line.count >= STENCIL, grid->comm, PETSC_ERR_ARG_SIZ,
             "The grid is too small for the stencil: the %c axis has %" PetscInt_FMT
             " points and needs at least %d",
             axis->name, axis->line.count, STENCIL);
  PetscCall(SetUp(tiling, grid, direction, arrays, !axis->line.x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TilingSetUpPointwise(Tiling *tiling, Grid *grid, int direction, int arrays)
{
  return SetUp(tiling, grid, direction, arrays, true);
}

PetscErrorCode TilingReset(Tiling *tiling)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(tiling->map));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt TilingPieceEnd(const Tiling *tiling, int piece, int end)
{
  const PetscInt first = tiling->axis->first + piece * tiling->rows[0];

  return end == LOW ? first : first + tiling->rows[piece == LANES] - 1;
}

/* The lines that a transform sweeps, and which of their values it stores. */
typedef struct {
  PetscInt firstLine, endLine, firstRow, rows;
  PetscInt origin; /* the point whose line's first stored value starts the output */
} Selection;

static Selection Select(const Tiling *tiling, Slab slab)
{
  const Axis     *axis = tiling->axis, *last = LastAxis(tiling->grid);
  const PetscInt  lines = axis->lines / last->rows; /* in a layer */
  const Selection across = {.endLine = axis->lines, .firstRow = slab.first, .rows = slab.layers};
  const Selection within = {.firstLine = slab.first * lines,
                            .endLine = (slab.first + slab.layers) * lines,
                            .rows = axis->rows,
                            .origin = slab.first * last->inner};

  return axis == last ? across : within;
}

/* Up to maxTiles tiles of the lines before endLine, from firstTile on in their load. */
static Batch MakeBatch(const Tiling *tiling, PetscInt firstLine, PetscInt endLine, int firstTile,
                       int maxTiles, Row *rows)
{
  const int   lines = (int)PetscMin(endLine - firstLine, maxTiles * LANES);
  const Batch whole = {.tiling = tiling,
                       .firstLine = firstLine,
                       .lines = lines,
                       .tiles = (int)CeilDivide(lines, LANES),
                       .slots = lines};
  const Batch folded = {
      .tiling = tiling, .firstLine = firstLine, .lines = 1, .tiles = 2, .slots = MAX_PIECES};
  Batch batch = tiling->folded ? folded : whole;

  for (int array = 0; array < tiling->arrays; array++)
    batch.array[array] =
        rows + tiling->arrayStart[array] + (array < 2 ? firstTile * tiling->tileStride : 0);
  return batch;
}

static void MapTiles(const Batch *batch, PetscInt origin, ptrdiff_t stride)
{
  const Tiling *tiling = batch->tiling;
  const Axis   *axis = tiling->axis;
  PetscInt      point = AxisPoint(axis, batch->firstLine, 0) - origin, column = point % axis->inner;

  for (int slot = 0; slot < batch->slots; slot++) {
    TileMap *map = &tiling->map[slot / LANES];

    map->offset[slot % LANES] = point * stride;
    map->lanes = slot % LANES + 1;
    map->rowStride = axis->inner * stride;
    if (tiling->folded) point += tiling->rows[0] * axis->inner;
    else if (++column < axis->inner) point++;
    else point += 1 + (axis->rows - 1) * axis->inner, column = 0;
  }
}

/* A folded line's two tiles differ in length, so they move one by one. */
static int TilesPerMove(const Batch *batch)
{
  return batch->tiling->folded ? 1 : batch->tiles;
}

static void Load(const Batch *batch, View in)
{
  const Tiling *tiling = batch->tiling;

  MapTiles(batch, 0, in.stride);
  for (int t = 0; t < batch->tiles; t += TilesPerMove(batch))
    tiling->grid->kernels->transfers->load(TilesPerMove(batch), tiling->map + t,
                                           BatchRows(batch, t), in.values, BatchArray(batch, t, 0),
                                           tiling->tileStride);
}

/* Part of a folded line has other rows in each lane. */
static void StoreFoldedPart(const Batch *batch, const Selection *selection, Target out)
{
  const Axis *axis = batch->tiling->axis;

  for (PetscInt row = 0; row < selection->rows; row++) {
    double *value = out.view.values + (batch->firstLine + row * axis->inner) * out.view.stride;

    *value = (out.add ? *value : 0) + out.scale * *FoldedValue(batch, 1, selection->firstRow + row);
  }
}

static void Store(const Batch *batch, const Selection *selection, View in, Target out)
{
  const Tiling *tiling = batch->tiling;

  if (tiling->folded && selection->rows < tiling->axis->rows) {
    StoreFoldedPart(batch, selection, out);
    return;
  }
  if (out.view.stride != in.stride || selection->origin)
    MapTiles(batch, selection->origin, out.view.stride);
  for (int t = 0; t < batch->tiles; t += TilesPerMove(batch))
    tiling->grid->kernels->transfers->store(TilesPerMove(batch), tiling->map + t,
                                            tiling->folded ? BatchRows(batch, t) : selection->rows,
                                            BatchArray(batch, t, 1) + selection->firstRow,
                                            tiling->tileStride, out.scale, out.add,
                                            out.view.values);
}

static PetscErrorCode TransformLoads(const Tiling *tiling, Row *rows, LevelsFn *levels, void *ctx,
                                     Selection selection, View in, Target out)
{
  const PetscInt end = selection.endLine;

  PetscFunctionBegin;
  for (PetscInt line = selection.firstLine; line < end;) {
    const Batch load = MakeBatch(tiling, line, end, 0, tiling->loadTiles, rows);

    Load(&load, in);
    for (int t = 0; t < load.tiles; t += tiling->batchTiles) {
      const Batch batch = MakeBatch(tiling, line, end, t, tiling->batchTiles, rows);

      PetscCall(levels(&batch, ctx));
      line += batch.lines;
    }
    Store(&load, &selection, in, out);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TilingTransform(const Tiling *tiling, LevelsFn *levels, void *ctx, Slab slab,
                               View in, Target out)
{
  Row *workspace;

  PetscFunctionBegin;
  PetscCall(GridWorkspace(tiling->grid, tiling->workspaceRows, &workspace));
  const unsigned       state = FlushDenormalsBegin();
  const PetscErrorCode error =
      TransformLoads(tiling, workspace + GHOSTS, levels, ctx, Select(tiling, slab), in, out);
  FlushDenormalsEnd(state);
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
