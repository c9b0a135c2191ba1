/* At short steps a jump is as sharp as under WENO5, converges with dt, and passes a side cleanly.
 */
#include "functions.h"
#include "published.h"

enum {
  MOST_POINTS = 201,
  GHOSTS = 3,
  SAMPLES = 64 /* for a cell's average */
};

typedef struct {
  const char *name;
  Equation    equation;
  double      speed, end;
} Case;

static double Linear(double u)
{
  return u;
}

static double SquareWave(double x, double y, double t)
{
  (void)y;
  return fabs(fmod(x - t + 10, 1) - 0.4025) < 0.2;
}

static double FanAndShock(double x, double y, double t)
{
  (void)y;
  return x > 0 && x < 1 + t / 2 ? fmin(x / t, 1) : 0;
}

static double SwitchedOn(double x, double y, double t)
{
  (void)y;
  return x < (t - 0.1) / 2;
}

static double Flooded(double x, double y, double t)
{
  (void)y;
  return x == 0 && t > 0;
}

static double Dammed(double x, double y, double t)
{
  (void)y, (void)t;
  return x < 0.805;
}

static bool IsPeriodic(const Layout *layout)
{
  return layout->sides[0] == 'P';
}

static double Spacing1D(const Layout *layout)
{
  return (layout->high - layout->low) / (layout->points[0] - !IsPeriodic(layout));
}

/* Jiang and Shu's value at the face after f[2], as the benchmark's peer has it. */
static double Reconstruct(const double f[5])
{
  const double candidate[] = {2 * f[0] - 7 * f[1] + 11 * f[2], -f[1] + 5 * f[2] + 2 * f[3],
                              2 * f[2] + 5 * f[3] - f[4]};
  const double slope[] = {f[0] - 4 * f[1] + 3 * f[2], f[1] - f[3], 3 * f[2] - 4 * f[3] + f[4]};
  const double ideal[] = {1, 6, 3};
  double       sum = 0, total = 0;

  for (int r = 0; r < 3; r++) {
    const double bend = f[r] - 2 * f[r + 1] + f[r + 2];
    const double weight =
        ideal[r] / PetscSqr(1e-6 + 13 * bend * bend / 12 + slope[r] * slope[r] / 4);

    sum += weight * candidate[r] / 6;
    total += weight;
  }
  return sum / total;
}

/* Every flux here flows to the right, so the peer takes its sharpest form, with no splitting. */
static void PeerEulerStep(const Equation *equation, double dt, double u[])
{
  const int n = equation->layout.points[0];
  double    f[MOST_POINTS + 2 * GHOSTS] = {0};

  for (int i = -GHOSTS; i < n + GHOSTS; i++)
    f[GHOSTS + i] = equation->flux(
        u[IsPeriodic(&equation->layout) ? (i + n) % n : PetscClipInterval(i, 0, n - 1)]);
  for (int i = 0; i < n; i++)
    u[i] -= dt / Spacing1D(&equation->layout) * (Reconstruct(f + i + 1) - Reconstruct(f + i));
}

/* Against the solution's cell averages. */
static double MeanError(const Case *test, const double u[])
{
  const Layout *layout = &test->equation.layout;
  double        sum = 0;

  for (int i = 0; i < layout->points[0]; i++) {
    double average = 0;

    for (int s = 0; s < SAMPLES; s++)
      average += test->equation.solution(
          layout->low + (i + (s + 0.5) / SAMPLES - 0.5) * Spacing1D(layout), 0, test->end);
    sum += fabs(u[i] - average / SAMPLES);
  }
  return sum / layout->points[0];
}

/* Under SSPRK(3,3) at a CFL number of 0.4, where its error in time no longer counts. */
static double PeerError(const Case *test)
{
  const Layout *layout = &test->equation.layout;
  const int     steps = (int)ceil(test->end * test->speed / (0.4 * Spacing1D(layout)));
  const double  ofStart[] = {0, 0.75, 1.0 / 3};
  double        u[MOST_POINTS] = {0}, start[MOST_POINTS];

  for (int i = 0; i < layout->points[0]; i++)
    u[i] = test->equation.solution(layout->low + i * Spacing1D(layout), 0, 0);
  for (int step = 0; step < steps; step++) {
    memcpy(start, u, sizeof u);
    for (int stage = 0; stage < 3; stage++) {
      PeerEulerStep(&test->equation, test->end / steps, u);
      for (int i = 0; i < layout->points[0]; i++) u[i] += ofStart[stage] * (start[i] - u[i]);
    }
  }
  return MeanError(test, u);
}

