/* Fills the ghost rows of a batch's tiles: from other ranks, from across the period, or past a
   bounded end by extrapolation, which amounts to shifting the quadrature's stencils inward. */
#ifndef MOLT_GRID_HALO_H
#define MOLT_GRID_HALO_H

#include "grid/tiling.h"

/* Consecutive edge rows that one rank sends to another. */
typedef struct {
  int      rank, end, edgeRow, count;
  PetscInt localRow; /* on the sender */
} HaloRun;

/* The ghosts at each end of a rank's piece come from that end's edge rows. Those are the ghosts
   themselves or, if a bounded end is that near, the line's STENCIL points at that end. Both are
   listed from the low end up. */
typedef struct {
  const Tiling *tiling;
  int           edgeRows[2];
  double        weights[2][GHOSTS][STENCIL];
  double   roughness[2][2][STENCIL]; /* both fourth differences, by distance from a bounded end */
  int      sends, receives;
  HaloRun *send, receive[2 * STENCIL];
  MPI_Request *requests;
  void        *storage;
  Row         *edge[2], *outbox, *ghosts;
} Halo;

/* Extrapolates from STENCIL points, but from one fewer at the end named by `lowered` (or -1). If
   one is named, both ends keep to LineEndPoints(). */
PetscErrorCode HaloSetUp(Halo *halo, const Tiling *tiling, int lowered);
PetscErrorCode HaloReset(Halo *halo);

/* The same halo for values at other places, such as the faces. It shares the first one's storage.
 */
Halo HaloAlong(Halo halo, const Line *line, int lowered);

/* Collective over the ranks that share the lines. */
PetscErrorCode HaloFill(const Halo *halo, const Batch *batch, int array);

/* After HaloFill: where a jump lies among the edge rows of a bounded end, the extrapolation is
   meaningless, and the ghosts take the end's value instead. Differences below noise > 0 are no
   jump. */
void HaloFlattenRoughEnd(const Halo *halo, const Batch *batch, int array, int end, double noise);

/* Rows needed to hold one value for each of a batch's lines. */
static inline ptrdiff_t LineTiles(const Batch *batch)
{
  return (batch->lines + LANES - 1) / LANES;
}

/* On a rank at or near a bounded end: each line's value `inward` points from it, at the last
 * HaloFill. */
static inline const Row *HaloEndRow(const Halo *halo, const Batch *batch, int end, int inward)
{
  return halo->edge[end] + (end == LOW ? inward : STENCIL - 1 - inward) * LineTiles(batch);
}

#endif
