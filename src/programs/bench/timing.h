/* Medians of interleaved samples, so that a change in the machine's speed hits every side alike. */
#ifndef TIMING_H
#define TIMING_H

#include "program.h"

/* Does the work once, and sets *seconds to the time of the part that counts. */
typedef PetscErrorCode TimedFn(void *ctx, double *seconds);

typedef struct {
  TimedFn *run;
  void    *ctx;
  double   seconds; /* the result: the median time of one call */
} Contender;

/* Reads -clock and -repeats. */
PetscErrorCode TimingFromFlags(void);

/* Seconds on the chosen clock. */
double TimingNow(void);

/* Times short operations: a sample is a batch of calls, after a warm-up. Collective. */
PetscErrorCode RaceOperations(PetscInt count, Contender contenders[]);

/* Times whole solves: a sample is one call, and there are fewer of them. Collective. */
PetscErrorCode RaceSolves(PetscInt count, Contender contenders[]);

/* RaceSolves() whatever -clock says, for a race with a program that reports wall time. */
PetscErrorCode RaceOnWallClock(PetscInt count, Contender contenders[]);

#endif
