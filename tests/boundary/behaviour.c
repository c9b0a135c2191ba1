/* Conservation, symmetry, rough data, and what the corrections buy. */
#include "linear.h"

static PetscErrorCode Bump(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                           void *ctx)
{
  (void)t, (void)ctx;
  for (PetscInt i = 0; i < n; i++) u[i] = exp(-100 * PetscSqr(x[0][i] - 0.45));
  return 0;
}

/* The trapezoid rule's own error is second order on a stretched grid, and negligible on a uniform
 * one. */
static PetscErrorCode CheckInsulated(Spacing spacing, double dt, double tolerance)
{
  double integral[3];
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {201}, .spacing = spacing, .sides = "N"}, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, 1));
  PetscCall(MoltProjectFunction(run.molt, 0, 0, Bump, NULL, run.u));
  for (int i = 0; i < 3; i++) {
    if (i) PetscCall(RunSteps(&run, dt, 1000));
    PetscCall(RunIntegral(&run, &integral[i]));
  }
  CHECK(fabs(integral[1] - integral[0]) < tolerance && fabs(integral[2] - integral[1]) < 1e-11,
        "insulated, spacing %d, dt = %g: the integral moves by %.1e, then drifts by %.1e", spacing,
        dt, integral[1] - integral[0], integral[2] - integral[1]);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckMirror(Linear problem, const char sides[], const char mirroredSides[])
{
  enum {
    POINTS = 25
  };
  Linear        problems[2] = {problem, problem};
  const double *u[2];
  double        difference = 0;
  Run           runs[2];

  PetscFunctionBeginUser;
  for (int r = 0; r < 2; r++) {
    problems[r].layout = (Layout){2, {POINTS}, .sides = r ? mirroredSides : sides};
    problems[r].mirrored = r;
    PetscCall(LinearCreate(&problems[r], &runs[r]));
    PetscCall(RunSteps(&runs[r], 0.03, 10));
    PetscCall(VecGetArrayRead(runs[r].u, &u[r]));
  }
  for (int p = 0, dof = runs[0].layout.fields; p < POINTS * POINTS; p++)
    difference =
        fmax(difference, fabs(u[0][p * dof] - u[1][(p + POINTS - 1 - 2 * (p % POINTS)) * dof]));
  CHECK(difference < 1e-10, "sides %s mirrored: difference %.1e", sides, difference);
  for (int r = 0; r < 2; r++) {
    PetscCall(VecRestoreArrayRead(runs[r].u, &u[r]));
    PetscCall(RunDestroy(&runs[r]));
  }
  PetscFunctionReturn(0);
}

/* ctx is the time at which the wall jumps from 0 to 1. */
static PetscErrorCode Switch(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar g[],
                             void *ctx)
{
  (void)x;
  for (PetscInt i = 0; i < n; i++) g[i] = t >= *(const double *)ctx;
  return 0;
}

static PetscErrorCode Rod(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                          void *ctx)
{
  const double width = 2 * sqrt(t - *(const double *)ctx);

  for (PetscInt i = 0; i < n; i++) {
    u[i] = 0;
    for (int image = 0; image < 4; image++)
      u[i] += erfc((2 * image + x[0][i]) / width) - erfc((2 * image + 2 - x[0][i]) / width);
  }
  return 0;
}

