/* Jumps: no overshoot, the right place, mass kept, and the entropy solution. */
#include "functions.h"
#include "published.h"

enum {
  CELLS = 200
};

static double scale = 1;

static double Linear(double u)
{
  return u;
}

static double Burgers(double u)
{
  return u * u / (2 * scale);
}

static double SquareWave(double x, double y, double t)
{
  (void)y;
  return scale * (fmod(x - t + 10, 1) > 0.2025 && fmod(x - t + 10, 1) < 0.6025);
}

/* The square wave under Burgers' equation, until the fan reaches the shock at t = 0.8. */
static double FanAndShock(double x, double y, double t)
{
  (void)y;
  return scale * (x > 0.2025 && x < 0.6025 + t / 2 ? fmin((x - 0.2025) / t, 1) : 0);
}

static double TransonicFan(double x, double y, double t)
{
  (void)y;
  return fmax(-1, fmin((x - 0.5) / (t + 1e-9), 1));
}

static double EnteringShock(double x, double y, double t)
{
  (void)y;
  return x < t / 2 + 1e-9; /* a node on the front is behind it, whatever the round-off in t */
}

/* The last place where u falls through half the scale. */
static PetscErrorCode Front(Run *run, double *place)
{
  const double *u, *x;
  Vec           coordinates;

  PetscFunctionBeginUser;
  PetscCall(DMGetCoordinates(run->da, &coordinates));
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscCall(VecGetArrayRead(run->u, &u));
  *place = 0;
  for (int i = 0; i + 1 < run->layout.points[0]; i++)
    if (u[i] >= scale / 2 && u[i + 1] < scale / 2)
      *place = x[i] + (x[i + 1] - x[i]) * (u[i] - scale / 2) / (u[i] - u[i + 1]);
  PetscCall(VecRestoreArrayRead(run->u, &u));
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscFunctionReturn(0);
}

typedef struct {
  double overshoot, front, lostMass, error;
} Outcome;

