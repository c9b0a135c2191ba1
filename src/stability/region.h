/* An integrator's stability region: where its polynomial R has |R(z)| <= 1. */
#ifndef MOLT_STABILITY_REGION_H
#define MOLT_STABILITY_REGION_H

#include "equation/time/integrator.h"
#include <complex.h>

typedef struct {
  Integrator      integrator;
  double complex *stage; /* scratch */
} Region;

PetscErrorCode RegionSetUp(Region *region, TS ts);
PetscErrorCode RegionReset(Region *region);

/* |R(z)| */
double RegionAmplification(const Region *region, double complex z);

/* The least t > 0 at which t lambda leaves the region, or `most` if that is less. Re lambda <= 0.
 */
double RegionExit(const Region *region, double complex lambda, double most);

/* Whether the region holds a piece of the imaginary axis about 0. */
bool RegionHoldsWaves(const Region *region);

#endif
