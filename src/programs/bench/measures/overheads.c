/* What a feature or a size costs, against Molt itself without it. */
#include "measures.h"
#include "report.h"
#include "workload.h"

#define BUMP_RADIUS      0.05
#define BOTH_DERIVATIVES (ONLY(EQUATION_HEAT) | ONLY(EQUATION_ADVECTION))

static PetscErrorCode CompareBoundary(const Settings *settings, Equation equation)
{
  const WorkloadSpec plain = WorkloadChoose(settings, equation, 2, 512);
  WorkloadSpec       driven = plain;

  driven.boundaryData = WorkloadMovingData;
  return WorkloadCompare("boundary", &driven, "zero_data", &plain, WorkloadTimeStep, 1.15);
}

PetscErrorCode MeasureBoundary(const Settings *settings)
{
  return SettingsForEquations(settings, BOTH_DERIVATIVES, CompareBoundary);
}

static PetscErrorCode CompareStretched(const Settings *settings, Equation equation)
{
  const WorkloadSpec plain = WorkloadChoose(settings, equation, 2, 512);
  WorkloadSpec       stretched = plain;

  stretched.box.stretch = 10;
  return WorkloadCompare("stretched", &stretched, "uniform_grid", &plain, WorkloadTimeRHS, 2);
}

PetscErrorCode MeasureStretched(const Settings *settings)
{
  return SettingsForEquations(settings, BOTH_DERIVATIVES, CompareStretched);
}

static PetscReal CornerBump(PetscInt dim, const PetscReal x[], PetscReal t)
{
  (void)t;
  return pow(fmax(0, 1 - SquaredDistance(dim, x, 2 * BUMP_RADIUS) / PetscSqr(BUMP_RADIUS)), 4);
}

/* The worst case: the kernel's tail underflows inside the box, and since exp(-alpha h) > 1/2 it
   then rounds to the least denormal for ever, and never to zero. */
static PetscErrorCode CompareBump(const Settings *settings, Equation equation)
{
  WorkloadSpec plain = WorkloadChoose(settings, equation, 2, 2048), bump;

  plain.alphaH = GivenOr(settings->alphaH, 0.6);
  bump = plain;
  bump.initial = CornerBump;
  return WorkloadCompare("denormal", &bump, "smooth_field", &plain, WorkloadTimeRHS, 1.2);
}

PetscErrorCode MeasureDenormal(const Settings *settings)
{
  return SettingsForEquations(settings, BOTH_DERIVATIVES, CompareBump);
}

static PetscErrorCode CompareSizes(const Settings *settings, Equation equation)
{
  enum {
    SIZES = 4
  };
  WorkloadSpec spec = WorkloadChoose(settings, equation, 2, 512);
  Workload     workloads[SIZES];
  Contender    sizes[SIZES];
  double       perPoint[SIZES];
  int          slowest = 0, fastest = 0;

  PetscFunctionBeginUser;
  for (int i = 0; i < SIZES; i++, spec.box.n *= 2) {
    PetscCall(WorkloadCheckSize(&spec));
    PetscCall(WorkloadCreate(&spec, &workloads[i]));
    sizes[i] = (Contender){WorkloadTimeRHS, &workloads[i], 0};
  }
  PetscCall(RaceOperations(SIZES, sizes));
  for (int i = 0; i < SIZES; i++) {
    perPoint[i] = 1e9 * sizes[i].seconds / BoxPoints(&workloads[i].spec.box);
    if (perPoint[i] > perPoint[slowest]) slowest = i;
    if (perPoint[i] < perPoint[fastest]) fastest = i;
  }
  WorkloadReport("scaling", &workloads[slowest].spec);
  ReportInteger("peer_n", workloads[fastest].spec.box.n);
  ReportRatio("fastest_size", "ns_per_point", perPoint[slowest], perPoint[fastest], 1.6);
  for (int i = 0; i < SIZES; i++) PetscCall(WorkloadDestroy(&workloads[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureScaling(const Settings *settings)
{
  return SettingsForEquations(settings, ONLY(EQUATION_HEAT), CompareSizes);
}
