/* A velocity function is not stored, so a stage can find it other than planned. */
#include "functions.h"

enum {
  POINTS = 401
};

/* Starts from rest, and turns round at t = 1/4. */
static double Turning(double x, double y, double t)
{
  (void)y;
  return 8 * t * (1 - 4 * t) * sin(PETSC_PI * x);
}

/* Along a characteristic, log tan(pi x / 2) grows by pi times the integral of the amplitude. */
static double Turned(double x, double y, double t)
{
  const double stretch = exp(PETSC_PI * (4 * t * t - 32 * t * t * t / 3));

  (void)y;
  return sin(3 * atan2(sin(PETSC_PI * x / 2), stretch * cos(PETSC_PI * x / 2)));
}

/* Nothing enters, though sin(pi) is not quite zero. */
static PetscErrorCode CheckTurning(void)
{
  double error[2];

  PetscFunctionBeginUser;
  for (int fine = 0; fine < 2; fine++) {
    Equation equation = {{1, {POINTS}, .sides = "O"}, Turned, .velocity = {Turning}};
    Run      run;

    PetscCall(EquationCreate(&equation, &run));
    PetscCall(RunUntil(&run, fine ? 0.01 : 0.02, 0.4));
    PetscCall(RunError(&run, CallOfPoint, &equation.solution, &error[fine], NULL));
    PetscCall(RunDestroy(&run));
  }
  CHECK(error[1] < 1e-6 && error[0] > 7 * error[1],
        "a flow that starts from rest and turns: errors %.1e and %.1e", error[0], error[1]);
  PetscFunctionReturn(0);
}

/* Within each unit of time it is calm at first, and then the other way and twenty times as fast. */
static double Gusty(double x, double y, double t)
{
  (void)x, (void)y;
  return t - floor(t) < 0.4 ? 0.05 : -1;
}

static PetscErrorCode CheckGusts(void)
{
  Equation equation = {{1, {POINTS}, .sides = "P"}, Turned, .velocity = {Gusty}};
  Run      run;
  double   least = 0, most = 0;

  PetscFunctionBeginUser;
  PetscCall(EquationCreate(&equation, &run));
  PetscCall(SetNoise(run.da, run.u));
  PetscCall(RunWatchingRange(&run, 1, 20, &least, &most));
  CHECK(least > -1.5 && most < 1.5, "noise stays bounded in gusts within each step: %.2f to %.2f",
        least, most);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static double Rising(double x, double y, double t)
{
  (void)x, (void)y;
  return 1 + 0.2 * t;
}

static double Flat(double x, double y, double t)
{
  (void)x, (void)y, (void)t;
  return 1;
}

static double Nothing(double x, double y, double t)
{
  (void)x, (void)y, (void)t;
  return 0;
}

static double NoHamiltonian(double p, double q)
{
  (void)p, (void)q;
  return 0;
}

/* Beside a Hamiltonian, the speed is found before each stage. A slope at the inflow, facing a
   value, has the most to plan. */
static PetscErrorCode CheckPlanningLate(void)
{
  double sum[2];

  PetscFunctionBeginUser;
  for (int early = 0; early < 2; early++) {
    Equation equation = {{1, {100}, .sides = "ND"},
                         Flat,
                         .velocity = {Rising},
                         .boundary = Nothing,
                         .hamiltonian = early ? NoHamiltonian : NULL,
                         .q = 0.05,
                         .quadrature = MOLT_QUADRATURE_LINEAR};
    Run      run;

    PetscCall(EquationCreate(&equation, &run));
    PetscCall(RunSteps(&run, 1.5, 2));
    PetscCall(VecSum(run.u, &sum[early]));
    PetscCall(RunDestroy(&run));
  }
  CHECK(fabs(sum[0] / sum[1] - 1) < 1e-10,
        "it does not matter when a stage is planned again: %.12f and %.12f", sum[0], sum[1]);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckTurning());
  PetscCall(CheckGusts());
  PetscCall(CheckPlanningLate());
  PetscFunctionReturn(0);
}
