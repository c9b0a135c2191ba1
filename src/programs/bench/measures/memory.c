/* Molt's own memory: the peak over two steps, less that of the same TS with no equation. */
#include "child.h"
#include "flags.h"
#include "measures.h"
#include "report.h"
#include "workload.h"

enum {
  PEAK_EVENT = INT_MAX /* not one of PETSc's own; newer releases ignore a negative one */
};

/* The Molt has no terms. It is there because it takes the steps, with work vectors of its own. */
static PetscErrorCode CreateBareTS(void *ctx)
{
  Workload *workload = ctx;

  PetscFunctionBeginUser;
  PetscCall(MoltCreate(workload->da, &workload->molt));
  PetscCall(MoltSetErrorCheck(workload->molt, MOLT_ERROR_CHECK_OFF));
  PetscCall(MoltSetFromOptions(workload->molt));
  PetscCall(MoltCreateTS(workload->molt, &workload->ts));
  workload->dt = 1;
  PetscCall(WorkloadPrepareTS(workload));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateBareSolver(Workload *workload)
{
  return OptionsRunUnder("", workload->spec.options, CreateBareTS, workload);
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
  PetscCall(PeakBytes(&spec, CreateBareSolver, &without));
  Require(without > 0, "PETSc is not counting its allocations, so memory cannot be measured");
  WorkloadReport("memory", &spec);
  ReportRatio("solution", "bytes", withMolt - without,
              BoxPoints(&spec.box) * spec.box.fields * sizeof(PetscScalar), 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareOnGrids(const Settings *settings, Equation equation)
{
  static const Box grids[] = {
      {.dim = 2, .n = 1024}, {.dim = 3, .n = 128}, {.dim = 1, .n = 1000000}};

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(grids); i++) {
    if (settings->dim && settings->dim != grids[i].dim) continue;
    PetscCall(Compare(WorkloadChoose(settings, equation, grids[i].dim, grids[i].n)));
    if (settings->n) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc counts only if told to at its start, and counting would disturb the timings. */
static PetscErrorCode RepeatWithAccounting(const Settings *settings)
{
  static const char *const flags[] = {"-n", "-dim", "-equation", "-alpha_h"};
  const char *words[MOST_CHILD_WORDS] = {"molt-bench", "-measure", "memory", "-malloc_dump"};
  char        output[16384];
  int         count = 4;

  PetscFunctionBeginUser;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(flags); i++) {
    const char *value;

    PetscCall(FlagText(flags[i], &value));
    if (!value) continue;
    words[count++] = flags[i];
    words[count++] = value;
  }
  PetscCall(ChildRun(words, &settings->molt, output, sizeof output));
  fputs(output, stdout);
  fflush(stdout);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc tracks a peak between a push and a pop only while this is on. */
static void TrackPeaks(PetscBool on)
{
#if defined(PETSC_USE_LOG)
  PetscLogMemory = on;
#endif
  (void)on;
}

PetscErrorCode MeasureMemory(const Settings *settings)
{
  const PetscBool tracked = PetscLogMemory;
  PetscBool       counting;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-malloc_dump", &counting));
  if (!counting) PetscFunctionReturn(RepeatWithAccounting(settings));
  TrackPeaks(PETSC_TRUE);
  PetscCall(SettingsForEquations(settings, ALL_EQUATIONS, CompareOnGrids));
  TrackPeaks(tracked);
  PetscFunctionReturn(PETSC_SUCCESS);
}
