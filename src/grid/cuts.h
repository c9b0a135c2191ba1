/* The segments that a shape cuts from the lines along one axis.

   Neighbouring lines form a band of one or more tiles. The ranks that share the lines deal the
   bands out in turn, and each works on whole lines of its own. So no segment is ever split, and the
   work is even however the shape lies among the ranks. */
#ifndef MOLT_GRID_CUTS_H
#define MOLT_GRID_CUTS_H

#include "grid/levelset.h"
#include "line/segment.h"

enum {
  MAX_BAND_TILES = 4 /* lines that lie side by side then move in runs of 512 bytes */
};

typedef struct {
  PetscInt firstLine;
  int      lines, tiles;
  PetscInt first, rows; /* the points of the whole lines that span the band's segments */
  /* On the band's own rank: tile t has the segments from firstSegment[t] to firstSegment[t + 1]. */
  PetscInt firstSegment[MAX_BAND_TILES + 1];
} Band;

typedef struct {
  Segment segment;
  int     lane;
  Site    end[2];
} Cut;

typedef struct {
  Grid       *grid;
  const Axis *axis;
  int         direction;
  PetscInt    bands, count;
  Band       *band;
  Cut        *cut; /* of this rank's bands */
} Cuts;

/* The nodes on the box's sides belong to no segment, but end those that run up to them. Collective.
 */
PetscErrorCode CutsSetUp(Cuts *cuts, Grid *grid, int direction, LevelSet levelSet);
PetscErrorCode CutsReset(Cuts *cuts);

// NOLINTBEGIN(bugprone-macro-parentheses): b is being declared
#define FOR_EACH_BAND_OF(b, cuts, rank)                                                            \
  for (PetscInt b = (rank); b < (cuts)->bands; b += (cuts)->axis->size)
// NOLINTEND(bugprone-macro-parentheses)

#endif
