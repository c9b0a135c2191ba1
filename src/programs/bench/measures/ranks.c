/* A step on every rank, against one rank alone. */
#include "measures.h"
#include "report.h"
#include "workload.h"

#include <time.h>

/* MPI_Barrier() would spin, and take memory bandwidth or a core from a rank that is working. */
static PetscErrorCode SleepAtBarrier(void)
{
  const struct timespec nap = {0, 1000000};
  MPI_Request           request;
  int                   done = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Ibarrier(PETSC_COMM_WORLD, &request));
  while (!done) {
    nanosleep(&nap, NULL);
    PetscCallMPI(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only one rank has a workload. */
static PetscErrorCode TimeStepAlone(void *workload, double *seconds)
{
  PetscFunctionBeginUser;
  *seconds = 0;
  if (workload) PetscCall(WorkloadTimeStep(workload, seconds));
  PetscCall(SleepAtBarrier());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareSplits(const Settings *settings, Equation equation)
{
  const WorkloadSpec whole = WorkloadChoose(settings, equation, 2, 2048);
  const PetscInt     dim = whole.box.dim;
  Workload           alone, split[3];
  Contender          sides[5];
  PetscMPIInt        rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(WorkloadCheckSize(&whole));
  for (PetscInt d = 0; d < dim; d++) {
    WorkloadSpec spec = whole;

    spec.box.ranks[d] = ranks;
    PetscCall(WorkloadCreate(&spec, &split[d]));
    sides[d] = (Contender){WorkloadTimeStep, &split[d], 0};
  }
  if (rank == 0) PetscCall(WorkloadCreate(&whole, &alone));
  sides[dim] = (Contender){TimeStepAlone, rank == 0 ? &alone : NULL, 0};
  /* A core that has slept is slow at first, so an uncounted turn follows the lone rank's. */
  sides[dim + 1] = sides[0];
  PetscCall(RaceOperations(dim + 2, sides));
  for (PetscInt d = 0; d < dim; d++) {
    WorkloadReport("ranks", &split[d].spec);
    ReportSpeedup("one_rank", sides[d].seconds, sides[dim].seconds, ranks == 2 ? 1.7 : NO_TARGET);
    PetscCall(WorkloadDestroy(&split[d]));
  }
  if (rank == 0) PetscCall(WorkloadDestroy(&alone));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureRanks(const Settings *settings)
{
  return SettingsForEquations(settings, ONLY(EQUATION_HEAT), CompareSplits);
}
