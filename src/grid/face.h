/* One value per line at a bounded end of an axis. Only the rank that has the end holds them. */
#ifndef MOLT_GRID_FACE_H
#define MOLT_GRID_FACE_H

#include "grid/grid.h"

static inline PetscInt FacePoint(const Axis *axis, int end, PetscInt line)
{
  return AxisPoint(axis, line, AxisEndRow(axis, end));
}

/* The end points of the lines from `first` on. */
void FacePoints(const Grid *grid, const Axis *axis, int end, PetscInt first, PointBatch *batch);

/* Copies a field's values at the end. */
void FaceGather(const Axis *axis, int end, View field, double values[]);

/* Weights for a line's points from `first` on, with `gap` others between each and the next: `count`
   sets, one after another. */
typedef struct {
  PetscInt      first, points;
  int           count;
  const double *weights;
  PetscInt      gap;
} LineWeights;

/* sums[set * lines + line] = the weighted sum of a field along that line. Collective over the ranks
   that share the lines. */
PetscErrorCode FaceSums(Grid *grid, const Axis *axis, int end, LineWeights weights, View field,
                        double sums[]);

#endif
