/* A function that is negative inside a shape. Any rank may evaluate it anywhere in the box. */
#ifndef MOLT_GRID_LEVELSET_H
#define MOLT_GRID_LEVELSET_H

#include "grid/grid.h"
#include "molt.h"

typedef struct {
  MoltPointFn *function;
  void        *ctx;
} LevelSet;

enum {
  CURVED_SIDE = 2 * AXES
};

/* A position. On the shape's boundary, it lies on a side of the box or on CURVED_SIDE. */
typedef struct {
  double x[AXES];
  int    side;
} Site;

/* The node with these indices on the whole grid. Where sides meet, it is on the later axis's. */
Site NodeSite(const Grid *grid, const PetscInt index[AXES]);

/* A local point's indices on the whole grid. */
void NodeIndices(const Grid *grid, PetscInt point, PetscInt index[AXES]);

static inline bool IsOnBox(const Site *site)
{
  return site->side != CURVED_SIDE;
}

static inline double SquaredDistance(const double a[AXES], const double b[AXES])
{
  return PetscSqr(a[0] - b[0]) + PetscSqr(a[1] - b[1]) + PetscSqr(a[2] - b[2]);
}

/* The first POINT_BATCH sites at most. */
void SitePoints(PetscInt count, const Site sites[], PointBatch *batch);

PetscErrorCode LevelSetAt(LevelSet levelSet, PetscInt count, const Site sites[], double values[]);

/* Moves each outer site along an axis onto the boundary, which lies between it and the inner one,
   and gives the share of the distance that is left. At most POINT_BATCH of them. */
PetscErrorCode LevelSetCrossings(LevelSet levelSet, int direction, PetscInt count,
                                 const Site inner[], Site outer[], double share[]);

#endif
