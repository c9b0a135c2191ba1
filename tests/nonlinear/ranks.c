/* With WENO or ENO and the filter on, every process grid gives the answer of one rank. */
#include "functions.h"

static double Blob(double x, double y, double t)
{
  return 0.3 * sin(6 * x + 2 * y - t) + (hypot(x - 0.43, y - 0.1) < 0.27);
}

static double Pile(double x, double y, double t)
{
  return fmax(Blob(x, y, t), 0);
}

static double Kinked(double x, double y, double t)
{
  return fabs(x - 0.43) + 0.3 * sin(3 * y) - t;
}

static double Ripples(double x, double y, double t)
{
  return sin(2 * PETSC_PI * x) * cos(2 * PETSC_PI * y + t);
}

static double Shear(double x, double y, double t)
{
  (void)x, (void)t;
  return 0.7 + 0.2 * sin(2 * PETSC_PI * y);
}

static double Swirl(double x, double y, double t)
{
  (void)y;
  return -0.4 * cos(2 * PETSC_PI * x + t);
}

static PetscErrorCode CheckEquation(int number, Equation given, Layout shape, double cfl, int steps)
{
  Equation equation[2] = {given, given};
  Run      runs[2];
  double   difference;

  PetscFunctionBeginUser;
  for (int r = 0; r < 2; r++) {
    equation[r].layout = shape;
    equation[r].layout.sides = given.layout.sides;
    equation[r].layout.spacing = given.layout.spacing;
    equation[r].layout.serial = r;
    PetscCall(EquationCreate(&equation[r], &runs[r]));
    PetscCall(MoltSetCFL(runs[r].molt, given.potential ? PETSC_DECIDE : cfl));
    PetscCall(RunSteps(&runs[r], 2.0 / shape.points[0], steps));
  }
  PetscCall(CompareWithSerial(runs[0].da, runs[0].u, runs[1].u, &difference));
  CHECK(difference < 1e-10,
        "equation %d in %dD, %d steps at CFL %g, ranks %d x %d x %d: difference %.1e", number,
        shape.dim, steps, cfl, shape.ranks[0], shape.ranks[1], shape.ranks[2], difference);
  for (int r = 0; r < 2; r++) PetscCall(RunDestroy(&runs[r]));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckShape(Layout shape, double cfl)
{
  const Equation equations[] = {
      {{.sides = "P"}, Blob, .flux = HalfSquare},
      {{.sides = "DOPPOD"}, Blob, .flux = HalfSquare},
      {{.sides = "D", .spacing = STRETCHED}, Blob, .flux = HalfSquare},
      {{.sides = "DOODDD"}, Kinked, .hamiltonian = HalfSumOfSquares},
      {{.sides = "D", .spacing = IRREGULAR}, Kinked, .hamiltonian = HalfSumOfSquares},
      {{.sides = "DNPPRD"}, Pile, .potential = HalfSquare}};

  PetscFunctionBeginUser;
  for (int e = 0; e < COUNT(equations); e++)
    PetscCall(CheckEquation(e, equations[e], shape, cfl, shape.dim == 1 ? 20 : 4));
  PetscFunctionReturn(0);
}

/* A filter that reacts to the roughness of its own making magnifies round-off tenfold a step or
   more. A velocity keeps moving the kinks through it. */
static PetscErrorCode CheckMovingKinks(Layout shape, double cfl)
{
  const Equation equations[] = {
      {{.sides = "P"}, Ripples, .hamiltonian = hypot, .speed = 1},
      {{.sides = "P"}, Ripples, .velocity = {Shear, Swirl}, .hamiltonian = hypot},
      {{.sides = "D", .spacing = IRREGULAR},
       Kinked,
       .velocity = {Shear, Swirl},
       .hamiltonian = HalfSumOfSquares},
      {{.sides = "P"}, Blob, .velocity = {Shear, Swirl}, .quadrature = MOLT_QUADRATURE_WENO}};

  PetscFunctionBeginUser;
  for (int e = 0; e < COUNT(equations); e++)
    PetscCall(CheckEquation(e, equations[e], shape, cfl, 10));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  int size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(CheckShape((Layout){1, {601}, .ranks = {size}}, 2));
  PetscCall(CheckShape((Layout){1, {601}, .ranks = {size}}, 8));
  for (int x = 1; x <= size; x++)
    if (size % x == 0)
      PetscCall(CheckShape((Layout){2, {37, 23}, .ranks = {x, size / x}}, x > 1 ? 5 : 2));
  PetscCall(CheckShape((Layout){3, {11, 9, 13}, .ranks = {1, 1, size}}, 5));
  if (size < 4) PetscCall(CheckMovingKinks((Layout){2, {37, 23}, .ranks = {size, 1}}, 8));
  PetscFunctionReturn(0);
}
