/* A short step caps alpha h. Each cap must be near the least error that its k can have: far below
   it the kernel's error dominates, and far above it the quadrature's. */
#include "functions.h"
#include "published.h"

static double Sine(double x, double y, double t)
{
  (void)y, (void)t;
  return sin(2 * PETSC_PI * x);
}

static double Cosine(double x, double y, double t)
{
  return Sine(x + 0.25, y, t);
}

/* Makes the line non-uniform, by too little to change the error. */
static PetscErrorCode Nudge(DM da)
{
  const double start[3] = {0}, period[3] = {1};
  Vec          x;

  PetscFunctionBeginUser;
  PetscCall(DMGetCoordinates(da, &x));
  PetscCall(VecSetValue(x, 7, 1e-7, ADD_VALUES));
  PetscCall(VecAssemblyBegin(x));
  PetscCall(VecAssemblyEnd(x));
  PetscCall(DMSetCoordinates(da, x));
  PetscCall(DMSetPeriodicity(da, period, start, period));
  PetscFunctionReturn(0);
}

/* The right-hand side's relative error on one wavelength. If alpha h is 0, Molt chooses it. */
static PetscErrorCode RateError(MoltTerm term, int k, double *alphaH, double *error)
{
  const bool   flows = term == MOLT_TERM_ADVECTION;
  const int    points = flows ? 16 : 32;
  const double wavenumber = 2 * PETSC_PI;
  Equation     equation = {{1, {points}, .sides = "P"},
                           Sine,
                           .speed = flows ? 1 / wavenumber : 1e-14,
                           .q = !flows / PetscSqr(wavenumber)};
  OfPoint     *minusRate = flows ? Cosine : Sine;
  double       alpha;
  Vec          f;
  Run          run;

  PetscFunctionBeginUser;
  PetscCall(EquationCreate(&equation, &run));
  if (!flows) PetscCall(Nudge(run.da));
  PetscCall(MoltSetOrder(run.molt, k));
  if (*alphaH) PetscCall(MoltSetAlpha(run.molt, *alphaH * points));
  PetscCall(TSSetTimeStep(run.ts, 1e-12));
  PetscCall(VecDuplicate(run.u, &f));
  PetscCall(MoltProjectFunction(run.molt, 0, 0, CallOfPoint, &minusRate, f));
  PetscCall(MoltAddRHS(run.molt, run.ts, 0, run.u, f));
  PetscCall(VecNorm(f, NORM_INFINITY, error));
  PetscCall(MoltGetParameters(run.molt, 0, term, 0, NULL, &alpha, NULL));
  *alphaH = alpha / points;
  PetscCall(VecDestroy(&f));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* The error at the cap, and at two multiples of it. */
static PetscErrorCode Errors(MoltTerm term, int k, double below, double above, double *cap,
                             double error[3])
{
  PetscFunctionBeginUser;
  *cap = 0;
  PetscCall(RateError(term, k, cap, &error[1]));
  below *= *cap;
  above *= *cap;
  PetscCall(RateError(term, k, &below, &error[0]));
  PetscCall(RateError(term, k, &above, &error[2]));
  PetscFunctionReturn(0);
}

/* As alpha grows, the error of u_x levels off. The cap is where it comes near that level. */
static PetscErrorCode CheckFirstDerivative(int k)
{
  double cap, error[3];

  PetscFunctionBeginUser;
  PetscCall(Errors(MOLT_TERM_ADVECTION, k, 1.0 / 8, 1000, &cap, error));
  CHECK(error[0] > 4 * error[2] && error[1] < 4 * error[2],
        "u_x, k = %d: error %.1e at alpha h = %g, %.1e at an eighth of it, and %.1e far above", k,
        error[1], cap, error[0], error[2]);
  if (k == 3) CheckPublished(A_VALUE, cap, "docs/method.md", 0, "would outgrow the gain: at");
  PetscFunctionReturn(0);
}

/* On a non-uniform line the error of u_xx rises again, in proportion to alpha. A slight flow leaves
   the quintic rule plain, as a Dirichlet end does. */
static PetscErrorCode CheckSecondDerivative(int k)
{
  double cap, error[3];

  PetscFunctionBeginUser;
  PetscCall(Errors(MOLT_TERM_DIFFUSION, k, 0.5, 2, &cap, error));
  CHECK(error[1] < error[0] && error[1] < error[2],
        "u_xx, k = %d: error %.1e at alpha h = %g, %.1e at half of it, and %.1e at twice", k,
        error[1], cap, error[0], error[2]);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int k = 1; k <= 3; k++) PetscCall(CheckFirstDerivative(k));
  for (int k = 1; k <= 6; k++) PetscCall(CheckSecondDerivative(k));
  PetscFunctionReturn(0);
}
