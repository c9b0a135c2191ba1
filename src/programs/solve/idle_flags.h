/* Flags that Molt reads, so that they do not count as unused, but that change nothing here. */
#ifndef IDLE_FLAGS_H
#define IDLE_FLAGS_H

#include "simulation.h"

/* They only warn, so that one set of scheme options can serve several problems. */
PetscErrorCode WarnOfIdleFlags(const Simulation *simulation);

#endif
