/* Derivatives of a user's function, from samples a kernel width apart: at the grid's own spacing,
   round-off would grow without bound as the grid is refined. Where the samples are rough, the
   derivatives are cut off, and none is allowed to exceed what the samples' range makes plausible.
 */
#ifndef MOLT_LINE_DIFFERENCE_H
#define MOLT_LINE_DIFFERENCE_H

#include "line/line.h"

enum {
  DIFFERENCE_POINTS = 9,
  MAX_DIFFERENCES = 6
};

/* sum_e coefficient[e] d^e / dx^e. The first of a list is the identity; the rest have no e = 0. */
typedef double DifferentialOperator[DIFFERENCE_POINTS];

typedef struct {
  PetscInt  samples, outputs;
  int       operators;
  double   *position; /* of each sample */
  PetscInt *start;    /* each output's first sample */
  double   *weights;  /* [operator][output][DIFFERENCE_POINTS] */
  double    bound[MAX_DIFFERENCES];
} Differences;

/* For the line's points first .. first + outputs - 1. The samples are evenly spaced over the whole
   line, so the result does not depend on how the line is split. */
PetscErrorCode DifferencesSet(Differences *differences, const Line *line, double alpha,
                              double leastSpacing, PetscInt first, PetscInt outputs, int operators,
                              DifferentialOperator list[]);
PetscErrorCode DifferencesReset(Differences *differences);

/* Applies one operator along the middle index: in[after][samples][before] gives
   out[after][outputs][before]. */
void DifferencesApply(const Differences *differences, int which, PetscInt before, PetscInt after,
                      const double in[], double out[]);

#endif
