/* Eigenvalues of the right-hand side, and what they say about a step. */
#ifndef MOLT_STABILITY_SPECTRUM_H
#define MOLT_STABILITY_SPECTRUM_H

#include "stability/region.h"

typedef struct {
  PetscInt count;
  double  *real, *imaginary;
  double   largest;  /* max |lambda| */
  double   accuracy; /* of each, as a fraction of the largest */
  bool     wave;     /* 0 may be a double eigenvalue with one vector, which round-off splits */
} Eigenvalues;

/* What an eigensolver finds out about a step. */
typedef struct {
  Eigenvalues values;
  double      radius, stepLimit;
} Spectral;

PetscErrorCode EigenvaluesAppend(Eigenvalues *values, PetscComplex lambda);
PetscErrorCode EigenvaluesReset(Eigenvalues *values);

/* By falling |R(dt lambda)|. */
PetscErrorCode EigenvaluesSort(Eigenvalues *values, const Region *region, double dt);

/* max |R(dt lambda)| */
double SpectralRadius(const Eigenvalues *values, const Region *region, double dt);

/* The step at which the first eigenvalue leaves the region; 0 if no step holds them all. */
double SpectralStepLimit(const Eigenvalues *values, const Region *region);

#endif
