/* A small problem, described by a line of options and solved through the public API. */
#ifndef MOLT_TESTS_PROBLEM_H
#define MOLT_TESTS_PROBLEM_H

#include "check.h"

enum {
  MEASURES = 4
};

typedef struct {
  int steps, evaluations;
  double
      measures[MEASURES]; /* the max norm, then sums over sqrt(n) with seeded weights in [-1, 1] */
} Outcome;

/* If shake is not 0, it seeds rounding errors in the initial value and in every callback. */
PetscErrorCode SolveProblem(const char description[], int shake, Outcome *outcome);

#endif
