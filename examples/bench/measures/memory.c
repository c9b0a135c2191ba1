/* Molt's own memory: the peak over two steps, less that of the same TS without Molt. */
#include "child.h"
#include "measures.h"
#include "report.h"
#include "workload.h"

enum {
  PEAK_EVENT = -1 /* PETSc's own events are not negative */
};

static PetscErrorCode Identity(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  (void)ts, (void)t, (void)ctx;
  return VecCopy(u, f);
}

static PetscErrorCode CreateBareTS(Workload *workload)
{
  PetscFunctionBeginUser;
  PetscCall(TSCreate(PETSC_COMM_SELF, &workload->ts));
  PetscCall(TSSetDM(workload->ts, workload->da));
  PetscCall(TSSetType(workload->ts, TSSSP));
  PetscCall(TSSSPSetType(workload->ts, TSSSPRK104));
  PetscCall(TSSetRHSFunction(workload->ts, NULL, Identity, NULL));
  PetscCall(TSSetMaxTime(workload->ts, WORKLOAD_END_TIME));
  PetscCall(TSSetExactFinalTime(workload->ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetSolution(workload->ts, workload->u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PeakBytes(const WorkloadSpec *spec, PetscErrorCode createTS(Workload *),
                                PetscLogDouble *bytes)
{
  Workload       workload;
  PetscLogDouble before;

  PetscFunctionBeginUser;
  PetscCall(WorkloadCreateGrid(spec, &workload));
  PetscCall(PetscMallocGetCurrentUsage(&before));
  PetscCall(PetscMallocPushMaximumUsage(PEAK_EVENT));
  PetscCall(createTS(&workload));
  for (int step = 0; step < 2; step++) PetscCall(TSStep(workload.ts));
  PetscCall(PetscMallocPopMaximumUsage(PEAK_EVENT, bytes));
  *bytes -= before;
  PetscCall(WorkloadDestroy(&workload));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(WorkloadSpec spec)
{
  PetscLogDouble withMolt, without;

  PetscFunctionBeginUser;
  spec.boundaryData = WorkloadMovingData;
  PetscCall(WorkloadCheckSize(&spec));
  PetscCall(PeakBytes(&spec, WorkloadCreateSolver, &withMolt));
  PetscCall(PeakBytes(&spec, CreateBareTS, &without));
  WorkloadReport("memory", &spec);
  ReportRatio("one_field", "bytes", withMolt - without, BoxPoints(&spec.box) * sizeof(PetscScalar),
              2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc counts only if told to at its start, and counting would disturb the timings. */
static PetscErrorCode RepeatWithAccounting(const Settings *settings)
{
  const char *const flags[] = {"-n", "-dim", "-k", "-alpha_h"};
  const double      values[] = {settings->n, settings->dim, settings->k, settings->alphaH};
  const char       *words[16] = {"molt-bench", "-measure", "memory", "-malloc_dump"};
  char              texts[PETSC_STATIC_ARRAY_LENGTH(flags)][32], output[8192];
  int               count = 4;

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(flags); i++) {
    if (values[i] == 0) continue;
    snprintf(texts[i], sizeof texts[i], "%.17g", values[i]);
    words[count++] = flags[i];
    words[count++] = texts[i];
  }
  PetscCall(ChildRun(words, output, sizeof output));
  fputs(output, stdout);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureMemory(const Settings *settings)
{
  static const Box grids[] = {
      {.dim = 2, .n = 1024}, {.dim = 3, .n = 128}, {.dim = 1, .n = 1000000}};
  PetscLogDouble counted;
  PetscBool      asked;

  PetscFunctionBeginUser;
  PetscCall(PetscMallocGetCurrentUsage(&counted));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-malloc_dump", &asked));
  if (!asked) PetscFunctionReturn(RepeatWithAccounting(settings));
  Require(counted > 0, "PETSc is not counting its allocations, so memory cannot be measured");
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(grids); i++) {
    if (settings->dim && settings->dim != grids[i].dim) continue;
    for (Equation equation = EQUATION_HEAT; equation <= EQUATION_WENO_ADVECTION; equation++)
      PetscCall(Compare(WorkloadChoose(settings, equation, grids[i].dim, grids[i].n)));
    if (settings->n) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
