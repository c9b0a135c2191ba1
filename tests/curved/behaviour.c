/* Masks, nodes outside and on the box, the linear operator, changes between steps, and errors. */
#include "domain.h"

static double NotANumber(const double x[3], double p)
{
  return x[0] > p && x[1] > p ? NAN : -1;
}

static PetscErrorCode Identity(PetscInt n, const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)ctx;
  return PetscArraycpy(value, u, n);
}

static PetscErrorCode Slope(PetscInt n, PetscReal t, const PetscReal *const x[],
                            const PetscScalar *const grad[], PetscScalar value[], void *ctx)
{
  (void)t, (void)x;
  return Identity(n, grad[0], value, ctx);
}

/* 1 in the Domain's shape, and NaN however little outside. */
static PetscErrorCode OneInside(PetscInt n, PetscReal t, const PetscReal *const x[],
                                PetscScalar value[], void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(DomainLevelSet(n, t, x, value, ctx));
  for (PetscInt i = 0; i < n; i++) value[i] = value[i] <= 0 ? 1 : NAN;
  PetscFunctionReturn(0);
}

/* Gauss's circle problem: 305 lattice points lie strictly within a radius of 10. */
static PetscErrorCode CheckMask(void)
{
  Domain disc = {.shape = Ball, .parameter = 10.0 / 16, .cells = 32, .wave = true};
  double nodes;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(DomainCreate(&disc, &run));
  PetscCall(MoltGetMask(run.molt, run.u));
  PetscCall(VecSum(run.u, &nodes));
  CHECK(nodes == 2 * 305, "the mask has %g entries for two fields", nodes);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckOutsideIsIgnored(void)
{
  Domain domain = {.shape = Annulus, .cells = 20, .wave = true, .drive = FORCED};
  double clean, dirty, moved;
  Vec    outside;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(DomainError(domain, 0.1, 0.3, &clean));
  PetscCall(DomainCreate(&domain, &run));
  PetscCall(VecDuplicate(run.u, &outside));
  PetscCall(MoltGetMask(run.molt, outside));
  PetscCall(VecPointwiseMult(run.u, run.u, outside));
  PetscCall(VecShift(outside, -1));
  PetscCall(VecAXPY(run.u, -1e200, outside));
  PetscCall(RunSteps(&run, 0.3 / 3, 3));
  PetscCall(MaskedError(&run, DomainSolution, &domain, &dirty));
  PetscCall(VecPointwiseMult(run.u, run.u, outside));
  PetscCall(VecAXPY(run.u, -1e200, outside));
  PetscCall(VecNorm(run.u, NORM_INFINITY, &moved));
  CHECK(dirty == clean && moved < 1e186, "values of 1e200 outside change nothing, and stay");
  PetscCall(VecDestroy(&outside));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* A cold start disagrees with the data on the sides and on the curve. */
static PetscErrorCode CheckWarmsUp(double dt)
{
  Domain domain = {.shape = Holes, .cells = 20, .drive = UNDRIVEN};
  double error;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(DomainCreate(&domain, &run));
  PetscCall(MoltSetBoundaryConstant(run.molt, 0, MOLT_SIDE_ALL, MOLT_BC_DIRICHLET, 1));
  PetscCall(MoltSetGeometryBoundary(run.molt, 0, OneInside, &domain));
  PetscCall(RunSteps(&run, dt, 30));
  PetscCall(MaskedError(&run, OneInside, &domain, &error));
  CHECK(error < 1e-9, "with dt = %g a cold plate reaches its boundary's value to %.1e", dt, error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* A (x - y) = f(x) - f(y), whatever the data and the forcing. */
static PetscErrorCode CheckLinearOperator(bool wave)
{
  Domain domain = {.shape = Corner, .parameter = 1.6, .cells = 18, .wave = wave, .drive = FORCED};
  double size, mismatch;
  Vec    x, fx, fy;
  Mat    A;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(DomainCreate(&domain, &run));
  PetscCall(TSSetTimeStep(run.ts, 0.1));
  PetscCall(VecDuplicate(run.u, &x));
  PetscCall(VecDuplicate(run.u, &fx));
  PetscCall(VecDuplicate(run.u, &fy));
  PetscCall(SetNoise(run.da, x));
  PetscCall(TSSetSolution(run.ts, run.u));
  PetscCall(TSComputeRHSFunction(run.ts, 0.05, x, fx));
  PetscCall(TSComputeRHSFunction(run.ts, 0.05, run.u, fy));
  PetscCall(VecAXPY(fx, -1, fy));
  PetscCall(VecAXPY(x, -1, run.u));
  PetscCall(MoltCreateRHSMat(run.molt, run.ts, NULL, &A));
  PetscCall(MatMult(A, x, fy));
  PetscCall(VecNorm(fy, NORM_INFINITY, &size));
  PetscCall(VecAXPY(fx, -1, fy));
  PetscCall(VecNorm(fx, NORM_INFINITY, &mismatch));
  CHECK(mismatch < 1e-12 * size, "the Mat is the linear part, to %.1e", mismatch / size);
  PetscCall(MatDestroy(&A));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&fx));
  PetscCall(VecDestroy(&fy));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckChangingStep(bool wave)
{
  const double steps[] = {0.1, 1e-7, 0.02, 0.2, 1e-3};
  Domain       domain = {.shape = Corner, .parameter = 1.6, .cells = 24, .wave = wave};
  double       longest, error;
  Run          run;

  PetscFunctionBeginUser;
  PetscCall(DomainError(domain, 0.2, 0.4, &longest));
  PetscCall(DomainCreate(&domain, &run));
  for (int s = 0; s < COUNT(steps); s++) PetscCall(RunSteps(&run, steps[s], 1));
  PetscCall(MaskedError(&run, DomainSolution, &domain, &error));
  CHECK(error < 2 * longest, "steps from 1e-7 to 0.2 give %.1e, and 0.2 alone %.1e", error,
        longest);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckCorrectionsMatter(void)
{
  Domain domain = {.shape = Ellipse, .cells = 24};
  double with, without;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(DomainError(domain, 0.04, 0.2, &with));
  PetscCall(DomainCreate(&domain, &run));
  PetscCall(MoltSetCorrections(run.molt, PETSC_FALSE));
  PetscCall(RunSteps(&run, 0.04, 5));
  PetscCall(MaskedError(&run, DomainSolution, &domain, &without));
  CHECK(without > 30 * with && without < 0.05, "corrections take the error from %.1e to %.1e",
        without, with);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* A failed step would leave the TS's own vectors checked out. */
/* On a copy of the state, since PETSc leaves it locked if the right-hand side fails. */
static PetscErrorCode Evaluate(const Run *run)
{
  Vec u, f;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(run->u, &u));
  PetscCall(VecDuplicate(run->u, &f));
  PetscCall(VecCopy(run->u, u));
  const PetscErrorCode error = TSComputeRHSFunction(run->ts, 0, u, f);
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&f));
  PetscFunctionReturn(error);
}

static PetscErrorCode CheckRefused(Domain domain, const char text[])
{
  Run run;

  PetscFunctionBeginUser;
  domain.drive = UNDRIVEN;
  PetscCall(DomainCreate(&domain, &run));
  PetscCall(MoltSetForm(run.molt, MOLT_FORM_DERIVATIVE));
  CHECK_ERROR(Evaluate(&run), text);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckUnsupportedTerms(void)
{
  Domain domain = {.shape = Ellipse, .cells = 24};
  double error;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(DomainCreate(&domain, &run));
  PetscCall(MoltSetForm(run.molt, MOLT_FORM_DERIVATIVE));
  PetscCall(MoltSetVelocity(run.molt, 0, 1, 1));
  CHECK_ERROR(Evaluate(&run), "do not support advection");
  PetscCall(MoltSetVelocity(run.molt, 0, 1, 0));
  PetscCall(MoltSetFlux(run.molt, 0, 0, Identity, NULL));
  CHECK_ERROR(Evaluate(&run), "do not support a flux");
  PetscCall(MoltSetFlux(run.molt, 0, 0, NULL, NULL));
  PetscCall(MoltSetHamiltonian(run.molt, 0, Slope, NULL));
  CHECK_ERROR(Evaluate(&run), "do not support a Hamiltonian");
  PetscCall(MoltSetHamiltonian(run.molt, 0, NULL, NULL));
  PetscCall(MoltSetNonlinearDiffusion(run.molt, 0, Identity, NULL));
  CHECK_ERROR(Evaluate(&run), "do not support nonlinear diffusion");
  PetscCall(MoltSetNonlinearDiffusion(run.molt, 0, NULL, NULL));
  PetscCall(RunSteps(&run, 0.04, 2));
  PetscCall(MaskedError(&run, DomainSolution, &domain, &error));
  CHECK(error < 2e-4, "with those terms removed the same object runs, to %.1e", error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckErrors(void)
{
  static const char *const sides[][2] = {{"DDND", "do not support a Neumann condition"},
                                         {"DR", "do not support a Robin condition"},
                                         {"O", "do not support an outflow"},
                                         {"PPDD", "do not support a periodic side"}};

  PetscFunctionBeginUser;
  PetscCall(CheckRefused((Domain){.shape = Ball, .parameter = -1, .cells = 10}, "is empty"));
  PetscCall(CheckRefused((Domain){.shape = Ball, .parameter = 0.05, .cells = 11}, "is empty"));
  PetscCall(CheckRefused((Domain){.shape = Corner, .parameter = 0.25, .cells = 10}, "is empty"));
  PetscCall(CheckRefused((Domain){.shape = NotANumber, .parameter = 0.7, .cells = 10}, "is NaN"));
  PetscCall(CheckRefused((Domain){.shape = Ellipse, .cells = 4}, "fewer than 6 points"));
  for (int s = 0; s < COUNT(sides); s++)
    PetscCall(CheckRefused((Domain){.shape = Ellipse, .cells = 10, .layout.sides = sides[s][0]},
                           sides[s][1]));
  PetscCall(CheckUnsupportedTerms());
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Domain solid = {.shape = Ellipse, .cells = 10, .drive = REACTING, .layout.dim = 3};
  double       error;

  PetscFunctionBeginUser;
  PetscCall(CheckMask());
  PetscCall(CheckOutsideIsIgnored());
  PetscCall(CheckWarmsUp(0.1));
  PetscCall(CheckWarmsUp(1e6));
  for (int wave = 0; wave < 2; wave++) {
    PetscCall(CheckLinearOperator(wave));
    PetscCall(CheckChangingStep(wave));
  }
  PetscCall(CheckCorrectionsMatter());
  PetscCall(DomainError(solid, 0.05, 0.1, &error));
  CHECK(error < 2e-3, "a coarse ellipsoid has the error %.1e", error);
  PetscCall(CheckErrors());
  PetscFunctionReturn(0);
}
