/* The traffic between ranks for one right-hand side, from PETSc's counts. */
#include "measures.h"
#include "reduction_bytes.h"
#include "report.h"
#include "workload.h"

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

/* Sets *bytes to what Molt sends for one right-hand side. */
static PetscErrorCode CompareTraffic(const WorkloadSpec *spec, PetscMPIInt ranks, double *bytes)
{
  Workload workload;
  Traffic  molt = {0}, ghosts = {0};

  PetscFunctionBeginUser;
  PetscCall(WorkloadCheckSize(spec));
  PetscCall(WorkloadCreate(spec, &workload));
  PetscCall(CountTraffic(WorkloadTimeRHS, &workload, &molt));
  PetscCall(CountTraffic(TimeGhostExchange, &workload, &ghosts));
  PetscCall(WorkloadDestroy(&workload));
  Require(ghosts.messages > 0, "this PETSc was built without the logging that counts messages");
  *bytes = molt.messageBytes + molt.reductionBytes;
  WorkloadReport("messages", spec);
  ReportReal("molt_messages_per_rank", molt.messages / ranks);
  ReportReal("molt_reductions_per_rank", molt.reductions / ranks);
  ReportReal("molt_reduction_bytes_per_rank", molt.reductionBytes / ranks);
  ReportReal("peer_messages_per_rank", ghosts.messages / ranks);
  ReportRatio("ghost_exchange", "bytes_per_rank", *bytes / ranks, ghosts.messageBytes / ranks,
              NO_TARGET);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From n to 2n points per axis, lines grow by 2^(dim - 1), and points by twice that. The target
   allows for lines that pad the last batch. */
static PetscErrorCode CompareGrowth(const WorkloadSpec *spec, PetscMPIInt ranks)
{
  WorkloadSpec doubled = *spec;
  double       before = 0, after = 0;

  PetscFunctionBeginUser;
  doubled.box.n *= 2;
  doubled.alphaH /= 2; /* the same kernel, which reaches as many ranks */
  PetscCall(CompareTraffic(spec, ranks, &before));
  PetscCall(CompareTraffic(&doubled, ranks, &after));
  WorkloadReport("message_growth", spec);
  ReportRatio("lines", "growth", after / before, pow(2, spec->box.dim - 1), 1.1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For slabs along each axis, and then for blocks that are as square as the ranks allow. */
static PetscErrorCode CompareShapes(const Settings *settings, Equation equation)
{
  WorkloadSpec blocks = WorkloadChoose(settings, equation, 2, settings->dim == 3 ? 64 : 256);
  PetscMPIInt  ranks, shape[3] = {0, 0, 0};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (PetscInt d = 0; d < blocks.box.dim; d++) {
    WorkloadSpec slabs = blocks;

    slabs.box.ranks[d] = ranks;
    PetscCall(CompareGrowth(&slabs, ranks));
  }
  PetscCallMPI(MPI_Dims_create(ranks, (int)blocks.box.dim, shape));
  for (PetscInt d = 0; d < blocks.box.dim; d++) blocks.box.ranks[d] = shape[d];
  if (shape[0] < ranks) PetscCall(CompareGrowth(&blocks, ranks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureMessages(const Settings *settings)
{
  return SettingsForEquations(settings, ONLY(EQUATION_HEAT), CompareShapes);
}