static PetscErrorCode Solve(Case test, double cfl, double u[], double *overshoot)
{
  const double *values;
  double        least = 0, most = 1;
  Run           run;

  PetscFunctionBeginUser;
  PetscCall(EquationCreate(&test.equation, &run));
  PetscCall(RunWatchingRange(&run, cfl * Spacing1D(&test.equation.layout) / test.speed, test.end,
                             &least, &most));
  *overshoot = fmax(-least, most - 1);
  PetscCall(VecGetArrayRead(run.u, &values));
  PetscCall(PetscArraycpy(u, values, test.equation.layout.points[0]));
  PetscCall(VecRestoreArrayRead(run.u, &values));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* Error control compares a step with its halves, so their difference must fall steadily. */
static PetscErrorCode CheckAgainstPeer(Case test)
{
  const int    n = test.equation.layout.points[0];
  const double peer = PeerError(&test);
  double       u[2][MOST_POINTS] = {{0}}, error[4], change[4] = {0}, overshoot;

  PetscFunctionBeginUser;
  for (int halvings = 0; halvings < COUNT(error); halvings++) {
    const double cfl = ldexp(2, -halvings);

    PetscCall(Solve(test, cfl, u[halvings % 2], &overshoot));
    error[halvings] = MeanError(&test, u[halvings % 2]);
    for (int i = 0; i < n; i++) change[halvings] += fabs(u[0][i] - u[1][i]) / n;
    CHECK(error[halvings] < 1.3 * peer && overshoot < 1e-3 &&
              (!halvings || change[halvings] < change[halvings - 1] / 3),
          "%s at CFL %g: %.2f of WENO5's error, overshoot %.1e, change %.1e", test.name, cfl,
          error[halvings] / peer, overshoot, change[halvings]);
    CheckPublished(AN_ERROR, error[halvings], "docs/nonlinear.md", 1 + halvings, "| %s |",
                   test.name);
  }
  CHECK(error[3] < 1.01 * error[1], "| %s | %.2e | %.2e | %.2e | %.2e | %.2e |", test.name, peer,
        error[0], error[1], error[2], error[3]);
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSide(Case test)
{
  const double cfls[] = {0.15, 0.5, 2};
  double       u[MOST_POINTS], overshoot;

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(cfls); c++) {
    PetscCall(Solve(test, cfls[c], u, &overshoot));
    CHECK(overshoot < 2e-3, "%s at CFL %g: overshoot %.1e", test.name, cfls[c], overshoot);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Layout ring = {1, {200}, .high = 1, .sides = "P"},
               open = {1, {201}, .high = 1, .sides = "O"};
  const Layout wide = {1, {100}, .low = -1.98, .high = 1.98, .sides = "O"};
  const Layout pipe = {1, {101}, .high = 1, .sides = "DO"},
               rod = {1, {101}, .high = 1, .sides = "D"};
  const double floodSpeed = 2.081;
  const Case   jumps[] = {
        {"Burgers, fan and shock", {wide, FanAndShock, .flux = HalfSquare}, 1, 1.008},
        {"square wave, one period", {ring, SquareWave, .flux = Linear}, 1, 1},
        {"Buckley-Leverett", {open, Flood, .flux = BuckleyLeverett}, floodSpeed, 0.4}};
  const Case sides[] = {
      {"a shock in and out", {pipe, SwitchedOn, .flux = HalfSquare}, 1, 2.4},
      {"a flood from the side", {pipe, Flooded, .flux = BuckleyLeverett}, floodSpeed, 0.1},
      {"a shock into a layer", {rod, Dammed, .flux = HalfSquare, .q = 1e-4}, 1, 0.6}};

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(jumps); c++) PetscCall(CheckAgainstPeer(jumps[c]));
  for (int c = 0; c < COUNT(sides); c++) PetscCall(CheckSide(sides[c]));
  PetscFunctionReturn(0);
}
