/* The term that docs/architecture.md adds: heat with damping, on a box and on a shape. */
#include "functions.h"

PetscErrorCode MoltSetDamping(Molt molt, PetscInt field, PetscReal rate);

static const double rate = 3;

static double Solution(double x, double y, double t)
{
  return exp(-(2 + rate) * t) * sin(x + y);
}

static double Disc(double x, double y, double t)
{
  (void)t;
  return hypot(x - 0.5, y - 0.5) - 0.4;
}

PetscErrorCode RunTests(void)
{
  OfPoint *solution = Solution, *disc = Disc;

  PetscFunctionBeginUser;
  for (int curved = 0; curved < 2; curved++) {
    double error;
    Run    run;

    PetscCall(RunCreate((Layout){2, {33}, .sides = "D"}, &run));
    PetscCall(MoltSetDiffusion(run.molt, 0, 1));
    PetscCall(MoltSetDamping(run.molt, 0, rate));
    PetscCall(
        MoltSetBoundary(run.molt, 0, MOLT_SIDE_ALL, MOLT_BC_DIRICHLET, CallOfPoint, &solution));
    PetscCall(MoltSetGeometryBoundary(run.molt, 0, CallOfPoint, &solution));
    if (curved) PetscCall(MoltSetGeometry(run.molt, CallOfPoint, &disc));
    PetscCall(MoltProjectFunction(run.molt, 0, 0, CallOfPoint, &solution, run.u));
    PetscCall(RunSteps(&run, 0.005, 20));
    PetscCall(RunError(&run, CallOfPoint, &solution, &error, NULL));
    CHECK(error < 1e-5, "damping on a %s: error %.1e", curved ? "disc" : "square", error);
    PetscCall(RunDestroy(&run));
  }
  PetscFunctionReturn(0);
}
