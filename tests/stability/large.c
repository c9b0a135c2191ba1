/* A large problem is answered without a matrix, and alike on one rank and on several. */
#include "studies.h"

/* The modes are products of sines: the slowest sets the radius, and the fastest the limit. */
PetscErrorCode RunStudies(void)
{
  Problem  problem = {{2, {128}, .integrator = "rk33"}, .q = 1, .order = 3};
  Findings parallel, serial, line;

  PetscFunctionBeginUser;
  PetscCall(StudyAt(problem, 0.5, &parallel));
  problem.layout.serial = true;
  PetscCall(StudyAt(problem, 0.5, &serial));
  CHECK(!parallel.complete && !serial.complete, "128 x 128 points are answered matrix-free");
  CHECK(fabs(parallel.betaMax - serial.betaMax) < 1e-8 &&
            fabs(parallel.radius - serial.radius) < 1e-8,
        "the limits on all ranks and on one differ by %.1e, and the radii by %.1e",
        parallel.betaMax - serial.betaMax, parallel.radius - serial.radius);

  const double decay = exp(-2 * PetscSqr(PETSC_PI) * serial.beta / PetscSqr(0.5 * 127));
  CHECK(fabs(serial.radius - decay) < 1e-6, "the radius is %.8f, and the equation's decay %.8f",
        serial.radius, decay);
  problem.layout.dim = 1;
  PetscCall(StudyAt(problem, 0.5, &line));
  CHECK(line.complete && fabs(2 * serial.betaMax / line.betaMax - 1) < 0.002,
        "the limit, %.6f, is half that of a line's whole spectrum, %.6f", serial.betaMax,
        line.betaMax);
  PetscFunctionReturn(0);
}
