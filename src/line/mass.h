/* Conservation on a non-uniform line. A field's mass is the integral of its interpolant, which on
   each cell is the quintic through the six nearest points. The function D_0 v has exactly the
   integral that the ends give it, but its own interpolant has not. So each cell's surplus

     e = int (the interpolant of y) - int y,    y = D_0 v,

   which is of sixth order, is taken from the cell's two points. int y follows from y at those two
   and from v's interpolant, so the whole is a stencil on y and one on v. */
#ifndef MOLT_LINE_MASS_H
#define MOLT_LINE_MASS_H

#include "line/line.h"

typedef double CentredStencil[2 * GHOSTS + 1];

/* For each row, the corrected y is ofLevel . y + ofSource . v */
typedef struct {
  double          alpha;
  CentredStencil *ofLevel, *ofSource;
  double         *weight; /* of each row, from the one before the first */
  bool positive; /* all the line's weights are; beside a sharp change of spacing some are not */
} MassRule;

/* For the points first .. first + rows - 1. Only the first call allocates. */
PetscErrorCode MassRuleSet(MassRule *rule, const Decay *decay, PetscInt first, PetscInt rows);
PetscErrorCode MassRuleReset(MassRule *rule);

#endif
