/* Finds the fewest steps with which a method reaches an error. */
#ifndef SEARCH_H
#define SEARCH_H

#include "trial.h"

/* Leaves in trial the steps, to within 5%, with their time and error. If the error stops falling,
   or a run that misses it takes longer than timeLimit, trial is left at the last miss. */
PetscErrorCode SearchSteps(Trial *trial, PetscReal error, double timeLimit);

#endif
