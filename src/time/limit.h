/* How large beta may be: the operators' Fourier symbols against an integrator's stability region.
 */
#ifndef MOLT_TIME_LIMIT_H
#define MOLT_TIME_LIMIT_H

#include "time/integrator.h"

/* The two kinds of derivative. */
enum {
  FIRST,
  SECOND,
  KINDS
};

/* The symbols of all axes add, so each kind has one load: the sum over the axes of beta, or for
   waves of beta^2. */
typedef struct {
  int    order[KINDS];
  double load[KINDS];
  bool   stabilize, wave;
} Spectrum;

/* The largest factor on the loads that is stable; 0 if none is. */
PetscErrorCode StabilityLimit(const Integrator *integrator, Spectrum spectrum, double *factor);

/* The loads for count[kind] operators of each kind that share the integrator equally, with a margin
   below the limit. A kind with no stable beta gets 0. */
PetscErrorCode DefaultLoads(const Integrator *integrator, const int count[KINDS],
                            Spectrum *spectrum);

#endif