static PetscErrorCode Solve(Equation equation, int cells, double cfl, double end, Outcome *outcome)
{
  double least = 0, most = scale, before, after;
  Run    run;

  PetscFunctionBeginUser;
  equation.layout.points[0] = cells + (equation.layout.sides[0] != 'P');
  PetscCall(EquationCreate(&equation, &run));
  PetscCall(RunIntegral(&run, &before));
  PetscCall(RunWatchingRange(&run, cfl / cells, end, &least, &most));
  PetscCall(RunIntegral(&run, &after));
  PetscCall(Front(&run, &outcome->front));
  PetscCall(RunError(&run, CallOfPoint, &equation.solution, NULL, &outcome->error));
  outcome->overshoot = fmax(-least, most - scale) / scale;
  outcome->lostMass = fabs(after - before) / scale;
  outcome->error /= scale;
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static void CheckRow(const char name[], double cfl, Outcome outcome, double cells, bool closed)
{
  const double figures[] = {outcome.overshoot, cells, closed ? outcome.lostMass : outcome.error,
                            outcome.error};

  for (int i = 0; i < COUNT(figures) - !closed; i++)
    CheckPublished(AN_ERROR, figures[i], "docs/nonlinear.md", i, "| %s | %g |", name, cfl);
}

static PetscErrorCode CheckJump(const char name[], Equation equation, double end, double front,
                                bool published)
{
  const double cfls[] = {0.5, 2, 8};
  const bool   closed = equation.layout.sides[0] == 'P';

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(cfls); c++) {
    Outcome outcome;

    PetscCall(Solve(equation, CELLS, cfls[c], end, &outcome));
    const double cells = fabs(outcome.front - front) * CELLS;
    CHECK(outcome.overshoot < 0.01 && cells < 1 + cfls[c] / 4 &&
              (!closed || outcome.lostMass < 1e-12),
          "| %s | %g | %.1e | %.1f | %.0e | %.3f |", name, cfls[c], outcome.overshoot, cells,
          closed ? outcome.lostMass : NAN, outcome.error);
    if (published) CheckRow(name, cfls[c], outcome, cells, closed);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckScaling(Equation equation)
{
  Outcome outcome[3];

  PetscFunctionBeginUser;
  for (int s = 0; s < 3; s++) {
    scale = pow(1e6, s - 1);
    PetscCall(Solve(equation, CELLS, 2, 0.3, &outcome[s]));
  }
  scale = 1;
  const double change =
      fmax(fabs(outcome[0].error - outcome[1].error), fabs(outcome[2].error - outcome[1].error));
  CHECK(change < 1e-10, "data scaled by 1e-6 and 1e6 changes the scaled error by %.1e", change);
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckConverges(const char name[], Equation equation, double cfl, double end)
{
  Outcome coarse, fine;

  PetscFunctionBeginUser;
  PetscCall(Solve(equation, CELLS, cfl, end, &coarse));
  PetscCall(Solve(equation, 4 * CELLS, cfl, end, &fine));
  CHECK(fine.error < coarse.error / 2.5 && fine.error < 0.01,
        "%s, dt = %g h: mean error %.1e, then %.1e", name, cfl, coarse.error, fine.error);
  PetscFunctionReturn(0);
}

static double Zero(double x, double y, double t)
{
  return 0 * (x + y + t);
}

/* With no speed, -molt_cfl leaves the step alone. With one, it follows the speed. */
static PetscErrorCode CheckCFL(OfPoint *solution, double expected)
{
  Equation  equation = {{1, {CELLS}, .sides = "P"}, solution, .flux = Burgers};
  PetscReal dt, error;
  Run       run;

  PetscFunctionBeginUser;
  PetscCall(EquationCreate(&equation, &run));
  PetscCall(MoltSetCFL(run.molt, 2));
  PetscCall(RunSteps(&run, 0.125, 3));
  PetscCall(TSGetTimeStep(run.ts, &dt));
  PetscCall(RunError(&run, CallOfPoint, &equation.solution, NULL, &error));
  CHECK(fabs(dt / expected - 1) < 0.01 && error < 0.02, "CFL 2 gives dt = %g; mean error %.1e", dt,
        error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Layout   ring = {1, .sides = "P"}, pipe = {1, .sides = "DO"};
  const Equation square = {ring, SquareWave, .flux = Linear},
                 shock = {ring, FanAndShock, .flux = Burgers};
  const Equation carried = {ring, SquareWave, .speed = 1, .quadrature = MOLT_QUADRATURE_WENO};
  const Equation stretched = {
      {1, .spacing = STRETCHED, .sides = "P"}, FanAndShock, .flux = Burgers};
  const Equation entering = {pipe, EnteringShock, .flux = Burgers};
  const Equation fan = {{1, .sides = "O"}, TransonicFan, .flux = Burgers};
  const Equation flood = {pipe, Flood, .flux = BuckleyLeverett};

  PetscFunctionBeginUser;
  PetscCall(CheckJump("square wave, as a flux", square, 0.2, 0.8025, true));
  PetscCall(CheckJump("square wave, as a velocity", carried, 0.2, 0.8025, false));
  PetscCall(CheckJump("Burgers shock", shock, 0.32, 0.7625, true));
  PetscCall(CheckJump("Burgers shock, stretched grid", stretched, 0.32, 0.7625, true));
  PetscCall(CheckJump("shock through the inflow", entering, 0.8, 0.4025, true));
  PetscCall(CheckJump("shock through the outflow", entering, 2.4, 0, false));
  PetscCall(CheckScaling(shock));
  PetscCall(CheckScaling(carried));
  PetscCall(CheckConverges("transonic fan", fan, 1, 0.3));
  PetscCall(CheckConverges("Buckley-Leverett", flood, 0.5, 0.4));
  PetscCall(CheckConverges("Buckley-Leverett", flood, 2, 0.4));
  PetscCall(CheckCFL(Zero, 0.125));
  PetscCall(CheckCFL(FanAndShock, 2.0 / CELLS));
  PetscFunctionReturn(0);
}
