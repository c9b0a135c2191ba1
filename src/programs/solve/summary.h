/* What a run reports: statistics of u over the domain, and its error. */
#ifndef SUMMARY_H
#define SUMMARY_H

#include "simulation.h"

typedef struct {
  PetscReal min, max, integral, integralOfSize;
} Statistics;

typedef struct {
  PetscInt       steps, rhsCount, rejected;
  PetscReal      time, estimate;
  Statistics     u;
  PetscBool      hasError;
  PetscReal      errorMax, errorL1;
  PetscLogDouble seconds;
} Summary;

/* exact may be NULL. */
PetscErrorCode SummaryCreate(const Simulation *simulation, Expression exact, Summary *summary);

void SummarySetLastLine(const Summary *summary);

/* One line of a refinement study. coarser is NULL at level 0. */
PetscErrorCode SummaryPrintLevel(const Axes *axes, PetscInt level, const Summary *summary,
                                 const Summary *coarser);

#endif
