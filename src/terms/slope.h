/* A user's function of u: its values on the grid, and its derivatives by differences. */
#ifndef MOLT_TERMS_SLOPE_H
#define MOLT_TERMS_SLOPE_H

#include "terms/term.h"

enum {
  SLOPE_SAMPLES = 66 /* 64 equal parts of the range, and a short one at each end */
};

/* f(u) at the local points, in the equation's work array. */
PetscErrorCode OperandOf(const Evaluation *at, StateFunction f, Operand *operand);

/* f's slopes between SLOPE_SAMPLES + 1 increasing values, which cover the range and stay in it. */
PetscErrorCode SampleSlopes(StateFunction f, Range range, double u[], double slopes[]);

/* f' at up to POINT_BATCH values in the range. */
PetscErrorCode SlopesAt(StateFunction f, Range range, PetscInt count, const double u[],
                        double slopes[]);

/* The step for a one-sided difference at u, in a field whose largest value is `size`. */
double DifferenceStepAt(double u, double size);

#endif
