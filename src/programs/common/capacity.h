/* Refuses a grid that cannot fit, before anything is allocated. */
#ifndef CAPACITY_H
#define CAPACITY_H

#include "program.h"

PetscErrorCode CapacityCheck(double points, PetscInt dim, PetscInt fields);

#endif
