/* Molt's own memory: the peak over two steps, less that of the same TS without Molt. */
#include "child.h"
#include "flags.h"
#include "measures.h"
#include "report.h"
#include "workload.h"

enum {
  PEAK_EVENT = INT_MAX /* not one of PETSc's own; newer releases ignore a negative one */
};

static PetscErrorCode Identity(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  (void)ts, (void)t, (void)ctx;
  return VecCopy(u, f);
}

/* The Molt has no terms and no TS: it only reads its share of the options. */
static PetscErrorCode CreateBareTS(void *ctx)
{
  Workload *workload = ctx;

  PetscFunctionBeginUser;
  PetscCall(MoltCreate(workload->da, &workload->molt));
  PetscCall(MoltSetFromOptions(workload->molt));
  PetscCall(MoltDestroy(&workload->molt));
  PetscCall(TSCreate(PETSC_COMM_SELF, &workload->ts));
  PetscCall(TSSetDM(workload->ts, workload->da));
  PetscCall(TSSetType(workload->ts, TSSSP));
  PetscCall(TSSSPSetType(workload->ts, TSSSPRK104));
  PetscCall(TSSetRHSFunction(workload->ts, NULL, Identity, NULL));
  PetscCall(TSSetExactFinalTime(workload->ts, TS_EXACTFINALTIME_MATCHSTEP));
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
