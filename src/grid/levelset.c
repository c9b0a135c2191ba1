#include "grid/levelset.h"

enum {
  BISECTIONS = 48 /* to 4e-15 of a cell, which is about a coordinate's round-off */
};

Site NodeSite(const Grid *grid, const PetscInt index[AXES])
{
  Site site = {.side = CURVED_SIDE};

  for (int d = 0; d < grid->dim; d++) {
    const Line *line = &grid->axis[d].line;

    site.x[d] = LinePoint(line, index[d]);
    if (index[d] == 0) site.side = 2 * d + LOW;
    if (index[d] == line->count - 1) site.side = 2 * d + HIGH;
  }
  return site;
}

void NodeIndices(const Grid *grid, PetscInt point, PetscInt index[AXES])
{
  for (int d = 0; d < AXES; d++) index[d] = grid->axis[d].first + AxisRowOf(&grid->axis[d], point);
}

void SitePoints(PetscInt count, const Site sites[], PointBatch *batch)
{
  batch->count = PetscMin(count, POINT_BATCH);
  for (int d = 0; d < AXES; d++) {
    batch->x[d] = batch->storage[d];
    for (PetscInt i = 0; i < batch->count; i++) batch->storage[d][i] = sites[i].x[d];
  }
}

PetscErrorCode LevelSetAt(LevelSet levelSet, PetscInt count, const Site sites[], double values[])
{
  PetscFunctionBegin;
  for (PetscInt first = 0; first < count; first += POINT_BATCH) {
    PointBatch batch;

    SitePoints(count - first, sites + first, &batch);
    PetscCall(levelSet.function(batch.count, 0, batch.x, values + first, levelSet.ctx));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Bisection needs only the function's sign, so it may have kinks or jumps. */
PetscErrorCode LevelSetCrossings(LevelSet levelSet, int direction, PetscInt count,
                                 const Site inner[], Site outer[], double share[])
{
  PointBatch batch;
  double     span[POINT_BATCH], values[POINT_BATCH];

  PetscFunctionBegin;
  SitePoints(count, inner, &batch);
  for (PetscInt i = 0; i < count; i++) {
    span[i] = outer[i].x[direction] - inner[i].x[direction];
    share[i] = 1;
  }
  for (int round = 1; round <= BISECTIONS && count > 0; round++) {
    const double step = ldexp(1, -round);

    for (PetscInt i = 0; i < count; i++)
      batch.storage[direction][i] = inner[i].x[direction] + (share[i] - step) * span[i];
    PetscCall(levelSet.function(count, 0, batch.x, values, levelSet.ctx));
    for (PetscInt i = 0; i < count; i++) share[i] -= values[i] < 0 ? 0 : step;
  }
  for (PetscInt i = 0; i < count; i++) {
    /* The last point found inside, since data may be undefined beyond the boundary. */
    outer[i].x[direction] = inner[i].x[direction] + (share[i] - ldexp(1, -BISECTIONS)) * span[i];
    outer[i].side = CURVED_SIDE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
