/* Molt, set up on a box so that its right-hand side or its steps can be run again and again. */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include "box.h"
#include "settings.h"
#include "timing.h"

typedef struct {
  Box            box;
  Equation       equation;
  PetscInt       k;
  PetscReal      alphaH;
  const Options *options;
  FieldFn       *initial;      /* NULL is a product of sines */
  MoltPointFn   *boundaryData; /* NULL is zero */
  MoltPointFn   *levelSet;     /* NULL is the whole box */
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

/* The same inside a disc, from a dome. */
WorkloadSpec WorkloadOnDisc(WorkloadSpec square);

/* The squared distance from the point whose every coordinate is centre. */
PetscReal SquaredDistance(PetscInt dim, const PetscReal x[], PetscReal centre);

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

/* Gives the workload's TS its solution, its options and endless equal steps. */
PetscErrorCode WorkloadPrepareTS(Workload *workload);

/* One right-hand side in the middle of a step, and one whole step. The context is a Workload. */
TimedFn WorkloadTimeRHS, WorkloadTimeStep;

/* Prints a line for one kind of work on a workload, against the same on a plainer one. */
PetscErrorCode WorkloadCompare(const char *name, const WorkloadSpec *spec, const char *peerName,
                               const WorkloadSpec *plain, TimedFn *work, double target);

/* Starts a line with the workload's size, equation, k, alpha h and ranks. */
void WorkloadReport(const char *name, const WorkloadSpec *spec);

#endif
