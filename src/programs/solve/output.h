/* The result as a file, in the format that its extension names. Nodes outside the domain hold NaN.
 */
#ifndef OUTPUT_H
#define OUTPUT_H

#include "simulation.h"

/* Fails if the format is unknown or unavailable, or the file could not be written. */
PetscErrorCode OutputCheck(const char *path);

PetscErrorCode OutputWrite(const Simulation *simulation, const char *path);

#endif
