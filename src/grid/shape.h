/* The part of a grid where a level set is negative. */
#ifndef MOLT_GRID_SHAPE_H
#define MOLT_GRID_SHAPE_H

#include "grid/bands.h"

/* Consecutive local points. */
typedef struct {
  PetscInt first, count;
} Stretch;

typedef struct {
  Grid     *grid;
  LevelSet  levelSet;
  double    extent;           /* the longest side of the shape's bounding box */
  double    widestCell[AXES]; /* of each axis */
  Cuts      cuts[AXES];
  BandMover mover[AXES];

  PetscInt stretches;
  Stretch *outside;

  /* Segment s along axis d has the ends firstEnd[d] + 2 s + (LOW or HIGH). */
  PetscInt firstEnd[AXES + 1];

  /* Pins are this rank's nodes that lie both in the shape and on a side of the box. */
  PetscInt  pins;
  PetscInt *pin;
} Shape;

/* Fails on every rank if the shape has no node. Collective. */
PetscErrorCode ShapeSetUp(Shape *shape, Grid *grid, LevelSet levelSet);
PetscErrorCode ShapeReset(Shape *shape);

/* The array has all fields. */
void ShapeZeroOutside(const Shape *shape, double array[]);

static inline PetscInt ShapeEnds(const Shape *shape)
{
  return shape->firstEnd[AXES];
}

/* The axis along which an end's segment runs. */
static inline int ShapeEndAxis(const Shape *shape, PetscInt end)
{
  return (end >= shape->firstEnd[1]) + (end >= shape->firstEnd[2]);
}

static inline const Site *ShapeEnd(const Shape *shape, PetscInt end)
{
  const int d = ShapeEndAxis(shape, end);

  return &shape->cuts[d].cut[(end - shape->firstEnd[d]) / 2].end[end % 2];
}

#endif
