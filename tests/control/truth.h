/* A case's solution with no error in time: a run of short constant steps on the same grid, which is
   itself held to the manufactured solution where there is one. */
#ifndef MOLT_TESTS_TRUTH_H
#define MOLT_TESTS_TRUTH_H

#include "cases.h"

typedef struct {
  Vec    u;
  double low, high; /* over the whole run */
  double doubt;     /* its own error, over its range */
} Truth;

PetscErrorCode FindTruth(const Case *c, PetscInt steps, Truth *truth);

/* Over the truth's range. */
PetscErrorCode ErrorFrom(const Truth *truth, Vec u, double *error);

/* In the maximum norm of field 0. */
PetscErrorCode Distance(Vec a, Vec b, double *distance);

#endif
