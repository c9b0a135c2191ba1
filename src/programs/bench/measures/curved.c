/* A step on a disc, and the disc's set-up, against a step on the whole square. */
#include "measures.h"
#include "report.h"
#include "workload.h"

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

static PetscErrorCode CompareDisc(const Settings *settings, Equation equation)
{
  WorkloadSpec square = WorkloadChoose(settings, equation, 2, 512), disc;

  PetscFunctionBeginUser;
  Require(square.box.dim == 2, "-measure disc needs -dim 2");
  disc = WorkloadOnDisc(square);
  PetscCall(WorkloadCompare("disc", &disc, "square", &square, WorkloadTimeStep, 3));
  PetscCall(CompareSetUp(&disc, &square));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureDisc(const Settings *settings)
{
  return SettingsForEquations(settings, ONLY(EQUATION_HEAT) | ONLY(EQUATION_WAVE), CompareDisc);
}
