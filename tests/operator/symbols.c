/* On periodic grids each MatShell multiplies a Fourier mode by its symbol. */
#include "run.h"
#include <complex.h>

typedef struct {
  int                 dim, axis;
  double              wavenumber;
  long double complex factor;
} Mode;

static PetscErrorCode ModeValues(PetscInt n, PetscReal t, const PetscReal *const x[],
                                 PetscScalar value[], void *ctx)
{
  const Mode *mode = ctx;

  (void)t;
  for (PetscInt i = 0; i < n; i++) {
    double phase = mode->wavenumber * x[mode->axis][i];

    for (int d = 0; d < mode->dim; d++) phase += d == mode->axis ? 0 : 2 * PETSC_PI * x[d][i];
    value[i] = creal((double complex)mode->factor * cexp(I * phase));
  }
  return 0;
}

/* D_R on exp(i theta j): the interpolant's slope on the upwind cell, integrated against the kernel
   by Simpson's rule, and summed over the cells as a geometric series. */
static long double complex UpwindSymbol(long double theta, long double nu)
{
  enum {
    PANELS = 4000
  };
  const long double   step = fminl(1, 40 / nu) / PANELS;
  long double complex power[6], local = 0;

  for (int j = 0; j < 6; j++) power[j] = cexpl(I * theta * (2 - j)); /* at y = j - 2 upwind */
  for (int order = 1; order < 6; order++)
    for (int j = 5; j >= order; j--) power[j] = (power[j] - power[j - 1]) / order;
  for (int s = 0; s <= PANELS; s++) {
    long double complex value = 0, slope = 0;

    for (int j = 5; j >= 0; j--) { /* Newton's form */
      slope = slope * (s * step - (j - 2)) + value;
      value = value * (s * step - (j - 2)) + power[j];
    }
    local -=
        (s == 0 || s == PANELS ? 1 : 2 + 2 * (s % 2)) * step / 3 * expl(-nu * s * step) * slope;
  }
  return local / (1 - expl(-nu) * cexpl(-I * theta));
}

static long double Choose(int n, int k)
{
  return tgammal(n + 1) / (tgammal(k + 1) * tgammal(n - k + 1));
}

static long double complex FirstSymbol(MoltOperatorType type, int k, long double complex right,
                                       double alpha)
{
  const long double complex d = type == MOLT_OPERATOR_DX_FROM_LOW ? right : conjl(right);
  long double complex       sum = 0, level = 1;

  for (int p = 1; p <= k; p++) {
    level *= d;
    sum += p == 3 ? level * (1 - conjl(d)) : level;
  }
  return sum * alpha * (type == MOLT_OPERATOR_DX_FROM_LOW ? 1 : -1);
}

/* The compact rule is theta^2 = sum_n 2 s^n / (n^2 C(2n, n)), s = 4 sin^2(theta / 2), expanded in
   e = s / (s + epsilon) and cut after e^k. Its decay is a double, and no less than exp(-16). */
static long double CompactSymbol(int k, long double theta, long double nu, double alpha)
{
  const long double s = powl(2 * sinl(theta / 2), 2), d = exp(-fmin((double)nu, 16));
  const long double epsilon = (1 - d) * (1 - d) / d;
  long double       sum = 0;

  for (int p = 1; p <= k; p++)
    for (int n = 1; n <= p; n++)
      sum += 2 * powl(epsilon, n) / (n * n * Choose(2 * n, n)) * Choose(p - 1, n - 1) *
             powl(s / (s + epsilon), p);
  return -alpha * alpha * sum / (nu * nu);
}

