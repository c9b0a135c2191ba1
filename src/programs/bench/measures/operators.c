/* Derivatives summed over the axes, against MatMult with the assembled Laplacian. */
#include "measures.h"
#include "peers/laplacian.h"
#include "report.h"
#include "workload.h"

/* f = the sum of the matrices times u. */
typedef struct {
  PetscInt count;
  Mat      terms[3];
  Vec      u, f;
} MatSum;

static PetscErrorCode TimeMatSum(void *ctx, double *seconds)
{
  const MatSum *sum = ctx;
  const double  start = TimingNow();

  PetscFunctionBeginUser;
  PetscCall(MatMult(sum->terms[0], sum->u, sum->f));
  for (PetscInt i = 1; i < sum->count; i++)
    PetscCall(MatMultAdd(sum->terms[i], sum->u, sum->f, sum->f));
  *seconds = TimingNow() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatSumDestroy(MatSum *sum)
{
  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < sum->count; i++) PetscCall(MatDestroy(&sum->terms[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateShells(const Workload *workload, MatSum *shells)
{
  const WorkloadSpec    *spec = &workload->spec;
  const MoltOperatorType type =
      spec->equation == EQUATION_HEAT ? MOLT_OPERATOR_DXX : MOLT_OPERATOR_DX_FROM_LOW;

  PetscFunctionBeginUser;
  *shells = (MatSum){spec->box.dim, {NULL}, workload->u, workload->f};
  for (PetscInt d = 0; d < shells->count; d++) {
    PetscCall(MoltOperatorCreate(workload->da, d, type, &shells->terms[d]));
    PetscCall(MoltOperatorSetOrder(shells->terms[d], spec->k));
    PetscCall(MoltOperatorSetAlpha(shells->terms[d], spec->alphaH / BoxSpacing(&spec->box)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double Target(const WorkloadSpec *spec)
{
  if (spec->equation > EQUATION_WENO_ADVECTION) return NO_TARGET;
  if (spec->k == 6 && spec->box.dim > 1) return 2;
  if (spec->k != 3) return NO_TARGET;
  if (spec->equation == EQUATION_WENO_ADVECTION) return 4;
  if (spec->box.dim == 1) return 2;
  return spec->equation == EQUATION_HEAT && BoxPoints(&spec->box) >= 4096 * 4096 ? 1.5 : 1.25;
}

/* A MatShell is linear, so all but heat and advection go through the right-hand side. */
static PetscErrorCode Compare(const char *name, const Settings *settings, const WorkloadSpec *spec)
{
  const int    useShells = settings->shell && spec->equation <= EQUATION_ADVECTION;
  const double nanoseconds = 1e9 / BoxPoints(&spec->box);
  Workload     workload;
  MatSum       shells = {0}, laplacian;
  Contender    sides[] = {{WorkloadTimeRHS, &workload, 0}, {TimeMatSum, &laplacian, 0}};

  PetscFunctionBeginUser;
  Require(spec->box.fields == 1, "-measure %s takes an equation of one field", name);
  PetscCall(WorkloadCheckSize(spec));
  PetscCall(WorkloadCreate(spec, &workload));
  laplacian = (MatSum){1, {NULL}, workload.u, workload.f};
  PetscCall(LaplacianCreate(&spec->box, &laplacian.terms[0]));
  if (useShells) {
    PetscCall(CreateShells(&workload, &shells));
    sides[0] = (Contender){TimeMatSum, &shells, 0};
  }
  PetscCall(RaceOperations(2, sides));
  WorkloadReport(name, spec);
  ReportText("route", useShells ? "shell" : "rhs");
  ReportRatio("matmult", "ns_per_point", sides[0].seconds * nanoseconds,
              sides[1].seconds * nanoseconds, Target(spec));
  PetscCall(MatSumDestroy(&shells));
  PetscCall(MatSumDestroy(&laplacian));
  PetscCall(WorkloadDestroy(&workload));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On the usual grids, or on the one that the flags give. */
static PetscErrorCode CompareOnGrids(const char *name, const Settings *settings, Equation equation)
{
  static const Box grids[] = {{.dim = 2, .n = 256},
                              {.dim = 2, .n = 1024},
                              {.dim = 3, .n = 128},
                              {.dim = 1, .n = 1000000},
                              {.dim = 2, .n = 4096}};
  const size_t     slowest = PETSC_STATIC_ARRAY_LENGTH(grids) - 1;
  const Equation   chosen = settings->hasEquation ? settings->equation : equation;
  const int        withSlowest = equation == EQUATION_HEAT && !settings->quick;

  PetscFunctionBeginUser;
  for (size_t i = 0; i < slowest + withSlowest; i++) {
    const WorkloadSpec spec = WorkloadChoose(settings, chosen, grids[i].dim, grids[i].n);

    if (spec.box.dim != grids[i].dim) continue;
    PetscCall(Compare(name, settings, &spec));
    if (settings->n) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureDxx(const Settings *settings)
{
  Settings highest = *settings;

  PetscFunctionBeginUser;
  PetscCall(CompareOnGrids("dxx", settings, EQUATION_HEAT));
  highest.k = 6;
  if (!settings->k && !settings->hasEquation)
    PetscCall(CompareOnGrids("dxx", &highest, EQUATION_HEAT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureDx(const Settings *settings)
{
  return CompareOnGrids("dx", settings, EQUATION_ADVECTION);
}

PetscErrorCode MeasureWeno(const Settings *settings)
{
  return CompareOnGrids("weno", settings, EQUATION_WENO_ADVECTION);
}
