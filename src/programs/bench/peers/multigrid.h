/* Geometric multigrid with no matrices, for shift - lap on the unit square with zero sides. */
#ifndef MULTIGRID_H
#define MULTIGRID_H

#include "program.h"

/* Makes pc one cycle on n^2 points, n = 2^m + 1, for whatever *shift is at the time. The cycle is
   a V down to wFromPoints per axis, and a W from there. */
PetscErrorCode MultigridAttach(PC pc, PetscInt n, PetscInt wFromPoints, const PetscReal *shift);

#endif