/* The error of each k, relative to the operator's largest symbol. */
static PetscErrorCode CheckResolution(Run *run, Mat A, MoltOperatorType type, int axis, double nu,
                                      double *worst)
{
  const int                 points = run->layout.points[axis], waves = points / 5;
  const long double         theta = 2 * PETSC_PI * waves / points;
  const bool                second = type == MOLT_OPERATOR_DXX;
  const long double complex right = UpwindSymbol(theta, nu);
  const long double complex shortest = UpwindSymbol(PETSC_PI, nu);
  Mode                      mode = {run->layout.dim, axis, 2 * PETSC_PI * waves, 1};
  Vec                       product, expected;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(A, &product, &expected));
  PetscCall(MoltProjectFunction(run->molt, MOLT_ALL_FIELDS, 0, ModeValues, &mode, run->u));
  PetscCall(MoltOperatorSetAlpha(A, nu * points));
  for (int k = 1; k <= (second ? 6 : 3); k++) {
    double error;

    PetscCall(MoltOperatorSetOrder(A, k));
    PetscCall(MatMult(A, run->u, product));
    mode.factor = second ? CompactSymbol(k, theta, nu, nu * points)
                         : FirstSymbol(type, k, right, nu * points);
    PetscCall(MoltProjectFunction(run->molt, MOLT_ALL_FIELDS, 0, ModeValues, &mode, expected));
    PetscCall(VecAXPY(product, -1, expected));
    PetscCall(VecNorm(product, NORM_INFINITY, &error));
    error /= (double)cabsl(second ? CompactSymbol(k, PETSC_PI, nu, nu * points)
                                  : FirstSymbol(type, k, shortest, nu * points));
    if (!(error <= *worst)) *worst = error;
  }
  PetscCall(VecDestroy(&product));
  PetscCall(VecDestroy(&expected));
  PetscFunctionReturn(0);
}

/* The compact rule has the error of the exact kernel, d^k with d = kappa^2 / (alpha^2 +
   kappa^2). Here d = 1/4 or so. */
static PetscErrorCode CheckKernelError(double nu)
{
  const Layout layout = {.points = {400}, .sides = "P"};
  const double alpha = nu * 400, kappa = 2 * PETSC_PI * round(alpha / (2 * PETSC_PI * sqrt(3)));
  Mode         mode = {1, 0, kappa, 1};
  Run          run;
  Mat          A;
  Vec          product;

  PetscFunctionBeginUser;
  PetscCall(RunCreate(layout, &run));
  PetscCall(MoltOperatorCreate(run.da, 0, MOLT_OPERATOR_DXX, &A));
  PetscCall(MoltOperatorSetAlpha(A, alpha));
  PetscCall(VecDuplicate(run.u, &product));
  PetscCall(MoltProjectFunction(run.molt, 0, 0, ModeValues, &mode, run.u));
  for (int k = 1; k <= 6; k++) {
    const double expected = pow(kappa * kappa / (alpha * alpha + kappa * kappa), k);
    double       error;

    PetscCall(MoltOperatorSetOrder(A, k));
    PetscCall(MatMult(A, run.u, product));
    PetscCall(VecAYPX(product, 1 / (kappa * kappa), run.u));
    PetscCall(VecNorm(product, NORM_INFINITY, &error));
    CHECK(fabs(error / expected - 1) < 0.01, "alpha h = %g, k = %d: error %.4e, not %.4e", nu, k,
          error, expected);
  }
  PetscCall(VecDestroy(&product));
  PetscCall(MatDestroy(&A));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const double resolutions[] = {1e-8, 1e-4, 0.002, 0.03, 0.5, 0.9, 1.1, 5, 20, 1e4, 1e8};
  const Layout layouts[] = {{.points = {7}},
                            {.points = {1003}}, /* folded across the lanes */
                            {.points = {700}, .fields = 2},
                            {.dim = 2, .points = {83, 37}},
                            {.dim = 2, .points = {19, 18}, .fields = 3},
                            {.dim = 3, .points = {21, 7, 9}}};

  PetscFunctionBeginUser;
  for (int l = 0; l < COUNT(layouts); l++) {
    Layout layout = layouts[l];
    Run    run;

    layout.sides = "P";
    PetscCall(RunCreate(layout, &run));
    for (int axis = 0; axis < run.layout.dim; axis++)
      for (int type = MOLT_OPERATOR_DX_FROM_LOW; type <= MOLT_OPERATOR_DXX; type++) {
        double worst = 0;
        Mat    A;

        PetscCall(MoltOperatorCreate(run.da, axis, (MoltOperatorType)type, &A));
        for (int r = 0; r < COUNT(resolutions); r++)
          PetscCall(CheckResolution(&run, A, (MoltOperatorType)type, axis, resolutions[r], &worst));
        CHECK(worst < 1e-9, "layout %d, axis %d, operator %d: error %.1e", l, axis, type, worst);
        PetscCall(MatDestroy(&A));
      }
    PetscCall(RunDestroy(&run));
  }
  PetscCall(CheckKernelError(0.03));
  PetscCall(CheckKernelError(0.5));
  PetscFunctionReturn(0);
}
