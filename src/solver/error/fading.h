/* How fast an error dies away, which says how many steps' errors add up. */
#ifndef MOLT_SOLVER_ERROR_FADING_H
#define MOLT_SOLVER_ERROR_FADING_H

#include "solver/error/gauge.h"

/* The weight of the damping that a step is seen to give an error; 0 for flows and waves. */
double TrustInDamping(const Scheme *scheme, double dt);

/* The rate at which the flow of the latest step renews the domain: 0 unless, for every field, it
   enters all of one side and none of the opposite one. Collective. */
PetscErrorCode FindFlushing(const Scheme *scheme, double *rate);

/* The share of an error that survives a step, given the share that was measured and a rate at
   which any error fades. */
double KeptByStep(const Gauge *gauge, double measured, double rate, double dt);

/* The rate at which diffusion wears down its slowest mode. */
double SlowestDiffusion(const Equation *equation);

#endif
