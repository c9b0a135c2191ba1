/* The max-norm order on smooth nonlinear problems, with WENO or ENO and the filter on. */
#include "functions.h"
#include "published.h"

static const double turn = 2 * PETSC_PI;

/* u = offset + sin(2 pi foot) / 2, where the characteristic from foot reaches x at time t. */
static double Foot(double offset, double x, double t)
{
  double foot = x;

  for (int i = 0; i < 8; i++)
    foot -=
        (foot + t * (offset + sin(turn * foot) / 2) - x) / (1 + t * turn * cos(turn * foot) / 2);
  return foot;
}

static double Transonic(double x, double y, double t)
{
  return 0.25 + sin(turn * Foot(0.25, x + y, t)) / 2;
}

static double TransonicDiagonal(double x, double y, double t)
{
  return Transonic(x, y, 2 * t);
}

static double Rightward(double x, double y, double t)
{
  return 1 + sin(turn * Foot(1, x + y, t)) / 2;
}

/* H = (p + q)^2 / 2 on a function of x + y, whose slope follows Burgers' equation. */
static double Quadratic(double p, double q)
{
  return (p + q) * (p + q) / 2;
}

static double Potential(double offset, double x, double t)
{
  const double foot = Foot(offset, x, t), slope = offset + sin(turn * foot) / 2;

  return offset * foot - cos(turn * foot) / (2 * turn) + t * slope * slope / 2;
}

static double Hill(double x, double y, double t)
{
  return Potential(0, x + y, t);
}

static double HillDiagonal(double x, double y, double t)
{
  return Hill(x, y, 4 * t);
}

static double Ramp(double x, double y, double t)
{
  return Potential(1, x + y, t);
}

static double Square(double u)
{
  return u * u;
}

static double Warm(double x, double y, double t)
{
  return 0.5 + 0.2 * sin(2 * x + y + t);
}

static double WarmForcing(double laplacian, double x, double y, double t)
{
  const double u = Warm(x, y, t), slope = 0.2 * cos(2 * x + y + t);

  return slope - 2 * laplacian * (slope * slope - u * (u - 0.5));
}

static double WarmForcing1D(double x, double y, double t)
{
  return WarmForcing(4, x, y, t);
}

static double WarmForcing2D(double x, double y, double t)
{
  return WarmForcing(5, x, y, t);
}

/* Dirichlet at x = 0 and Robin at x = 1. */
static double WarmSides(double x, double y, double t)
{
  return x < 0.5 ? Warm(x, y, t) : 3 * Warm(x, y, t) + 0.4 * cos(2 * x + y + t);
}

static double Travelling(double x, double y, double t)
{
  return sin(turn * (x + y - t));
}

/* A front of u_t + u u_x = u_xx / 20. */
static double Viscous(double x, double y, double t)
{
  return 0.6 - 0.4 * tanh(4 * (x + y - 0.3 - 0.6 * t));
}

typedef struct {
  const char *name;
  Equation    equation;
  int         n;
  double      end, least;
} Case;

static PetscErrorCode CheckOrder(Case test)
{
  double error[2];

  PetscFunctionBeginUser;
  for (int fine = 0; fine < 2; fine++) {
    const int cells = test.n << 2 * fine;
    Run       run;

    test.equation.layout.points[0] = cells + (test.equation.layout.sides[0] != 'P');
    PetscCall(EquationCreate(&test.equation, &run));
    PetscCall(RunUntil(&run, 1.0 / cells, test.end));
    PetscCall(RunError(&run, CallOfPoint, &test.equation.solution, &error[fine], NULL));
    PetscCall(RunDestroy(&run));
  }
  const double order = log2(error[0] / error[1]) / 2;
  CHECK(order >= test.least, "| %s | %s | %d | %.1e | %.1f |", test.name,
        test.equation.layout.sides, 4 * test.n, error[1], order);
  for (int column = 0; column < 2; column++)
    CheckPublished(column ? AN_ORDER : AN_ERROR, column ? order : error[1], "docs/nonlinear.md",
                   column, "| %s | %s | %d |", test.name, test.equation.layout.sides, 4 * test.n);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const MoltQuadratureType eno = MOLT_QUADRATURE_ENO;
  const Layout             ring = {1, .sides = "PP"}, torus = {2, .sides = "PPPP"};
  const Layout rod = {1, .sides = "DD"}, box = {2, .sides = "DDDD"}, cooled = {1, .sides = "DR"};
  const Layout pipe = {1, .sides = "DO"}, rough = {1, .spacing = IRREGULAR, .sides = "PP"};
  const Layout roughPipe = {1, .spacing = IRREGULAR, .sides = "DO"};
  const Layout stretched = {1, .spacing = STRETCHED, .sides = "PP"};
  const Case   cases[] = {
        {"Burgers", {ring, Transonic, .flux = HalfSquare}, 160, 0.1, 3.5},
        {"Burgers", {torus, TransonicDiagonal, .flux = HalfSquare}, 40, 0.05, 3.5},
        {"Burgers", {pipe, Rightward, .flux = HalfSquare}, 160, 0.1, 2.7},
        {"Burgers, transonic", {rod, Transonic, .flux = HalfSquare}, 160, 0.1, 2.7},
        {"Burgers, transonic", {box, TransonicDiagonal, .flux = HalfSquare}, 40, 0.05, 2.7},
        {"Burgers, viscous", {rod, Viscous, .flux = HalfSquare, .q = 0.05}, 80, 0.25, 2.7},
        {"Hamilton-Jacobi", {ring, Hill, .hamiltonian = Quadratic}, 160, 0.1, 3.5},
        {"Hamilton-Jacobi", {torus, HillDiagonal, .hamiltonian = Quadratic}, 40, 0.025, 3.5},
        {"Hamilton-Jacobi", {pipe, Ramp, .hamiltonian = Quadratic}, 160, 0.1, 2.7},
        {"Hamilton-Jacobi", {rod, Ramp, .hamiltonian = Quadratic}, 160, 0.1, 2.7},
        {"Hamilton-Jacobi", {box, HillDiagonal, .hamiltonian = Quadratic}, 40, 0.025, 2.7},
        {"Δu² with a source", {rod, Warm, WarmForcing1D, .potential = Square}, 80, 0.5, 2.7},
        {"Δu² with a source", {box, Warm, WarmForcing2D, .potential = Square}, 32, 0.25, 2.7},
        {"Δu² with a source",
         {cooled, Warm, WarmForcing1D, .boundary = WarmSides, .potential = Square},
         80,
         0.5,
         2.7},
        {"advection, ENO, irregular",
         {rough, Travelling, .speed = 1, .quadrature = eno},
         80,
         0.25,
         3},
        {"advection, ENO, irregular",
         {roughPipe, Travelling, .speed = 1, .quadrature = eno},
         80,
         0.25,
         3},
        {"Hamilton-Jacobi, ENO, irregular", {rough, Hill, .hamiltonian = Quadratic}, 160, 0.1, 3},
        {"Burgers, ENO, irregular",
         {rough, Transonic, .flux = HalfSquare, .quadrature = eno},
         160,
         0.1,
         3},
        {"Burgers, conservative, stretched",
         {stretched, Transonic, .flux = HalfSquare},
         160,
         0.1,
         1.9}};

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(cases); c++) PetscCall(CheckOrder(cases[c]));
  PetscFunctionReturn(0);
}
