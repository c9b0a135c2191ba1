/* The default stencil keeps a positive solution positive, to within the TS's tolerance. */
#include "formulas.h"

static const double tolerance = 1e-4;

static double Block(At at)
{
  return fabs(at.x[0] - 0.4) < 0.1 && at.x[1] < 0.45;
}

static double Faint(At at)
{
  return 1e-3 * Medium(at);
}

static PetscErrorCode CheckPositive(Problem problem, double dt)
{
  double least = 0, most = 0;
  Run    run;

  PetscFunctionBeginUser;
  problem.initial = Block;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(RunWatchingRange(&run, dt, 8 * dt, &least, &most));
  CHECK(least > -tolerance, "%s, dt = %g: the least value is %.1e", problem.name, dt, least);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static double Logistic(At at)
{
  return at.u * (1 - at.u);
}

static double Bump(At at)
{
  return exp(-at.x[0] * at.x[0] / 4);
}

static double Step(At at)
{
  return at.x[0] < 5;
}

/* The source amplifies any undershoot ahead of the front. Second-order differences on this grid
   give the bump an integral of 56.0. */
static PetscErrorCode CheckFisher(Formula *initial, double dt)
{
  Problem problem = {.layout = {1, {129}, .high = 100, .sides = "N"},
                     .initial = initial,
                     .source = Logistic,
                     .q = 1};
  double  least = 0, most = 0, integral;
  Run     run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(RunWatchingRange(&run, dt, 30, &least, &most));
  PetscCall(RunIntegral(&run, &integral));
  CHECK(least > -tolerance && most < 1 + tolerance &&
            (initial != Bump || fabs(integral - 56) < 0.3),
        "a Fisher front, dt = %g: u is in [%.1e, 1 + %.1e], with integral %.2f", dt, least,
        most - 1, integral);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static double Square(double u)
{
  return u * u;
}

static double SharpFront(double x, double y, double t)
{
  (void)y;
  return fmax(1 - exp((x - 5 - t) / 2), 0);
}

static PetscErrorCode CheckSharpFront(double dt)
{
  Problem  problem = {.layout = {1, {129}, .high = 30}, .source = Logistic, .potential = Square};
  OfPoint *solution = SharpFront;
  double   least = 0, most = 0, integral, error;
  Run      run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(MoltSetBoundary(run.molt, 0, MOLT_SIDE_XLO, MOLT_BC_DIRICHLET, CallOfPoint, &solution));
  PetscCall(MoltProjectFunction(run.molt, 0, 0, CallOfPoint, &solution, run.u));
  PetscCall(RunWatchingRange(&run, dt, 15, &least, &most));
  PetscCall(RunIntegral(&run, &integral));
  PetscCall(RunError(&run, CallOfPoint, &solution, NULL, &error));
  CHECK(least > -tolerance && fabs(integral - 18) < 0.2 && error < 0.01,
        "a sharp front, dt = %g: least value %.1e, integral %.3f, mean error %.1e", dt, least,
        integral, error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const double  steps[] = {1e-4, 1e-2, 1};
  const Problem problems[] = {
      {"a rod", {1, {65}, .sides = "DN"}, .q = 1},
      {"a rough medium", {2, {21}, .sides = "DNRF"}, .a = RandomMedium},
      {"strong drift", {1, {65}, .sides = "F"}, .a = Faint, .drift = Wind},
      {"strong drift in 2D", {2, {21}, .sides = "PPFF"}, .a = Faint, .drift = Wind},
      {"drift in an ellipse",
       {2, {21}, .sides = "D"},
       .a = Medium,
       .drift = Wind,
       .shape = Oval,
       .curve = 'F'},
  };

  PetscFunctionBeginUser;
  for (int p = 0; p < COUNT(problems); p++)
    for (int s = 0; s < COUNT(steps); s++) PetscCall(CheckPositive(problems[p], steps[s]));
  PetscCall(CheckFisher(Bump, 0.3));
  PetscCall(CheckFisher(Step, 0.3));
  PetscCall(CheckSharpFront(0.15));
  PetscFunctionReturn(0);
}
