/* Speed-up over one rank, and the traffic between ranks. */
#include "measures.h"
#include "reduction_bytes.h"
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

static void ReportSplit(const char *name, const WorkloadSpec *spec)
{
  const PetscInt *ranks = spec->box.ranks;
  char            split[64] = "";

  WorkloadReport(name, spec);
  for (PetscInt d = 0; d < spec->box.dim; d++)
    snprintf(split + strlen(split), sizeof split - strlen(split), "%s%" PetscInt_FMT, d ? "x" : "",
             PetscMax(ranks[d], 1));
  ReportText("ranks", split);
}

PetscErrorCode MeasureRanks(const Settings *settings)
{
  const WorkloadSpec whole = WorkloadChoose(settings, EQUATION_HEAT, 2, 2048);
  const PetscInt     dim = whole.box.dim;
  Workload           alone, split[3];
  Contender          sides[4];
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
  PetscCall(RaceOperations(dim + 1, sides));
  for (PetscInt d = 0; d < dim; d++) {
    ReportSplit("ranks", &split[d].spec);
    ReportSpeedup("one_rank", sides[d].seconds, sides[dim].seconds, ranks == 2 ? 1.7 : NO_TARGET);
    PetscCall(WorkloadDestroy(&split[d]));
  }
  if (rank == 0) PetscCall(WorkloadDestroy(&alone));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Summed over the ranks. A reduction's bytes count once, whatever MPI does with them. */
typedef struct {
  double messages, messageBytes, reductions, reductionBytes;
} Traffic;

static Traffic TrafficSoFar(void)
{
#if defined(PETSC_USE_LOG)
  return (Traffic){petsc_isend_ct + petsc_send_ct, petsc_isend_len + petsc_send_len,
                   petsc_allreduce_ct, ReductionBytesSoFar()};
#else
  return (Traffic){0};
#endif
}

/* Of the second call, since the first also sets up. */
static PetscErrorCode CountTraffic(TimedFn *work, Workload *workload, Traffic *traffic)
{
  double seconds;

  PetscFunctionBeginUser;
  PetscCall(work(workload, &seconds));
  const Traffic before = TrafficSoFar();
  PetscCall(work(workload, &seconds));
  const Traffic after = TrafficSoFar();
  double sums[] = {after.messages - before.messages, after.messageBytes - before.messageBytes,
                   after.reductions - before.reductions,
                   after.reductionBytes - before.reductionBytes};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  *traffic = (Traffic){sums[0], sums[1], sums[2], sums[3]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TimeGhostExchange(void *ctx, double *seconds)
{
  const Workload *workload = ctx;
  const double    start = TimingNow();
  Vec             local;

  PetscFunctionBeginUser;
  PetscCall(DMGetLocalVector(workload->da, &local));
  PetscCall(DMGlobalToLocal(workload->da, workload->u, INSERT_VALUES, local));
  PetscCall(DMRestoreLocalVector(workload->da, &local));
  *seconds = TimingNow() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On n and 2n points per axis: lines grow by 2^(dim - 1), and points by 2^dim. */
static PetscErrorCode CompareTraffic(WorkloadSpec spec, PetscMPIInt ranks)
{
  PetscFunctionBeginUser;
  for (int size = 0; size < 2; size++, spec.box.n *= 2) {
    Workload workload;
    Traffic  molt = {0}, ghosts = {0};

    PetscCall(WorkloadCheckSize(&spec));
    PetscCall(WorkloadCreate(&spec, &workload));
    PetscCall(CountTraffic(WorkloadTimeRHS, &workload, &molt));
    PetscCall(CountTraffic(TimeGhostExchange, &workload, &ghosts));
    PetscCall(WorkloadDestroy(&workload));
    Require(ghosts.messages > 0, "this PETSc was built without the logging that counts messages");
    ReportSplit("messages", &spec);
    ReportReal("molt_messages_per_rank", molt.messages / ranks);
    ReportReal("molt_reductions_per_rank", molt.reductions / ranks);
    ReportReal("molt_reduction_bytes_per_rank", molt.reductionBytes / ranks);
    ReportReal("peer_messages_per_rank", ghosts.messages / ranks);
    ReportRatio("ghost_exchange", "bytes_per_rank",
                (molt.messageBytes + molt.reductionBytes) / ranks, ghosts.messageBytes / ranks,
                NO_TARGET);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For slabs along each axis, and then for blocks that are as square as the ranks allow. */
PetscErrorCode MeasureMessages(const Settings *settings)
{
  WorkloadSpec blocks = WorkloadChoose(settings, EQUATION_HEAT, 2, settings->dim == 3 ? 64 : 256);
  PetscMPIInt  ranks, shape[3] = {0, 0, 0};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (PetscInt d = 0; d < blocks.box.dim; d++) {
    WorkloadSpec slabs = blocks;

    slabs.box.ranks[d] = ranks;
    PetscCall(CompareTraffic(slabs, ranks));
  }
  PetscCallMPI(MPI_Dims_create(ranks, (int)blocks.box.dim, shape));
  for (PetscInt d = 0; d < blocks.box.dim; d++) blocks.box.ranks[d] = shape[d];
  if (shape[0] < ranks) PetscCall(CompareTraffic(blocks, ranks));
  PetscFunctionReturn(PETSC_SUCCESS);
}
