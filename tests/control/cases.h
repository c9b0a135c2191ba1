/* Seeded problems with every term, side and grid, in units from 1e-12 to 1e12. Each is manufactured
   from the damped travelling wave e^(-decay t) sin(k . x - omega t + phase), or starts from it with
   no forcing. Some then have a kink or a jump added to their data. */
#ifndef MOLT_TESTS_CASES_H
#define MOLT_TESTS_CASES_H

#include "run.h"

typedef enum {
  HEAT,
  ADVECTION,
  ADVECTION_DIFFUSION,
  WAVE,
  REACTION,
  BURGERS,
  HAMILTON_JACOBI,
  POROUS,
  SWIRL, /* a velocity that varies in space and time */
  DISC,
  LAYERS, /* a medium and a capacity that vary, in the residual form, as are the next two */
  DRIFT,
  STIFF_SOURCE,
  KINDS
} Kind;

typedef enum {
  SMOOTH,
  FREE, /* with no forcing, so the start is not compatible with the sides */
  KINKED_START,
  JUMPING_START,
  SWITCH, /* these three are in the boundary data or, without sides, the forcing */
  RAMP,
  PULSE,
  ROUGHNESSES
} Roughness;

/* But for the units, the numbers are those of the unit box, from time 0 to 1. */
typedef struct {
  Kind      kind;
  Roughness roughness;
  Layout    layout;
  char      sides[8], name[96];
  double    length, duration, size, offset;
  double    q, v, rate, k[2], omega, decay, phase;
  int       stencilOrder; /* if it is to take the residual form in any case */
  double    events[2];    /* the times of the data's jumps and kinks, or 0 */
} Case;

void MakeCase(int seed, Case *c);

/* The run has its start and its final time. The case must outlive it. */
PetscErrorCode CreateCase(const Case *c, Run *run);

/* The manufactured solution. ctx is the Case. */
MoltPointFn CaseSolution;

#endif
