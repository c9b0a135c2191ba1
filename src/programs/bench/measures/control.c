/* What it costs to check the error of given steps, and to replan at every step to control it. */
#include "measures.h"
#include "report.h"
#include "workload.h"

#define STEPS     100
#define TOLERANCE 1e-6

typedef enum {
  UNCHECKED,
  CHECKED,
  CONTROLLED,
  WAYS
} Way;

typedef struct {
  const WorkloadSpec *spec;
  Way                 way;
  PetscInt            evaluations;
} Solve;

/* Alpha follows dt, as it does by default. Set-up counts, but not the grid's. */
static PetscErrorCode TimeSolve(void *ctx, double *seconds)
{
  Solve          *solve = ctx;
  const PetscReal end = EquationIsDiffusive(solve->spec->equation) ? 0.05 : 1;
  Workload        workload;

  PetscFunctionBeginUser;
  PetscCall(WorkloadCreateGrid(solve->spec, &workload));
  const double start = TimingNow();
  PetscCall(WorkloadCreateSolver(&workload));
  PetscCall(MoltSetAlpha(workload.molt, PETSC_DECIDE));
  PetscCall(MoltSetOrder(workload.molt, PETSC_DECIDE));
  if (solve->way == CHECKED) PetscCall(MoltSetErrorCheck(workload.molt, MOLT_ERROR_CHECK_QUIET));
  if (solve->way == CONTROLLED) {
    PetscCall(MoltSetForm(workload.molt, MOLT_FORM_DERIVATIVE));
    PetscCall(TSSetTolerances(workload.ts, 0, NULL, TOLERANCE, NULL));
    PetscCall(TSSetMaxSteps(workload.ts, STEPS / 3));
  }
  PetscCall(TSSetTimeStep(workload.ts, end / STEPS));
  PetscCall(TSSetMaxTime(workload.ts, end));
  PetscCall(TSSolve(workload.ts, workload.u));
  *seconds = TimingNow() - start;
  PetscCall(MoltGetRHSCount(workload.molt, &solve->evaluations));
  PetscCall(WorkloadDestroy(&workload));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Begin(const char *name, const WorkloadSpec *spec)
{
  ReportBegin(name, spec->box.dim, spec->box.n);
  ReportText("equation", equationNames[spec->equation]);
  ReportText("domain", spec->levelSet ? "disc" : spec->box.stretch > 1 ? "stretched" : "uniform");
}

static PetscErrorCode CompareWays(const WorkloadSpec *spec)
{
  Solve     solves[WAYS];
  Contender ways[WAYS];
  double    perPoint[WAYS];

  PetscFunctionBeginUser;
  PetscCall(WorkloadCheckSize(spec));
  for (int way = 0; way < WAYS; way++) {
    solves[way] = (Solve){spec, (Way)way, 0};
    ways[way] = (Contender){TimeSolve, &solves[way], 0};
  }
  PetscCall(RaceSolves(WAYS, ways));
  for (int way = 0; way < WAYS; way++)
    perPoint[way] =
        1e9 * ways[way].seconds / (double)solves[way].evaluations / BoxPoints(&spec->box);
  Begin("check", spec);
  ReportRatio("unchecked", "seconds", ways[CHECKED].seconds, ways[UNCHECKED].seconds, 1.1);
  Begin("replanning", spec);
  ReportRatio("constant_steps", "ns_per_point", perPoint[CONTROLLED], perPoint[UNCHECKED],
              NO_TARGET);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareDomains(const Settings *settings, Equation equation)
{
  const WorkloadSpec uniform = WorkloadChoose(settings, equation, 2, 256),
                     disc = WorkloadOnDisc(uniform);
  WorkloadSpec stretched = uniform;

  PetscFunctionBeginUser;
  stretched.box.stretch = 10;
  PetscCall(CompareWays(&uniform));
  PetscCall(CompareWays(&stretched));
  if (uniform.box.dim == 2 && (equation == EQUATION_HEAT || equation == EQUATION_WAVE))
    PetscCall(CompareWays(&disc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureControl(const Settings *settings)
{
  return SettingsForEquations(settings, ONLY(EQUATION_HEAT) | ONLY(EQUATION_ADVECTION),
                              CompareDomains);
}
