/* The porous-medium equation u_t = lap u^m, whose diffusivity vanishes at the front. */
#include "functions.h"
#include "published.h"

static int power, dimension;

static double Power(double u)
{
  return pow(u, power);
}

/* Barenblatt's solution, from its time 1 on. */
static double Barenblatt(double x, double y, double t)
{
  const double rate = dimension / (dimension * (power - 1.0) + 2), time = 1 + t;
  const double bend = rate * (power - 1) / (2 * power * dimension);

  return pow(time, -rate) *
         pow(fmax(1 - bend * (x * x + y * y) * pow(time, -2 * rate / dimension), 0),
             1.0 / (power - 1));
}

static PetscErrorCode CheckBarenblatt(int dim, int m, int cells)
{
  Equation equation = {{dim, .low = -6, .high = 6, .sides = "D"}, Barenblatt, .potential = Power};
  double   error[2], least = 0, most = 1;

  PetscFunctionBeginUser;
  dimension = dim;
  power = m;
  for (int fine = 0; fine < 2; fine++) {
    const int n = cells << 2 * fine;
    Run       run;

    equation.layout.points[0] = n + 1;
    PetscCall(EquationCreate(&equation, &run));
    PetscCall(RunWatchingRange(&run, 12.0 / n, 1, &least, &most));
    PetscCall(RunError(&run, CallOfPoint, &equation.solution, NULL, &error[fine]));
    PetscCall(RunDestroy(&run));
  }
  CHECK(error[1] < error[0] / 2 && least > -0.01,
        "Barenblatt in %dD, m = %d, dt = h: mean error %.1e, then %.1e; least value %.1e", dim, m,
        error[0], error[1], least);
  if (m == 5)
    CheckPublished(AN_ORDER, log2(error[0] / error[1]) / 2, "docs/nonlinear.md", 0,
                   "for Δu⁵, about as h^");
  PetscFunctionReturn(0);
}

static double Falling(double u)
{
  return u * (1 - u);
}

static double Zero(double x, double y, double t)
{
  return 0 * (x + y + t);
}

static double One(double x, double y, double t)
{
  return 1 + Zero(x, y, t);
}

static double Time(double x, double y, double t)
{
  return t + Zero(x, y, t);
}

static PetscErrorCode CheckFromZero(Equation equation, const char description[])
{
  double error;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(EquationCreate(&equation, &run));
  PetscCall(RunSteps(&run, 0.1, 10));
  PetscCall(RunError(&run, CallOfPoint, &equation.solution, &error, NULL));
  CHECK(error < 1e-12, "%s: error %.1e", description, error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  Equation falling = {
      {1, {41}, .low = -6, .high = 6, .sides = "D"}, Barenblatt, .potential = Falling};
  Vec f;
  Run run;

  PetscFunctionBeginUser;
  PetscCall(CheckBarenblatt(1, 2, 100));
  PetscCall(CheckBarenblatt(1, 5, 100));
  PetscCall(CheckBarenblatt(2, 2, 40));
  PetscCall(
      CheckFromZero((Equation){{1, {41}, .sides = "D"}, Zero, .potential = Power}, "u = 0 stays"));
  PetscCall(CheckFromZero((Equation){{1, {41}, .sides = "N"}, Time, One, .potential = Power},
                          "u = 0 fills from a source"));

  PetscCall(EquationCreate(&falling, &run));
  PetscCall(VecDuplicate(run.u, &f));
  CHECK_ERROR(MoltAddRHS(run.molt, run.ts, 0, run.u, f), "g(u) is decreasing near u = 0.5");
  PetscCall(VecDestroy(&f));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}
