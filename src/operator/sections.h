/* A derivative on a long 1D grid, one section at a time. Tiles of the whole line would take up to
   five times the field's memory, and leave the cache.

   Each section is swept as a line of its own, with a margin at each end that is thrown away. That
   is exact to round-off if the kernel is much narrower than the margin. */
#ifndef MOLT_OPERATOR_SECTIONS_H
#define MOLT_OPERATOR_SECTIONS_H

#include "operator/derivative.h"

/* The same on every rank. */
bool SectionsSuit(const Derivative *whole);

/* Stands in for DerivativeApplyWithin(). Collective. */
PetscErrorCode SectionsApply(Derivative *whole, Slab slab, View in, Target out);
PetscErrorCode SectionsDestroy(Sections **handle);

#endif
