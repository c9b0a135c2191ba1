/* Noise stays bounded at every dt, in rough media and under strong anisotropy. */
#include "formulas.h"

static double ratio, angle;

/* Eigenvalues `ratio` and 1. */
static double Fibres(At at)
{
  const double e[] = {cos(angle), sin(angle), 0};

  return (at.i == at.j) + (ratio - 1) * e[at.i] * e[at.j];
}

static double Fibres3D(At at)
{
  const double e[] = {0.8 * cos(angle), 0.8 * sin(angle), 0.6};

  return (at.i == at.j) + (ratio - 1) * e[at.i] * e[at.j];
}

/* The largest factor by which the 2-norm has grown, on the way and at the end, over all steps. */
typedef struct {
  double peak, last, dt;
} Growth;

static PetscErrorCode Grow(Problem problem, double dt, Growth *growth)
{
  double first, size = 0;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(VecNorm(run.u, NORM_2, &first));
  for (int step = 0; step < 6 && size < 1e3 * first; step++) {
    PetscCall(RunSteps(&run, dt, 1));
    PetscCall(VecNorm(run.u, NORM_2, &size));
    if (!(size / first <= growth->peak)) growth->peak = size / first, growth->dt = dt;
  }
  if (!(size / first <= growth->last)) growth->last = size / first;
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckBounded(Problem problem, const char medium[])
{
  const char *const ways[] = {NULL, "rk104"};
  const double      steps[] = {1e-5, 1e-3, 0.1, 1e6};

  PetscFunctionBeginUser;
  for (int w = 0; w < COUNT(ways); w++) {
    Growth growth = {0, 0, 0};

    problem.layout.integrator = ways[w];
    for (int s = 0; s < COUNT(steps); s++) PetscCall(Grow(problem, steps[s], &growth));
    CHECK(growth.peak < 2 && growth.last <= 1,
          "%s, %dD, sides %s%s%.1s, %s: noise peaks at %.3g (dt = %g) and ends at most at %.3g",
          medium, problem.layout.dim, problem.layout.sides, problem.shape ? ", curve " : "",
          &problem.curve, Way(&problem), growth.peak, growth.dt, growth.last);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckRandomMedia(void)
{
  const double  contrasts[] = {1e2, 1e6};
  const Problem problems[] = {
      {.layout = {2, {17}, .sides = "D"}, .a = RandomMedium},
      {.layout = {2, {16}, .spacing = STRETCHED, .sides = "PPNR"}, .a = RandomMedium},
      {.layout = {2, {17}, .sides = "D"}, .a = RandomMedium, .shape = Oval, .curve = 'N'},
      {.layout = {3, {8}, .sides = "D"}, .a = RandomMedium},
      {.layout = {3, {7}, .sides = "NNPPFF"}, .a = RandomMedium},
  };
  char medium[64];

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(contrasts); c++)
    for (int p = 0; p < COUNT(problems); p++) {
      mediumContrast = contrasts[c];
      mediumSeed++;
      PetscCall(PetscSNPrintf(medium, sizeof medium, "contrast %g", mediumContrast));
      PetscCall(CheckBounded(problems[p], medium));
    }
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckTensors(double strength, double degrees)
{
  const Problem problems[] = {
      {.layout = {2, {11}, .sides = "D"}, .tensor = Fibres},
      {.layout = {2, {11}, .sides = "N"}, .tensor = Fibres},
      {.layout = {2, {11}, .sides = "R"}, .tensor = Fibres},
      {.layout = {2, {11}, .sides = "F"}, .tensor = Fibres},
      {.layout = {2, {12}, .sides = "P"}, .tensor = Fibres},
      {.layout = {2, {11}, .sides = "D"}, .tensor = Fibres, .shape = Oval, .curve = 'D'},
      {.layout = {2, {11}, .sides = "D"}, .tensor = Fibres, .shape = Oval, .curve = 'F'},
      {.layout = {3, {6}, .sides = "DDFFPP"}, .tensor = Fibres3D},
  };
  char medium[64];

  PetscFunctionBeginUser;
  ratio = strength;
  angle = degrees * PETSC_PI / 180;
  PetscCall(PetscSNPrintf(medium, sizeof medium, "%g:1 at %g degrees", ratio, degrees));
  for (int p = 0; p < COUNT(problems); p++) PetscCall(CheckBounded(problems[p], medium));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckRandomMedia());
  PetscCall(CheckTensors(10, 30));
  PetscCall(CheckTensors(1000, 5));
  PetscCall(CheckTensors(1000, 45));
  PetscCall(CheckTensors(1000, 112));
  PetscFunctionReturn(0);
}
