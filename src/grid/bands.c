#include "grid/bands.h"

enum {
  PAGE_ROWS = 4096 / sizeof(Row)
};

/* The part of a band's span that one rank of the axis has. */
typedef struct {
  PetscInt first, rows;
} Piece;

static Piece PieceOf(const Axis *axis, const Band *band, int rank)
{
  const PetscInt first = PetscMax(band->first, axis->starts[rank]);
  const PetscInt end = PetscMin(band->first + band->rows, axis->starts[rank + 1]);

  return end > first ? (Piece){first, end - first} : (Piece){band->first, 0};
}

static PetscErrorCode ParcelsSetUp(Parcels *parcels, const Cuts *cuts, bool own)
{
  const Axis *axis = cuts->axis;
  size_t      total = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(axis->size, &parcels->count, axis->size, &parcels->start));
  for (int r = 0; r < axis->size; r++) {
    parcels->start[r] = (int)(total * LANES);
    FOR_EACH_BAND_OF (b, cuts, own ? axis->rank : r)
      total +=
          (size_t)cuts->band[b].tiles * PieceOf(axis, &cuts->band[b], own ? r : axis->rank).rows;
    PetscCheck(total * LANES <= INT_MAX, PETSC_COMM_SELF, PETSC_ERR_SUP,
               "A rank has too many of a curved domain's nodes for one message: use more ranks");
    parcels->count[r] = (int)(total * LANES) - parcels->start[r];
  }
  PetscCall(RowsCreate(BAND_RESULTS * total, &parcels->storage, &parcels->rows[0]));
  for (int r = 1; r < BAND_RESULTS; r++) parcels->rows[r] = parcels->rows[r - 1] + total;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BandMoverSetUp(BandMover *mover, const Cuts *cuts)
{
  PetscFunctionBegin;
  mover->cuts = cuts;
  if (cuts->axis->size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ParcelsSetUp(&mover->pieces, cuts, false));
  PetscCall(ParcelsSetUp(&mover->lines, cuts, true));
  PetscCall(PetscMalloc1(cuts->axis->size, &mover->cursor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BandMoverReset(BandMover *mover)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(mover->pieces.count, mover->pieces.start));
  PetscCall(PetscFree2(mover->lines.count, mover->lines.start));
  PetscCall(PetscFree(mover->pieces.storage));
  PetscCall(PetscFree(mover->lines.storage));
  PetscCall(PetscFree(mover->cursor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies this rank's piece of a band from a field to tiles or, with a target, back. */
static void MoveLocal(const Cuts *cuts, const Band *band, BandTiles tiles, View view,
                      const Target *target)
{
  const TransferKernels *kernels = cuts->grid->kernels->transfers;
  const Axis            *axis = cuts->axis;
  const Piece            piece = PieceOf(axis, band, axis->rank);
  TileMap                map[MAX_BAND_TILES];

  if (!piece.rows) return;
  for (int l = 0; l < band->lines; l++) {
    map[l / LANES].offset[l % LANES] =
        AxisPoint(axis, band->firstLine + l, piece.first - axis->first) * view.stride;
    map[l / LANES].lanes = l % LANES + 1;
    map[l / LANES].rowStride = axis->inner * view.stride;
  }
  if (target)
    kernels->store(band->tiles, map, piece.rows, tiles.rows, tiles.stride, target->scale,
                   target->add, view.values);
  else kernels->load(band->tiles, map, piece.rows, view.values, tiles.rows, tiles.stride);
}

static void MovePieces(const Cuts *cuts, Row *rows, View view, const Target *target)
{
  for (int r = 0; r < cuts->axis->size; r++)
    FOR_EACH_BAND_OF (b, cuts, r) {
      const Band     *band = &cuts->band[b];
      const BandTiles tiles = {.rows = rows,
                               .stride = PieceOf(cuts->axis, band, cuts->axis->rank).rows};

      MoveLocal(cuts, band, tiles, view, target);
      rows += band->tiles * tiles.stride;
    }
}

/* Joins the ranks' pieces of the band at the cursors into whole lines, or splits those again. */
static void MoveLines(const BandMover *mover, const Band *band, Row *parcels, BandTiles tiles,
                      bool join)
{
  const Axis *axis = mover->cuts->axis;

  for (int r = 0; r < axis->size; r++) {
    const Piece piece = PieceOf(axis, band, r);

    for (ptrdiff_t t = 0; t < band->tiles; t++) {
      Row *part = parcels + mover->cursor[r] + t * piece.rows;
      Row *whole = tiles.rows + t * tiles.stride + (piece.first - band->first);

      memcpy(join ? whole : part, join ? part : whole, piece.rows * sizeof(Row));
    }
  }
}

static PetscErrorCode Exchange(const Axis *axis, const Parcels *from, const Parcels *to, int which)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Alltoallv(from->rows[which], from->count, from->start, MPI_DOUBLE,
                             to->rows[which], to->count, to->start, MPI_DOUBLE, axis->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void TransformBands(const BandMover *mover, BandFn *transform, void *ctx, View in,
                           const Target out[], const BandTiles tiles[], Row *scratch)
{
  const Cuts *cuts = mover->cuts;
  const Axis *axis = cuts->axis;
  const bool  shared = axis->size > 1;

  for (int r = 0; r < axis->size && shared; r++) mover->cursor[r] = mover->lines.start[r] / LANES;
  FOR_EACH_BAND_OF (b, cuts, axis->rank) {
    const Band *band = &cuts->band[b];

    if (shared) MoveLines(mover, band, mover->lines.rows[0], tiles[0], true);
    else MoveLocal(cuts, band, tiles[0], in, NULL);
    transform(band, tiles, scratch, ctx);
    for (int r = 0; r < BAND_RESULTS; r++) {
      if (!out[r].view.values) continue;
      if (shared) MoveLines(mover, band, mover->lines.rows[r], tiles[r], false);
      else MoveLocal(cuts, band, tiles[r], out[r].view, &out[r]);
    }
    for (int r = 0; r < axis->size && shared; r++)
      mover->cursor[r] += band->tiles * (int)PieceOf(axis, band, r).rows;
  }
}

PetscErrorCode BandTransform(const BandMover *mover, BandFn *transform, void *ctx, View in,
                             const Target out[BAND_RESULTS])
{
  const Cuts *cuts = mover->cuts;
  const Axis *axis = cuts->axis;
  /* Tiles lie about half a page out of phase, or loads would falsely wait for stores. */
  const ptrdiff_t stride = (axis->line.count / PAGE_ROWS + 1) * PAGE_ROWS + PAGE_ROWS / 2 + 1;
  const ptrdiff_t tiles = (ptrdiff_t)BAND_RESULTS * cuts->band[0].tiles;
  BandTiles       work[BAND_RESULTS];
  Row            *rows;

  PetscFunctionBegin;
  PetscCall(GridWorkspace(cuts->grid, (tiles + 1) * stride, &rows));
  for (int r = 0; r < BAND_RESULTS; r++)
    work[r] = (BandTiles){.rows = rows + GHOSTS + r * stride, .stride = BAND_RESULTS * stride};
  if (axis->size > 1) {
    MovePieces(cuts, mover->pieces.rows[0], in, NULL);
    PetscCall(Exchange(axis, &mover->pieces, &mover->lines, 0));
  }

  const unsigned state = FlushDenormalsBegin();
  TransformBands(mover, transform, ctx, in, out, work, rows + tiles * stride + 8);
  FlushDenormalsEnd(state);
  for (int r = 0; r < BAND_RESULTS && axis->size > 1; r++) {
    if (!out[r].view.values) continue;
    PetscCall(Exchange(axis, &mover->lines, &mover->pieces, r));
    MovePieces(cuts, mover->pieces.rows[r], out[r].view, &out[r]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
