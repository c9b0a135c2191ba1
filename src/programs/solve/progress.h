/* A line on standard error with the share done and the time left. */
#ifndef PROGRESS_H
#define PROGRESS_H

#include "program.h"

typedef struct {
  PetscBool      terminal, visible;
  PetscReal      startTime;
  PetscInt       startStep;
  PetscLogDouble startClock, nextClock;
} Progress;

/* Reads -progress. By default it shows on a terminal, once a run has taken a second. */
PetscErrorCode ProgressAttach(TS ts, Progress *progress);

/* Clears the line. */
void ProgressEnd(const Progress *progress);

#endif
