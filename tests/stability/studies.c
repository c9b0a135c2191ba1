#include "studies.h"

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(SlepcInitialize(NULL, NULL, NULL, NULL));
  PetscCall(RunStudies());
  PetscCall(SlepcFinalize());
  PetscFunctionReturn(0);
}

static PetscErrorCode Varying(PetscInt n, PetscReal t, const PetscReal *const x[],
                              PetscScalar value[], void *ctx)
{
  (void)t;
  for (PetscInt i = 0; i < n; i++)
    value[i] = *(double *)ctx * (1 + sin(2 * PETSC_PI * x[0][i]) / 2);
  return 0;
}

static PetscErrorCode Proportional(PetscInt n, const PetscScalar u[], PetscScalar value[],
                                   void *ctx)
{
  for (PetscInt i = 0; i < n; i++) value[i] = *(double *)ctx * u[i];
  return 0;
}

static PetscErrorCode NoSource(PetscInt n, PetscReal t, const PetscReal *const x[],
                               const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)t, (void)x, (void)u, (void)ctx;
  return PetscArrayzero(value, n);
}

static PetscErrorCode Disc(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar value[],
                           void *ctx)
{
  (void)t;
  for (PetscInt i = 0; i < n; i++) value[i] = hypot(x[0][i] - 0.51, x[1][i] - 0.5) - *(double *)ctx;
  return 0;
}

/* A disc with six random waves added to its level set. It always has the middle of the box. */
static PetscErrorCode Ragged(PetscInt n, PetscReal t, const PetscReal *const x[],
                             PetscScalar value[], void *ctx)
{
  (void)t;
  for (PetscInt i = 0; i < n; i++) {
    const double       r = hypot(x[0][i] - 0.5, x[1][i] - 0.5);
    unsigned long long seed = 32 * (unsigned long long)*(int *)ctx;
    double             level = r - 0.4;

    for (int wave = 0; wave < 6; wave++, seed += 3)
      level += 0.075 *
               sin(14 * (Noise(seed) * x[0][i] + Noise(seed + 1) * x[1][i]) + 3 * Noise(seed + 2));
    value[i] = fmin(level, r - 0.2);
  }
  return 0;
}

static PetscErrorCode SetTerms(Problem *problem, Molt molt, int dim)
{
  PetscFunctionBeginUser;
  for (int d = 0; d < dim && problem->v; d++)
    if (problem->form == VARYING)
      PetscCall(MoltSetVelocityFunction(molt, 0, d, Varying, &problem->v));
    else if (problem->form == FLUX) PetscCall(MoltSetFlux(molt, 0, d, Proportional, &problem->v));
    else PetscCall(MoltSetVelocity(molt, 0, d, problem->v));
  if (problem->q && problem->form == POTENTIAL)
    PetscCall(MoltSetNonlinearDiffusion(molt, 0, Proportional, &problem->q));
  else PetscCall(MoltSetDiffusion(molt, 0, problem->q));
  if (problem->c) PetscCall(MoltSetWave(molt, 0, 1, problem->c));
  if (problem->form == SOURCE) PetscCall(MoltSetSource(molt, 0, NoSource, NULL));
  PetscFunctionReturn(0);
}

PetscErrorCode ProblemCreate(Problem *problem, Run *run)
{
  PetscFunctionBeginUser;
  problem->layout.fields = problem->c ? 2 : 1;
  PetscCall(RunCreate(problem->layout, run));
  PetscCall(SetTerms(problem, run->molt, run->layout.dim));
  if (problem->order) PetscCall(MoltSetOrder(run->molt, problem->order));
  if (problem->stages) PetscCall(TSSSPSetNumStages(run->ts, problem->stages));
  if (problem->beta) PetscCall(MoltSetBeta(run->molt, problem->beta));
  if (problem->robin)
    PetscCall(MoltSetBoundaryRobin(run->molt, 0, MOLT_SIDE_ALL, problem->robin, 1));
  if (problem->radius) PetscCall(MoltSetGeometry(run->molt, Disc, &problem->radius));
  if (problem->shape) PetscCall(MoltSetGeometry(run->molt, Ragged, &problem->shape));
  PetscFunctionReturn(0);
}

/* A step this long is planned with no cap on alpha. The residual form has no alpha, and takes the
   CFL number 1 / alphaH. */
PetscErrorCode SetResolution(Run *run, double alphaH)
{
  const double longStep = 1e6;
  const int    cells = run->layout.points[0] - (SideType(run->layout, 0) != MOLT_BC_PERIODIC);
  PetscReal    alpha = 0;
  int          term = MOLT_TERM_ADVECTION;
  Mat          A;
  Vec          rate;
  MoltFormType form;

  PetscFunctionBeginUser;
  PetscCall(TSSetTimeStep(run->ts, longStep));
  PetscCall(MoltCreateRHSMat(run->molt, run->ts, run->u, &A));
  PetscCall(VecDuplicate(run->u, &rate));
  PetscCall(MatMult(A, run->u, rate));
  PetscCall(VecDestroy(&rate));
  PetscCall(MatDestroy(&A));
  for (; term <= MOLT_TERM_WAVE; term++) {
    PetscCall(MoltGetParameters(run->molt, 0, (MoltTerm)term, 0, NULL, &alpha, NULL));
    if (alpha > 0) break;
  }
  PetscCall(MoltGetForm(run->molt, &form));
  PetscCall(TSSetTimeStep(
      run->ts, form == MOLT_FORM_RESIDUAL
                   ? 1 / (alphaH * cells)
                   : longStep * pow(alpha / cells / alphaH, term == MOLT_TERM_DIFFUSION ? 2 : 1)));
  PetscFunctionReturn(0);
}

PetscErrorCode Examine(Run *run, Findings *findings)
{
  MoltStability study;

  PetscFunctionBeginUser;
  PetscCall(MoltStabilityCreate(run->molt, run->ts, run->u, &study));
  PetscCall(MoltStabilityGetStep(study, &findings->beta, &findings->radius, &findings->growth));
  PetscCall(MoltStabilityGetLimit(study, &findings->betaMax, &findings->dtMax));
  PetscCall(MoltStabilityGetSpectrum(study, NULL, NULL, NULL, &findings->complete));
  PetscCall(MoltStabilityDestroy(&study));
  PetscFunctionReturn(0);
}

PetscErrorCode StudyAt(Problem problem, double alphaH, Findings *findings)
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(SetResolution(&run, alphaH));
  PetscCall(Examine(&run, findings));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

const char *Describe(Problem problem)
{
  static char  text[200];
  const Layout layout = problem.layout;

  snprintf(text, sizeof text,
           "%dD %s, %d by %d points, spacing %d, a/b = %.3g, radius %g, shape %d; v = %g, q = "
           "%.3g, c = %g, form "
           "%d; %s, k = %d",
           layout.dim, layout.sides ? layout.sides : "D", layout.points[0], layout.points[1],
           (int)layout.spacing, problem.robin, problem.radius, problem.shape, problem.v, problem.q,
           problem.c, (int)problem.form, layout.integrator ? layout.integrator : "rk104",
           problem.order);
  return text;
}
