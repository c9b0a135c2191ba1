/* -ts_type diffusive: on ordinary differential equations, and with Molt. */
#include "linear.h"
#include "published.h"

enum {
  MODES = 177
};

static PetscErrorCode Solve(TSRHSFunction function, void *ctx, Vec u, double dt, double end)
{
  TS ts;

  PetscFunctionBeginUser;
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetType(ts, MOLT_TSDIFFUSIVE));
  PetscCall(TSSetRHSFunction(ts, NULL, function, ctx));
  PetscCall(TSSetTimeStep(ts, dt));
  PetscCall(TSSetMaxTime(ts, end));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSolve(ts, u));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(0);
}

/* In polar coordinates, r' = r (1 - r^2) and theta' = exp t. */
static PetscErrorCode Spiral(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  const double *x;
  double       *rate;

  PetscFunctionBeginUser;
  (void)ts, (void)ctx;
  PetscCall(VecGetArrayRead(u, &x));
  PetscCall(VecGetArray(f, &rate));
  const double growth = 1 - x[0] * x[0] - x[1] * x[1];
  rate[0] = growth * x[0] - exp(t) * x[1];
  rate[1] = growth * x[1] + exp(t) * x[0];
  PetscCall(VecRestoreArray(f, &rate));
  PetscCall(VecRestoreArrayRead(u, &x));
  PetscFunctionReturn(0);
}

/* The steps do not divide the time, so the last ones are shortened. */
static PetscErrorCode CheckNonlinearOrder(void)
{
  const double radius = 1 / sqrt(1 + 3 * exp(-2)), angle = exp(1) - 1;
  double       error[2];

  PetscFunctionBeginUser;
  for (int fine = 0; fine < 2; fine++) {
    double x[2] = {0.5, 0};
    Vec    u;

    PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, 2, x, &u));
    PetscCall(Solve(Spiral, NULL, u, fine ? 0.0101 : 0.0202, 1));
    PetscCall(VecDestroy(&u));
    error[fine] = hypot(x[0] - radius * cos(angle), x[1] - radius * sin(angle));
  }
  const double order = log2(error[0] / error[1]);
  CHECK(order > 3.8, "a nonlinear system: order %.2f, error %.1e", order, error[1]);
  PetscFunctionReturn(0);
}

/* Mode m decays at the rate m / 2. ctx keeps the largest value at any stage. */
static PetscErrorCode Modes(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  const double *x;
  double       *rate, *largest = ctx;

  PetscFunctionBeginUser;
  (void)ts, (void)t;
  PetscCall(VecGetArrayRead(u, &x));
  PetscCall(VecGetArray(f, &rate));
  for (int m = 0; m < MODES; m++) {
    rate[m] = -0.5 * m * x[m];
    *largest = fmax(*largest, fabs(x[m]));
  }
  PetscCall(VecRestoreArray(f, &rate));
  PetscCall(VecRestoreArrayRead(u, &x));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckOneStep(void)
{
  double x[MODES] = {0}, slow = 0, fast = 0, largest = 0;
  Vec    u;

  PetscFunctionBeginUser;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, MODES, x, &u));
  PetscCall(VecSet(u, 1));
  PetscCall(Solve(Modes, &largest, u, 1, 1));
  PetscCall(VecDestroy(&u));
  for (int m = 0; m < MODES; m++) {
    double *worst = m <= 14 ? &slow : &fast;

    *worst = fmax(*worst, fabs(x[m] - exp(-0.5 * m)));
  }
  CHECK(slow < 3e-5 && fast < 0.03 && largest < 1.001,
        "one step errs by %.1e for rates up to 7 and %.3f up to 88; stages reach %.4f", slow, fast,
        largest);
  CheckPublished(AT_MOST, slow, "docs/method.md", 0, "z ≥ -7 to within");
  CheckPublished(AT_MOST, fast, "docs/method.md", 0, "and any other to within");
  PetscFunctionReturn(0);
}

/* 52 evaluations against 60, with data that varies on every side. */
static PetscErrorCode CheckAgainstDefault(Linear problem, const char sides[])
{
  double error[2];

  PetscFunctionBeginUser;
  problem.layout = (Layout){2, {97}, .sides = sides};
  PetscCall(LinearError(problem, 0.025, 6, &error[0]));
  problem.layout.integrator = MOLT_TSDIFFUSIVE;
  PetscCall(LinearError(problem, 0.075, 2, &error[1]));
  CHECK(error[1] < error[0] / 10,
        "sides %s: error %.1e after two steps, and %.1e after six of rk104", sides, error[1],
        error[0]);
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckForcedOrder(Linear problem)
{
  double error[2];

  PetscFunctionBeginUser;
  problem.layout = (Layout){2, {97}, .sides = "RNDN", .integrator = MOLT_TSDIFFUSIVE};
  problem.rate = -1 + 2 * I;
  for (int steps = 2; steps <= 4; steps += 2)
    PetscCall(LinearError(problem, 0.15 / steps, steps, &error[steps / 4]));
  const double order = log2(error[0] / error[1]);
  CHECK(order > 3.7, "with a forcing: order %.2f, error %.1e", order, error[1]);
  PetscFunctionReturn(0);
}

/* The failed step must leak nothing. */
static PetscErrorCode CheckWavesAreRefused(void)
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {20}, .fields = 2, .integrator = MOLT_TSDIFFUSIVE}, &run));
  PetscCall(MoltSetWave(run.molt, 0, 1, 1));
  CHECK_ERROR(RunSteps(&run, 0.1, 1), "no stable beta for waves");
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Linear heat = {.q = 0.3, .k = {0.5 + 2.5 * I, 1 - 1.5 * I}};

  PetscFunctionBeginUser;
  PetscCall(MoltInitializePackage());
  PetscCall(CheckNonlinearOrder());
  PetscCall(CheckOneStep());
  PetscCall(CheckAgainstDefault(heat, "D"));
  PetscCall(CheckAgainstDefault(heat, "DNRD"));
  PetscCall(CheckForcedOrder(heat));
  PetscCall(CheckWavesAreRefused());
  PetscFunctionReturn(0);
}
