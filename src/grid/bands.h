/* Moves a field to the tiles of a rank's bands, and results back. Between ranks that takes one
   all-to-all exchange each way, whatever the number of levels. */
#ifndef MOLT_GRID_BANDS_H
#define MOLT_GRID_BANDS_H

#include "grid/cuts.h"
#include "grid/tiling.h"

enum {
  BAND_RESULTS = 2
};

/* Rows, listed by the rank that they go to or come from. Counts and starts are in doubles. */
typedef struct {
  int  *count, *start;
  Row  *rows[BAND_RESULTS];
  void *storage;
} Parcels;

typedef struct {
  const Cuts *cuts;
  Parcels     pieces; /* this rank's rows of every band */
  Parcels     lines;  /* every rank's rows of this rank's bands */
  int        *cursor;
} BandMover;

/* A band's tile t has its first row at rows + t * stride. */
typedef struct {
  Row      *rows;
  ptrdiff_t stride;
} BandTiles;

/* Turns the band's values, in tiles[0], into result r, in tiles[r]. `scratch` is one more tile. */
typedef void BandFn(const Band *band, const BandTiles tiles[BAND_RESULTS], Row *scratch, void *ctx);

PetscErrorCode BandMoverSetUp(BandMover *mover, const Cuts *cuts);
PetscErrorCode BandMoverReset(BandMover *mover);

/* A result whose target has no values is dropped. Only the bands' spans are written. Collective
   over the ranks that share the lines. */
PetscErrorCode BandTransform(const BandMover *mover, BandFn *transform, void *ctx, View in,
                             const Target out[BAND_RESULTS]);

#endif
