/* Cuts this rank's lines along one axis into tiles, and passes a field through them:
   field -> tiles -> all levels while the tiles are in cache -> field.

   Normally each lane is a line. When there are too few lines to fill a tile, one line at a time is
   folded: LANES consecutive pieces of it fill one tile, and the rest takes lane 0 of a second. */
#ifndef MOLT_GRID_TILING_H
#define MOLT_GRID_TILING_H

#include "grid/grid.h"

enum {
  MAX_PIECES = LANES + 1,
  MAX_ARRAYS = 5
};

typedef struct {
  Grid       *grid;
  const Axis *axis;
  int         arrays; /* per tile */
  bool        folded;
  int         pieces;     /* of each line on this rank */
  PetscInt    rows[2];    /* in a tile; in a folded line's second tile */
  int         loadTiles;  /* moved to and from the field together */
  int         batchTiles; /* swept together: on one rank one tile, otherwise enough for a message */
  ptrdiff_t   tileStride, arrayStart[MAX_ARRAYS], workspaceRows;
  TileMap    *map;
} Tiling;

/* Tiles that go through the levels together. Lane l of tile t is slot t * LANES + l. */
typedef struct {
  const Tiling *tiling;
  PetscInt      firstLine;
  int           lines, tiles, slots;
  Row          *array[MAX_ARRAYS]; /* of the first tile */
} Batch;

/* Turns a batch's array 0 into the result, in array 1. */
typedef PetscErrorCode LevelsFn(const Batch *batch, void *ctx);

/* out = scale * result, plus out if add is set. */
typedef struct {
  View   view;
  double scale;
  bool   add;
} Target;

PetscErrorCode TilingSetUp(Tiling *tiling, Grid *grid, int direction, int arrays);

/* The same for sweeps that have no stencil, and coefficients of their own at each point. */
PetscErrorCode TilingSetUpPointwise(Tiling *tiling, Grid *grid, int direction, int arrays);
PetscErrorCode TilingReset(Tiling *tiling);

/* Passes the lines that meet a slab through the levels. out takes the slab's points alone, and
   starts at its first. Collective over the ranks that share the lines. */
PetscErrorCode TilingTransform(const Tiling *tiling, LevelsFn *levels, void *ctx, Slab slab,
                               View in, Target out);

/* The index on the whole line of a piece's first or last point. */
PetscInt TilingPieceEnd(const Tiling *tiling, int piece, int end);

static inline PetscInt TilingMostRows(const Tiling *tiling)
{
  return PetscMax(tiling->rows[0], tiling->rows[1]);
}

static inline Row *BatchArray(const Batch *batch, int tile, int array)
{
  return batch->array[array] + tile * batch->tiling->tileStride;
}

static inline PetscInt BatchRows(const Batch *batch, int tile)
{
  return batch->tiling->rows[batch->tiling->folded ? tile : 0];
}

static inline int SlotPiece(const Batch *batch, int slot)
{
  return batch->tiling->folded ? slot : 0;
}

static inline int SlotLine(const Batch *batch, int slot)
{
  return batch->tiling->folded ? 0 : slot;
}

/* How many slots, from this one on, lie side by side and share a piece. */
static inline int SlotRun(const Batch *batch, int slot)
{
  return batch->tiling->folded ? 1 : PetscMin(LANES, batch->slots - slot);
}

/* The slot that has a line's first or last local point. */
static inline int EndSlot(const Batch *batch, int line, int end)
{
  return batch->tiling->folded && end == HIGH ? LANES : line;
}

/* A slot's value `outward` rows past its first or last point; negative leads inward. */
static inline double *SlotValue(const Batch *batch, int array, int slot, int end, int outward)
{
  const int      tile = slot / LANES;
  const PetscInt row = end == LOW ? -outward : BatchRows(batch, tile) - 1 + outward;

  return &BatchArray(batch, tile, array)[row].lane[slot % LANES];
}

/* A folded line's value in one of its local rows. */
static inline double *FoldedValue(const Batch *batch, int array, PetscInt row)
{
  const PetscInt rows = batch->tiling->rows[0], piece = PetscMin(row / rows, LANES);

  return SlotValue(batch, array, (int)piece, LOW, (int)(piece * rows - row));
}

#endif
