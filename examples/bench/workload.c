#include "workload.h"
#include "capacity.h"
#include "report.h"

static PetscBool IsAdvection(Equation equation)
{
  return (PetscBool)(equation == EQUATION_ADVECTION || equation == EQUATION_WENO_ADVECTION);
}

/* alpha h = 1 is a CFL number of about 2, and 0.1 some 500 times the explicit step of diffusion. */
WorkloadSpec WorkloadChoose(const Settings *settings, Equation equation, PetscInt dim, PetscInt n)
{
  return (WorkloadSpec){.box = {.dim = GivenOr(settings->dim, dim), .n = GivenOr(settings->n, n)},
                        .equation = equation,
                        .k = GivenOr(settings->k, 3),
                        .alphaH = GivenOr(settings->alphaH, IsAdvection(equation) ? 1 : 0.1)};
}

PetscErrorCode WorkloadCheckSize(const WorkloadSpec *spec)
{
  const PetscInt fieldsOfMemory = 2; /* the peer takes about as much again */

  return CapacityCheck(BoxPoints(&spec->box), spec->box.dim, fieldsOfMemory);
}

static PetscReal Sines(PetscInt dim, const PetscReal x[], PetscReal t)
{
  PetscReal product = 1;

  (void)t;
  for (PetscInt d = 0; d < dim; d++) product *= sin(2 * PETSC_PI * x[d]);
  return product;
}

PetscErrorCode WorkloadMovingData(PetscInt n, PetscReal t, const PetscReal *const x[],
                                  PetscScalar value[], void *ctx)
{
  PetscFunctionBeginUser;
  (void)ctx;
  for (PetscInt i = 0; i < n; i++) value[i] = sin(t * (1 + x[0][i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WorkloadCreateGrid(const WorkloadSpec *spec, Workload *workload)
{
  PetscFunctionBeginUser;
  *workload = (Workload){.spec = *spec};
  PetscCall(BoxCreateDM(&spec->box, &workload->da));
  PetscCall(DMCreateGlobalVector(workload->da, &workload->u));
  PetscCall(VecDuplicate(workload->u, &workload->f));
  PetscCall(BoxFill(&spec->box, spec->initial ? spec->initial : Sines, 0, workload->u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetProblem(const WorkloadSpec *spec, Molt molt)
{
  PetscFunctionBeginUser;
  if (spec->equation == EQUATION_HEAT) PetscCall(MoltSetDiffusion(molt, 0, 1));
  for (PetscInt d = 0; d < spec->box.dim && IsAdvection(spec->equation); d++)
    PetscCall(MoltSetVelocity(molt, 0, d, 1));
  if (spec->equation == EQUATION_WENO_ADVECTION)
    PetscCall(MoltSetQuadrature(molt, MOLT_QUADRATURE_WENO));
  if (spec->boundaryData)
    PetscCall(MoltSetBoundary(molt, 0, MOLT_SIDE_ALL, MOLT_BC_DIRICHLET, spec->boundaryData, NULL));
  if (spec->levelSet) PetscCall(MoltSetGeometry(molt, spec->levelSet, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step makes the betas of the axes add up to 1, which is stable for every k. */
PetscErrorCode WorkloadCreateSolver(Workload *workload)
{
  const WorkloadSpec *spec = &workload->spec;
  const PetscReal     alpha = spec->alphaH / BoxSpacing(&spec->box);

  PetscFunctionBeginUser;
  workload->dt = 1 / (spec->box.dim * (IsAdvection(spec->equation) ? alpha : alpha * alpha));
  PetscCall(MoltCreate(workload->da, &workload->molt));
  PetscCall(SetProblem(spec, workload->molt));
  PetscCall(MoltSetOrder(workload->molt, spec->k));
  PetscCall(MoltSetAlpha(workload->molt, alpha));
  PetscCall(MoltCreateTS(workload->molt, &workload->ts));
  PetscCall(TSSetTimeStep(workload->ts, workload->dt));
  PetscCall(TSSetMaxTime(workload->ts, WORKLOAD_END_TIME));
  PetscCall(TSSetSolution(workload->ts, workload->u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WorkloadCreate(const WorkloadSpec *spec, Workload *workload)
{
  PetscFunctionBeginUser;
  PetscCall(WorkloadCreateGrid(spec, workload));
  PetscCall(WorkloadCreateSolver(workload));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WorkloadDestroySolver(Workload *workload)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&workload->ts));
  PetscCall(MoltDestroy(&workload->molt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WorkloadDestroy(Workload *workload)
{
  PetscFunctionBeginUser;
  PetscCall(WorkloadDestroySolver(workload));
  PetscCall(VecDestroy(&workload->u));
  PetscCall(VecDestroy(&workload->f));
  PetscCall(DMDestroy(&workload->da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Half a step is a stage time of rk104. The first stage would also plan the step. */
PetscErrorCode WorkloadTimeRHS(void *ctx, double *seconds)
{
  const Workload *workload = ctx;
  const double    start = TimingNow();

  PetscFunctionBeginUser;
  PetscCall(TSComputeRHSFunction(workload->ts, workload->dt / 2, workload->u, workload->f));
  *seconds = TimingNow() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a small grid the solution would decay into denormals over the many steps of a sample. */
static PetscErrorCode Revive(Vec u)
{
  PetscReal size;

  PetscFunctionBeginUser;
  PetscCall(VecNorm(u, NORM_INFINITY, &size));
  if (size > 0 && size < 1e-30) PetscCall(VecScale(u, 1 / size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WorkloadTimeStep(void *ctx, double *seconds)
{
  const Workload *workload = ctx;

  PetscFunctionBeginUser;
  PetscCall(Revive(workload->u));
  const double start = TimingNow();
  PetscCall(TSStep(workload->ts));
  *seconds = TimingNow() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void WorkloadReport(const char *name, const WorkloadSpec *spec)
{
  static const char *const equations[] = {"heat", "advection", "weno_advection"};

  ReportBegin(name, spec->box.dim, spec->box.n);
  ReportText("equation", equations[spec->equation]);
  ReportInteger("k", spec->k);
  ReportReal("alpha_h", spec->alphaH);
}
