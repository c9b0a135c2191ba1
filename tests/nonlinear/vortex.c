/* A circle in the vortex flow, on 256^2 points to T = 1, against traced characteristics. */
#include "functions.h"
#include "published.h"

enum {
  POINTS = 256,
  TRACE_STEPS = 40
};

static const double radius = 0.15;

/* The grid starts at (-0.5, -0.5) and the domain at (-0.5, -0.25). */
static double Across(double x, double y, double t)
{
  (void)t;
  return -PetscSqr(sin(PETSC_PI * x)) * sin(2 * PETSC_PI * (y + 0.25));
}

static double Up(double x, double y, double t)
{
  (void)t;
  return PetscSqr(sin(PETSC_PI * (y + 0.25))) * sin(2 * PETSC_PI * x);
}

/* Follows the flow back to time 0 by the classical Runge-Kutta method. The circle stays in the unit
   square, so only the sign matters outside it. */
static double Traced(double x, double y, double t)
{
  const double dt = -t / TRACE_STEPS, reach[4] = {0, 0.5, 0.5, 1}, weight[4] = {1, 2, 2, 1};

  for (int step = 0; step < TRACE_STEPS && t > 0 && x > 0 && x < 1 && y > -0.25 && y < 0.75;
       step++) {
    double v[2] = {0, 0}, move[2] = {0, 0};

    for (int s = 0; s < 4; s++) {
      const double at[2] = {x + dt * reach[s] * v[0], y + dt * reach[s] * v[1]};

      v[0] = Across(at[0], at[1], 0);
      v[1] = Up(at[0], at[1], 0);
      for (int d = 0; d < 2; d++) move[d] += dt * weight[s] * v[d] / 6;
    }
    x += move[0];
    y += move[1];
  }
  return hypot(x - 0.5, y + 0.25 - 0.75) - radius;
}

/* The share of the disc's area that ends on the wrong side of the contour, with dt = cells h. */
static PetscErrorCode WrongShare(MoltQuadratureType quadrature, double cells, double *share)
{
  const double  h = 2.0 / POINTS;
  Equation      equation = {{2, {POINTS}, .low = -0.5, .high = 1.5, .sides = "P"},
                            Traced,
                            .velocity = {Across, Up},
                            .quadrature = quadrature};
  const double *u, *exact;
  double        wrong = 0;
  Vec           truth;
  Run           run;

  PetscFunctionBeginUser;
  PetscCall(EquationCreate(&equation, &run));
  PetscCall(MoltSetSteady(run.molt, 0, MOLT_TERM_ADVECTION, PETSC_TRUE));
  PetscCall(RunUntil(&run, cells * h, 1));
  PetscCall(VecDuplicate(run.u, &truth));
  PetscCall(MoltProjectFunction(run.molt, 0, 1, CallOfPoint, &equation.solution, truth));
  PetscCall(VecGetArrayRead(run.u, &u));
  PetscCall(VecGetArrayRead(truth, &exact));
  for (int i = 0; i < POINTS * POINTS; i++) wrong += (u[i] < 0) != (exact[i] < 0);
  PetscCall(VecRestoreArrayRead(run.u, &u));
  PetscCall(VecRestoreArrayRead(truth, &exact));
  *share = wrong * h * h / (PETSC_PI * radius * radius);
  PetscCall(VecDestroy(&truth));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  double share;

  PetscFunctionBeginUser;
  PetscCall(WrongShare(MOLT_QUADRATURE_DEFAULT, 2, &share));
  CHECK(share < 0.04, "linear rule: %.1f%% is on the wrong side", 100 * share);
  PetscCall(WrongShare(MOLT_QUADRATURE_WENO, 2, &share));
  CHECK(share < 0.04, "WENO and the filter: %.1f%% is on the wrong side", 100 * share);
  PetscCall(WrongShare(MOLT_QUADRATURE_DEFAULT, 1, &share));
  CheckPublished(AN_ERROR, 100 * share, "docs/nonlinear.md", 2, "| %d² | 1 |", POINTS);
  PetscFunctionReturn(0);
}
