/* Hamilton-Jacobi kinks converge to the viscosity solution. */
#include "functions.h"

static double Eikonal(double p, double q)
{
  return sqrt(p * p + q * q);
}

static double Quartic(double p, double q)
{
  return (p * p - 1) * (p * p - 4) / 4 + 0 * q;
}

/* A valley opens into a parabola, and a ridge stays sharp. */
static double Zigzag(double x, double y, double t)
{
  const double distance = fabs(x + y - 0.5);

  return distance < t ? distance * distance / (2 * t) : distance - t / 2;
}

/* A front leaves a circle at unit speed, and the cone's tip flattens. */
static double Cone(double x, double y, double t)
{
  return fmax(hypot(x - 0.5, y - 0.5) - t, 0) - 0.2;
}

/* From -2 |x|, a non-convex H gives the least of p x - t H(p) over |p| <= 2. */
static double NonConvex(double x, double y, double t)
{
  double least = INFINITY;

  for (int s = 0; s <= 800; s++) {
    const double p = s / 200.0 - 2;

    least = fmin(least, p * (x + y - 0.5) - t * Quartic(p, 0));
  }
  return least;
}

static PetscErrorCode CheckConverges(const char name[], Equation equation, int cells, double cfl,
                                     double end)
{
  double error[2];

  PetscFunctionBeginUser;
  for (int fine = 0; fine < 2; fine++) {
    const int n = cells << 2 * fine;
    Run       run;

    equation.layout.points[0] = n + (equation.layout.sides[0] != 'P');
    PetscCall(EquationCreate(&equation, &run));
    PetscCall(RunUntil(&run, cfl / n, end));
    PetscCall(RunError(&run, CallOfPoint, &equation.solution, &error[fine], NULL));
    PetscCall(RunDestroy(&run));
  }
  CHECK(error[1] < error[0] / 2.5 && error[1] < 0.02, "%s, dt = %g h: error %.1e, then %.1e", name,
        cfl, error[0], error[1]);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Equation zigzag = {{1, .sides = "P"}, Zigzag, .hamiltonian = HalfSumOfSquares};
  const Equation cone = {{2, .sides = "O"}, Cone, .hamiltonian = Eikonal};
  const Equation nonConvex = {{1, .sides = "D"}, NonConvex, .hamiltonian = Quartic};

  PetscFunctionBeginUser;
  PetscCall(CheckConverges("a valley and a ridge", zigzag, 50, 0.5, 0.25));
  PetscCall(CheckConverges("a valley and a ridge", zigzag, 100, 4, 0.25));
  PetscCall(CheckConverges("a cone", cone, 20, 1, 0.15));
  PetscCall(CheckConverges("a non-convex H", nonConvex, 50, 0.3, 0.1));
  PetscFunctionReturn(0);
}