static PetscErrorCode HeatRod(int n, double jump, double *excursion, double *error)
{
  const int steps = n / 4;
  Run       run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {n + 1}, .sides = "D"}, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, 1));
  if (jump > 0)
    PetscCall(MoltSetBoundary(run.molt, 0, MOLT_SIDE_XLO, MOLT_BC_DIRICHLET, Switch, &jump));
  else PetscCall(MoltSetBoundaryConstant(run.molt, 0, MOLT_SIDE_XLO, MOLT_BC_DIRICHLET, 1));
  for (int step = 0; step < steps; step++) {
    double least, most;

    PetscCall(RunSteps(&run, 0.1 / steps, 1));
    PetscCall(VecMin(run.u, NULL, &least));
    PetscCall(VecMax(run.u, NULL, &most));
    *excursion = fmax(*excursion, fmax(-least, most - 1));
  }
  PetscCall(RunError(&run, Rod, &jump, error, NULL));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckRod(double jump)
{
  double excursion = 0, coarse, fine;

  PetscFunctionBeginUser;
  PetscCall(HeatRod(40, jump, &excursion, &coarse));
  PetscCall(HeatRod(320, jump, &excursion, &fine));
  CHECK(excursion < 0.05 && fine < coarse / 8 && fine < 1e-4,
        "a wall that turns hot at t = %g: leaves the range by %.1e; errors %.1e, then %.1e", jump,
        excursion, coarse, fine);
  PetscFunctionReturn(0);
}

static PetscErrorCode Patch(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar g[],
                            void *ctx)
{
  (void)t, (void)ctx;
  for (PetscInt i = 0; i < n; i++) g[i] = x[1][i] > 0.05 && x[1][i] < 0.6;
  return 0;
}

static PetscErrorCode CheckPatch(double dt)
{
  double least, most;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){2, {65}, .sides = "D"}, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, 1));
  PetscCall(MoltSetBoundary(run.molt, 0, MOLT_SIDE_XLO, MOLT_BC_DIRICHLET, Patch, NULL));
  PetscCall(RunSteps(&run, dt, 20));
  PetscCall(VecMin(run.u, NULL, &least));
  PetscCall(VecMax(run.u, NULL, &most));
  CHECK(least > -0.1 && most < 1.05, "a hot patch on a wall, dt = %g: u from %.3f to %.3f", dt,
        least, most);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckCorrections(Linear problem, const char sides[])
{
  double derived, exact, none;

  PetscFunctionBeginUser;
  problem.layout = (Layout){2, {41}, .sides = sides};
  PetscCall(LinearError(problem, 0.025, 10, &derived));
  problem.exactDerivatives = true;
  PetscCall(LinearError(problem, 0.025, 10, &exact));
  problem.uncorrected = true;
  PetscCall(LinearError(problem, 0.025, 10, &none));
  CHECK(derived < 5 * exact && exact < 5 * derived && none > 100 * derived,
        "sides %s: error %.1e from data, %.1e from exact derivatives, %.1e uncorrected", sides,
        derived, exact, none);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Linear heat = {.q = 0.1, .k = {0.5 + 3 * I, 1 - 2 * I}};
  const Linear wave = {.waveSpeed = 1, .k = {0.5 + 3 * I, 1 - 2 * I}};
  const Linear advection = {.v = {1, -0.7}, .k = {0.5 + 3 * I, 1 - 2 * I}};
  const Linear mixed = {.q = 0.02, .v = {0.3, 0}, .swirl = 1, .k = {1, 2 * I}, .rate = I};

  PetscFunctionBeginUser;
  PetscCall(CheckInsulated(UNIFORM, 0.005, 1e-8));
  PetscCall(CheckInsulated(UNIFORM, 100, 1e-8));
  PetscCall(CheckInsulated(STRETCHED, 0.005, 5e-6));
  PetscCall(CheckMirror(heat, "DRND", "RDND"));
  PetscCall(CheckMirror(wave, "NDRD", "DNRD"));
  PetscCall(CheckMirror(advection, "DOOR", "ODOR"));
  PetscCall(CheckMirror(mixed, "RDND", "DRND"));
  PetscCall(CheckRod(0));
  PetscCall(CheckRod(0.03337));
  for (int power = -5; power <= 3; power += 2) PetscCall(CheckPatch(pow(10, power)));
  PetscCall(CheckCorrections(heat, "DRND"));
  PetscCall(CheckCorrections(wave, "DRND"));
  PetscCall(CheckCorrections(advection, "DOOD"));
  PetscFunctionReturn(0);
}
