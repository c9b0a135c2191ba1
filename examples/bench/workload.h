/* Molt, set up on a box so that its right-hand side or its steps can be run again and again. */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include "box.h"
#include "settings.h"
#include "timing.h"

#define WORKLOAD_END_TIME 1e30 /* never reached, but TSStep() insists on one */

typedef enum {
  EQUATION_HEAT,          /* u_t = lap u */
  EQUATION_ADVECTION,     /* u_t + the sum of du/dx over the axes = 0 */
  EQUATION_WENO_ADVECTION /* the same, with WENO and the filter */
} Equation;

typedef struct {
  Box          box;
  Equation     equation;
  PetscInt     k;
  PetscReal    alphaH;
  FieldFn     *initial;      /* NULL is a product of sines */
  MoltPointFn *boundaryData; /* NULL is zero */
  MoltPointFn *levelSet;     /* NULL is the whole box */
} WorkloadSpec;

typedef struct {
  WorkloadSpec spec;
  DM           da;
  Molt         molt;
  TS           ts;
  Vec          u, f;
  PetscReal    dt;
} Workload;

/* The equation on the settings' grid, or else on n^dim points, with k = 3 and a usual alpha h. */
WorkloadSpec WorkloadChoose(const Settings *settings, Equation equation, PetscInt dim, PetscInt n);

/* Boundary data that varies in space and time, at the cost of one sine a point. */
MoltPointFn WorkloadMovingData;

/* Fails if the workload cannot fit in memory. Collective on all ranks. */
PetscErrorCode WorkloadCheckSize(const WorkloadSpec *spec);

/* Creates the DMDA and the vectors, and then the Molt and its TS. */
PetscErrorCode WorkloadCreate(const WorkloadSpec *spec, Workload *workload);
PetscErrorCode WorkloadDestroy(Workload *workload);

/* The two halves of WorkloadCreate(), and the reverse of the second. */
PetscErrorCode WorkloadCreateGrid(const WorkloadSpec *spec, Workload *workload);
PetscErrorCode WorkloadCreateSolver(Workload *workload);
PetscErrorCode WorkloadDestroySolver(Workload *workload);

/* One right-hand side in the middle of a step, and one whole step. The context is a Workload. */
TimedFn WorkloadTimeRHS, WorkloadTimeStep;

/* Starts a line with the workload's size, k and alpha h. */
void WorkloadReport(const char *name, const WorkloadSpec *spec);

#endif
