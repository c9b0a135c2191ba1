/* Finds the fewest steps with which a method reaches an error. */
#ifndef SEARCH_H
#define SEARCH_H

#include "trial.h"

/* By the stability limit of the trial's method; 1 if it has none. */
PetscInt FewestStableSteps(const Trial *trial);

/* Leaves in trial the steps, to within 5%, with their time and error. If the error stops falling,
   or a run that misses it takes longer than timeLimit or 10 s, trial is left at the last miss. */
PetscErrorCode SearchSteps(Trial *trial, PetscReal error, double timeLimit);

#endif
