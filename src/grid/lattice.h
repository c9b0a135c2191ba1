/* The nodes of a shape, thinned to a given spacing, and their values from whichever rank has them.
 */
#ifndef MOLT_GRID_LATTICE_H
#define MOLT_GRID_LATTICE_H

#include "grid/shape.h"
#include <petscsf.h>

typedef struct {
  const Shape *shape;
  PetscInt     count[AXES], *index[AXES]; /* the points of each axis that are kept */
} Lattice;

PetscErrorCode LatticeSetUp(Lattice *lattice, const Shape *shape, double spacing);
PetscErrorCode LatticeReset(Lattice *lattice);

/* The lattice's nodes in a ball that lie in the shape and off the box's sides. They are named by
   their numbers on the lattice. */
typedef struct {
  PetscInt  count, capacity;
  PetscInt *number;
  Site     *site;
  double   *level;
} Neighbours;

PetscErrorCode LatticeFind(const Lattice *lattice, const double centre[AXES], double radius,
                           Neighbours *found);
PetscErrorCode NeighboursReset(Neighbours *neighbours);

/* A broadcast from a field's View fetches the values of these nodes. Collective. */
PetscErrorCode LatticeCreateSF(const Lattice *lattice, PetscInt count, const PetscInt number[],
                               PetscSF *sf);

#endif
