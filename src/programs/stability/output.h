/* The eigenvalues of a step, as a table or as a picture over the integrator's stability region. */
#ifndef OUTPUT_H
#define OUTPUT_H

#include "survey.h"

/* Fails if path is of no known kind or could not be written. */
PetscErrorCode OutputCheck(const char *path);

PetscErrorCode OutputWrite(const Survey *survey, const char *path);

#endif
