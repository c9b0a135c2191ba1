/* The functions that the recorded problems choose by name. */
#ifndef MOLT_TESTS_FORMULAS_H
#define MOLT_TESTS_FORMULAS_H

#include "check.h"

/* Of a point, a time, and two more values: u and the last field for a source, u for a flux or g,
   and the slopes along x and across it for a Hamiltonian. */
typedef struct {
  double x, y, z, t, u, w;
} Arguments;

/* The ctx of the callbacks below. */
typedef struct {
  double (*value)(Arguments);
  int fields;
  int shake; /* if not 0, the seed of a rounding error that is added to each value */
} Formula;

PetscErrorCode FindFormula(const char name[], Formula *formula);

MoltPointFn       FormulaOfPoint;
MoltSourceFn      FormulaOfSource;
MoltStateFn       FormulaOfState;
MoltHamiltonianFn FormulaOfSlopes;

/* The derivatives along x of the formula "smooth". */
MoltDerivativeFn SmoothDerivative;

#endif
