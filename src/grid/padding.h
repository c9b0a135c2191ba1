/* Arrays of one value for each local point, with a border of ghosts from the neighbouring ranks or
   from across the period. Past a bounded end the ghosts stay zero. An entry is called a node, and
   also stands for the face between that node and the next along an axis. */
#ifndef MOLT_GRID_PADDING_H
#define MOLT_GRID_PADDING_H

#include "grid/grid.h"
#include <petscsf.h>

typedef struct {
  const Grid *grid;
  int         width[AXES];
  ptrdiff_t   stride[AXES], size;
  ptrdiff_t   first, end; /* the local points lie between these, among some of the ghosts */
  ptrdiff_t  *node;       /* of each local point */
  PetscSF     ghosts;
} Padding;

/* Collective. */
PetscErrorCode PaddingSetUp(Padding *padding, const Grid *grid, int width);
PetscErrorCode PaddingReset(Padding *padding);

/* Fills the ghosts. Collective. */
PetscErrorCode PaddingExchange(const Padding *padding, double padded[]);

/* Copies the local values in, and fills the ghosts. Collective. */
PetscErrorCode PaddingFill(const Padding *padding, View values, double padded[]);

/* A node's index on the whole line. A ghost's may lie past the ends. */
static inline PetscInt PaddedIndex(const Padding *padding, ptrdiff_t node, int d)
{
  const Axis *axis = &padding->grid->axis[d];

  return axis->first - padding->width[d] +
         (PetscInt)(node / padding->stride[d] % (axis->rows + 2 * padding->width[d]));
}

static inline PetscInt WrappedIndex(const Line *line, PetscInt i)
{
  return line->periodic ? (i % line->count + line->count) % line->count : i;
}

#endif
