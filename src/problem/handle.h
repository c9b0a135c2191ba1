/* What a Molt is. Only the setters here and solver/ look inside one. */
#ifndef MOLT_PROBLEM_HANDLE_H
#define MOLT_PROBLEM_HANDLE_H

#include "problem/problem.h"
#include <petsc/private/petscimpl.h>

typedef struct Planner Planner;

struct _p_Molt {
  PETSCHEADER(int);
  Problem  problem;
  Planner *planner;
};

extern PetscClassId moltClassId;

#endif
