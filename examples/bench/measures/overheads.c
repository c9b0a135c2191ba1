/* What a feature or a size costs, against Molt itself without it. */
#include "measures.h"
#include "report.h"
#include "workload.h"

#define DISC_RADIUS 0.48
#define BUMP_RADIUS 0.05

static PetscErrorCode Compare(const char *name, const WorkloadSpec *spec, const char *peerName,
                              const WorkloadSpec *plain, TimedFn *work, double target)
{
  const double nanoseconds = 1e9 / BoxPoints(&spec->box);
  Workload     workloads[2];
  Contender    sides[] = {{work, &workloads[0], 0}, {work, &workloads[1], 0}};

  PetscFunctionBeginUser;
  PetscCall(WorkloadCheckSize(spec));
  PetscCall(WorkloadCreate(spec, &workloads[0]));
  PetscCall(WorkloadCreate(plain, &workloads[1]));
  PetscCall(RaceOperations(2, sides));
  WorkloadReport(name, spec);
  ReportText("per", work == WorkloadTimeStep ? "step" : "rhs");
  ReportRatio(peerName, "ns_per_point", sides[0].seconds * nanoseconds,
              sides[1].seconds * nanoseconds, target);
  for (int side = 0; side < 2; side++) PetscCall(WorkloadDestroy(&workloads[side]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureBoundary(const Settings *settings)
{
  const WorkloadSpec plain = WorkloadChoose(settings, EQUATION_HEAT, 2, 512);
  WorkloadSpec       driven = plain;

  driven.boundaryData = WorkloadMovingData;
  return Compare("boundary", &driven, "zero_data", &plain, WorkloadTimeStep, 1.15);
}

PetscErrorCode MeasureStretched(const Settings *settings)
{
  const WorkloadSpec plain = WorkloadChoose(settings, EQUATION_HEAT, 2, 512);
  WorkloadSpec       stretched = plain;

  stretched.box.stretch = 10;
  return Compare("stretched", &stretched, "uniform_grid", &plain, WorkloadTimeRHS, 2);
}

static PetscReal SquaredDistance(PetscInt dim, const PetscReal x[], PetscReal centre)
{
  PetscReal sum = 0;

  for (PetscInt d = 0; d < dim; d++) sum += PetscSqr(x[d] - centre);
  return sum;
}

static PetscReal CornerBump(PetscInt dim, const PetscReal x[], PetscReal t)
{
  (void)t;
  return pow(fmax(0, 1 - SquaredDistance(dim, x, 2 * BUMP_RADIUS) / PetscSqr(BUMP_RADIUS)), 4);
}

/* The worst case: the kernel's tail underflows inside the box, and since exp(-alpha h) > 1/2 it
   then rounds to the least denormal for ever, and never to zero. */
PetscErrorCode MeasureDenormal(const Settings *settings)
{
  WorkloadSpec plain = WorkloadChoose(settings, EQUATION_HEAT, 2, 2048), bump;

  plain.alphaH = GivenOr(settings->alphaH, 0.6);
  bump = plain;
  bump.initial = CornerBump;
  return Compare("denormal", &bump, "smooth_field", &plain, WorkloadTimeRHS, 1.2);
}

PetscErrorCode MeasureScaling(const Settings *settings)
{
  enum {
    SIZES = 4
  };
  WorkloadSpec spec = WorkloadChoose(settings, EQUATION_HEAT, 2, 512);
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

static PetscErrorCode DiscLevelSet(PetscInt n, PetscReal t, const PetscReal *const x[],
                                   PetscScalar value[], void *ctx)
{
  PetscFunctionBeginUser;
  (void)t, (void)ctx;
  for (PetscInt i = 0; i < n; i++)
    value[i] = PetscSqr(x[0][i] - 0.5) + PetscSqr(x[1][i] - 0.5) - PetscSqr(DISC_RADIUS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Dome(PetscInt dim, const PetscReal x[], PetscReal t)
{
  (void)t;
  return fmax(0, 1 - SquaredDistance(dim, x, 0.5) / PetscSqr(DISC_RADIUS));
}

/* Molt builds its schemes at the first right-hand side, so set-up includes one. */
static PetscErrorCode TimeSetUp(void *ctx, double *seconds)
{
  const double start = TimingNow();

  PetscFunctionBeginUser;
  PetscCall(WorkloadCreateSolver(ctx));
  PetscCall(WorkloadTimeRHS(ctx, seconds));
  *seconds = TimingNow() - start;
  PetscCall(WorkloadDestroySolver(ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareSetUp(const WorkloadSpec *disc, const WorkloadSpec *square)
{
  Workload  workloads[2];
  Contender sides[] = {{TimeSetUp, &workloads[0], 0}, {WorkloadTimeStep, &workloads[1], 0}};

  PetscFunctionBeginUser;
  PetscCall(WorkloadCreateGrid(disc, &workloads[0]));
  PetscCall(WorkloadCreate(square, &workloads[1]));
  PetscCall(RaceOperations(2, sides));
  WorkloadReport("disc_setup", disc);
  ReportRatio("square_step", "seconds", sides[0].seconds, sides[1].seconds, 50);
  for (int side = 0; side < 2; side++) PetscCall(WorkloadDestroy(&workloads[side]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureDisc(const Settings *settings)
{
  WorkloadSpec square = WorkloadChoose(settings, EQUATION_HEAT, 2, 512), disc;

  PetscFunctionBeginUser;
  square.box.dim = 2;
  disc = square;
  disc.levelSet = DiscLevelSet;
  disc.initial = Dome;
  PetscCall(Compare("disc", &disc, "square", &square, WorkloadTimeStep, 3));
  PetscCall(CompareSetUp(&disc, &square));
  PetscFunctionReturn(PETSC_SUCCESS);
}
