/* A long 1D grid is swept in sections, and a strip of such lines is not. The two agree. */
#include "functions.h"

enum {
  POINTS_PER_RANK = 34003
};

/* Waves a few kernel widths long, and jumps, all along the line. */
static double Rough(double x, double y, double t)
{
  (void)y;
  return 1 + 0.3 * sin(2 * PETSC_PI * (400 * x - 300 * t) + 1) +
         (sin(194 * PETSC_PI * x + 1) > 0.3);
}

static double Quadratic(double p, double q)
{
  return 1e-4 * (p * p + q * q);
}

/* The right-hand side, at an alpha that does not depend on the dimension. With none
   given, the step is so short that it is at its cap, and WENO takes no kernel. */
static PetscErrorCode Evaluate(Equation *equation, double alphaH, Run *run, Vec *f)
{
  PetscFunctionBeginUser;
  PetscCall(EquationCreate(equation, run));
  if (alphaH) PetscCall(MoltSetAlpha(run->molt, alphaH * equation->layout.points[0]));
  PetscCall(TSSetTimeStep(run->ts, equation->q || equation->potential ? 1e-10
                                   : alphaH                           ? 1e-7
                                                                      : 1e-12));
  PetscCall(VecDuplicate(run->u, f));
  PetscCall(TSComputeRHSFunction(run->ts, 0, run->u, *f));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckAgainstStrip(const char name[], Equation given, double alphaH)
{
  Equation      equation[2] = {given, given};
  Run           runs[2];
  Vec           f[2];
  const double *strip;
  Vec           firstLine;
  PetscInt      count;
  double        size, difference;
  int           ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (int r = 0; r < 2; r++) {
    equation[r].layout = (Layout){1 + r,
                                  {ranks * POINTS_PER_RANK + 1, 6},
                                  {ranks, 1},
                                  .fields = given.layout.fields,
                                  .sides = given.layout.sides};
    equation[r].solution = Rough;
    PetscCall(Evaluate(&equation[r], alphaH, &runs[r], &f[r]));
  }
  PetscCall(VecGetLocalSize(f[0], &count));
  PetscCall(VecGetArrayRead(f[1], &strip));
  PetscCall(VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, count, PETSC_DETERMINE, strip, &firstLine));
  PetscCall(VecNorm(firstLine, NORM_INFINITY, &size));
  PetscCall(VecAXPY(f[0], -1, firstLine));
  PetscCall(VecNorm(f[0], NORM_INFINITY, &difference));
  CHECK(difference < 1e-11 * size, "%s, sides %.2s, alpha h = %g: difference %.1e", name,
        given.layout.sides, alphaH, difference / size);
  PetscCall(VecDestroy(&firstLine));
  PetscCall(VecRestoreArrayRead(f[1], &strip));
  for (int r = 0; r < 2; r++) {
    PetscCall(VecDestroy(&f[r]));
    PetscCall(RunDestroy(&runs[r]));
  }
  PetscFunctionReturn(0);
}

/* Sections take over from alpha h = 1/16. */
PetscErrorCode RunTests(void)
{
  const double resolutions[] = {0.05, 0.065, 1};

  PetscFunctionBeginUser;
  for (int r = 0; r < COUNT(resolutions); r++) {
    const double nu = resolutions[r];

    PetscCall(CheckAgainstStrip("heat", (Equation){{.sides = "DNPP"}, .q = 1}, nu));
    PetscCall(CheckAgainstStrip("heat", (Equation){{.sides = "P", .fields = 2}, .q = 1}, nu));
    PetscCall(CheckAgainstStrip("heat", (Equation){{.sides = "RDPP"}, .q = 1}, nu));
    PetscCall(
        CheckAgainstStrip("porous", (Equation){{.sides = "NDPP"}, .potential = HalfSquare}, nu));
    PetscCall(CheckAgainstStrip("advection", (Equation){{.sides = "ODPP"}, .speed = -1}, nu));
    PetscCall(CheckAgainstStrip("Burgers", (Equation){{.sides = "DOPP"}, .flux = HalfSquare}, nu));
    PetscCall(CheckAgainstStrip("Burgers", (Equation){{.sides = "P"}, .flux = HalfSquare}, nu));
    PetscCall(CheckAgainstStrip("Hamiltonian",
                                (Equation){{.sides = "DDPP"}, .hamiltonian = Quadratic}, nu));
  }
  PetscCall(CheckAgainstStrip("Burgers", (Equation){{.sides = "DOPP"}, .flux = HalfSquare}, 0));
  PetscCall(
      CheckAgainstStrip("Hamiltonian", (Equation){{.sides = "DDPP"}, .hamiltonian = Quadratic}, 0));
  PetscFunctionReturn(0);
}
