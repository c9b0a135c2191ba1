/* An integrator's stability region: where its polynomial R has |R(z)| <= 1. */
#ifndef MOLT_STABILITY_REGION_H
#define MOLT_STABILITY_REGION_H

#include "time/integrator.h"

typedef struct {
  Integrator    integrator;
  PetscComplex *stage; /* scratch */
} Region;

PetscErrorCode RegionSetUp(Region *region, TS ts);
PetscErrorCode RegionReset(Region *region);

/* |R(z)| */
double RegionAmplification(const Region *region, PetscComplex z);

/* For Re lambda <= 0: the least t > 0 at which t lambda leaves the region, up to `most`. */
double RegionExit(const Region *region, PetscComplex lambda, double most);

/* Whether the region holds a piece of the imaginary axis about 0. */
bool RegionHoldsWaves(const Region *region);

#endif
