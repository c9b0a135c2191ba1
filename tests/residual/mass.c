/* A closed domain keeps the sum of volume times c u, whatever the data and the step. */
#include "formulas.h"

enum {
  STEPS = 4
};

static double Rough(At at)
{
  return 1 + Noise((unsigned long long)(1e4 * at.x[0] + 1e7 * at.x[1] + 1e10 * at.x[2]));
}

static PetscErrorCode GetWeights(const Problem *problem, Run *run, Vec weights)
{
  Vec capacity;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(weights, &capacity));
  PetscCall(Project(run, problem->capacity ? problem->capacity : One, capacity));
  PetscCall(MoltGetVolumes(run->molt, weights));
  PetscCall(VecPointwiseMult(weights, weights, capacity));
  PetscCall(VecDestroy(&capacity));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckResidualSum(Problem problem)
{
  double sum, size;
  Vec    weights, f;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(VecDuplicate(run.u, &weights));
  PetscCall(VecDuplicate(run.u, &f));
  PetscCall(GetWeights(&problem, &run, weights));
  PetscCall(TSComputeRHSFunction(run.ts, 0, run.u, f));
  PetscCall(VecPointwiseMult(f, f, weights));
  PetscCall(VecSum(f, &sum));
  PetscCall(VecNorm(f, NORM_1, &size));
  CHECK(fabs(sum) < 1e-14 * size, "%s: the residual sums to %.1e of its size", problem.name,
        sum / size);
  PetscCall(VecDestroy(&f));
  PetscCall(VecDestroy(&weights));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode Weigh(Problem problem, double dt, double *before, double *after)
{
  Vec weights;
  Run run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(VecDuplicate(run.u, &weights));
  PetscCall(GetWeights(&problem, &run, weights));
  PetscCall(VecDot(weights, run.u, before));
  PetscCall(RunSteps(&run, dt, STEPS));
  PetscCall(VecDot(weights, run.u, after));
  PetscCall(VecDestroy(&weights));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckKept(Problem problem, const char integrator[], double dt)
{
  double before, after;

  PetscFunctionBeginUser;
  problem.layout.integrator = integrator;
  PetscCall(Weigh(problem, dt, &before, &after));
  CHECK(fabs(after / before - 1) < 1e-12, "%s, %s, dt = %g: the mass changes by %.1e", problem.name,
        Way(&problem), dt, after / before - 1);
  PetscFunctionReturn(0);
}

/* Here the step cannot restore the mass, so this shows that the scheme itself keeps it. */
static PetscErrorCode CheckInflow(const char integrator[], double dt)
{
  Problem problem = {.layout = {2, {15}, .spacing = STRETCHED, .sides = "FFPP", integrator},
                     .initial = Rough,
                     .a = Medium,
                     .capacity = Capacity,
                     .drift = Wind,
                     .wall = 1};
  double  before, after;

  PetscFunctionBeginUser;
  PetscCall(Weigh(problem, dt, &before, &after));
  const double miss = (after - before - 2 * STEPS * dt) / after;

  CHECK(fabs(miss) < 1e-9, "two sides with a unit flux, %s, dt = %g: the mass is off by %.1e",
        Way(&problem), dt, miss);
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckVolume(Problem problem, double truth, double tolerance)
{
  double volume;
  Run    run;

  PetscFunctionBeginUser;
  problem.q = 1;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(MoltGetVolumes(run.molt, run.u));
  PetscCall(VecSum(run.u, &volume));
  CHECK(fabs(volume / truth - 1) < tolerance, "the volume of %s is off by %.1e", problem.name,
        volume / truth - 1);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckVolumes(void)
{
  const double  pi = PETSC_PI, r = 0.42;
  const Problem box = {"a box",
                       .layout = {3, {7}, .high = 2, .spacing = STRETCHED, .sides = "NNPPFF"}};
  const Problem disc = {
      "a disc", {2, {9}, .high = 2 * pi, .sides = "NNPP"}, .coordinates = MOLT_COORDINATES_POLAR};
  const Problem oval = {"an ellipse", {2, {33}, .sides = "D"}, .shape = Oval, .curve = 'N'};
  const Problem ball = {"a ball", {3, {17}, .sides = "D"}, .shape = Ball, .curve = 'N'};

  PetscFunctionBeginUser;
  PetscCall(CheckVolume(box, 8, 1e-14));
  PetscCall(CheckVolume(disc, 4 * pi * pi * pi, 1e-14));
  PetscCall(CheckVolume(oval, pi * r * r / sqrt(1.3 - 0.15 * 0.15), 2e-3));
  PetscCall(CheckVolume(ball, 4 * pi * r * r * r / 3, 2e-2));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const double steps[] = {1e-4, 0.1, 1e6};
  Problem      problems[] = {
           {"a rod", {1, {65}, .spacing = IRREGULAR, .sides = "N"}, .q = 1},
           {"a sphere", {1, {33}, .sides = "F"}, .a = Medium, .coordinates = MOLT_COORDINATES_SPHERICAL},
           {"a disc",
            {2, {9, 12}, .high = 2 * PETSC_PI, .sides = "NNPP"},
            .q = 1,
            .coordinates = MOLT_COORDINATES_POLAR},
           {"a rough medium",
            {2, {17}, .spacing = STRETCHED, .sides = "NNPP"},
            .a = RandomMedium,
            .capacity = Capacity},
           {"a tensor and drift", {2, {15}, .sides = "F"}, .tensor = FullTensor, .drift = Wind},
           {"a(u)", {2, {15}, .sides = "N"}, .a = MediumOfU, .dependsOn = MOLT_DEPENDS_ON_U},
           {"lap g(u) and a flux", {2, {15}, .sides = "PPFF"}, .potential = Cubic, .flux = HalfSquare},
           {"fourth order", {2, {15}, .sides = "NNPP"}, .a = Medium, .stencilOrder = 4},
           {"a cube", {3, {8}, .sides = "FFPPFF"}, .a = Medium, .drift = Wind},
           {"an ellipse",
            {2, {19}, .sides = "D"},
            .a = Medium,
            .capacity = Capacity,
            .shape = Oval,
            .curve = 'N'},
           {"a channel",
            {2, {18}, .sides = "PPFF"},
            .tensor = FullTensor,
            .drift = Wind,
            .shape = Channel,
            .curve = 'F'},
           {"a ball", {3, {9}, .sides = "D"}, .q = 1, .shape = Ball, .curve = 'N'},
  };

  PetscFunctionBeginUser;
  PetscCall(CheckVolumes());
  for (int s = 0; s < 2; s++) {
    PetscCall(CheckInflow(NULL, steps[s]));
    PetscCall(CheckInflow("rk104", steps[s]));
  }
  for (int p = 0; p < COUNT(problems); p++) {
    problems[p].initial = Rough;
    PetscCall(CheckResidualSum(problems[p]));
    for (int s = 0; s < COUNT(steps); s++) {
      PetscCall(CheckKept(problems[p], NULL, steps[s]));
      PetscCall(CheckKept(problems[p], "rk104", steps[s]));
    }
  }
  PetscFunctionReturn(0);
}
