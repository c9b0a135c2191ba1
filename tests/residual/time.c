/* The order in time, against much shorter steps on the same grid, and PETSc's other integrators. */
#include "formulas.h"

static const double end = 0.1;

static PetscErrorCode Solve(Problem problem, int steps, Vec *u, double *error)
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(TSSetMaxTime(run.ts, end));
  PetscCall(TSSetTimeStep(run.ts, end / steps));
  PetscCall(TSSolve(run.ts, run.u));
  if (error) PetscCall(ErrorFrom(&run, problem.solution, error));
  PetscCall(PetscObjectReference((PetscObject)run.u));
  *u = run.u;
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode DistanceFrom(Vec reference, Problem problem, int steps, double *distance)
{
  Vec u;

  PetscFunctionBeginUser;
  PetscCall(Solve(problem, steps, &u, NULL));
  PetscCall(Distance(u, reference, distance));
  PetscCall(VecDestroy(&u));
  PetscFunctionReturn(0);
}

/* The reference is itself held to the exact solution, as far as the grid allows. */
static PetscErrorCode CheckOrder(Problem problem, double least)
{
  const char *const ways[] = {NULL, "rk104"};
  const int         steps[][2] = {{10, 40}, {32, 64}};
  double            error[2], inSpace;
  Vec               reference;

  PetscFunctionBeginUser;
  problem.dependsOn |= MOLT_DEPENDS_ON_T;
  PetscCall(Solve(problem, 320, &reference, &inSpace));
  for (int w = 0; w < COUNT(ways); w++) {
    problem.layout.integrator = ways[w];
    for (int fine = 0; fine < 2; fine++)
      PetscCall(DistanceFrom(reference, problem, steps[w][fine], &error[fine]));
    const double order = log(error[0] / error[1]) / log((double)steps[w][1] / steps[w][0]);

    CHECK(order >= least && inSpace < 0.05,
          "%s, %s: order %.2f, error %.1e in time and %.1e in space", problem.name, Way(&problem),
          order, error[1], inSpace);
  }
  PetscCall(VecDestroy(&reference));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckIntegrators(Problem problem)
{
  const struct {
    const char *options;
    double      tolerance;
  } ways[] = {{"-pc_type lu", 1e-4},
              {"-pc_type gamg -ksp_type gmres", 1e-4},
              {"-ts_type bdf", 1e-3},
              {"-ts_type bdf -pc_type lu", 1e-3},
              {"-ts_type bdf -pc_type gamg", 1e-3},
              {"-ts_type beuler", 1e-2},
              {"-ts_type cn -pc_type lu", 1e-3},
              {"-ts_type arkimex -ts_arkimex_fully_implicit -pc_type lu", 1e-4},
              {"-ts_adapt_type basic -ts_rtol 1e-5 -ts_atol 1e-5", 1e-4}};
  double distance;
  Vec    reference;

  PetscFunctionBeginUser;
  problem.dependsOn |= MOLT_DEPENDS_ON_T;
  PetscCall(Solve(problem, 80, &reference, NULL));
  for (int w = 0; w < COUNT(ways); w++) {
    problem.options = ways[w].options;
    PetscCall(DistanceFrom(reference, problem, 10, &distance));
    CHECK(distance < ways[w].tolerance, "%s, %s: %.1e from the default's short steps", problem.name,
          problem.options, distance);
  }
  PetscCall(VecDestroy(&reference));
  PetscFunctionReturn(0);
}

static double Slow(At at)
{
  return Medium(at) * (1 + at.t) / 10;
}

static double SlowOfU(At at)
{
  return MediumOfU(at) / 10;
}

static double Logistic(At at)
{
  return 3 * at.u * (1 - at.u);
}

PetscErrorCode RunTests(void)
{
  const Problem smooth[] = {
      {"a(x, t)", {2, {12}, .sides = "P"}, MovingRipples, .a = Slow, .capacity = Capacity},
      {"a(u) and a source",
       {1, {32}, .sides = "P"},
       MovingRipples,
       .a = SlowOfU,
       .source = Logistic,
       .dependsOn = MOLT_DEPENDS_ON_U},
  };
  const Problem driven[] = {
      {"driven ends", {1, {65}, .sides = "D"}, MovingSlant, .a = Medium},
      {"driven walls", {2, {13}, .sides = "D"}, MovingSlant, .a = Medium},
      {"driven fluxes", {2, {13}, .sides = "FNRU"}, MovingSlant, .q = 1},
      {"a driven curve", {2, {13}, .sides = "D"}, MovingSlant, .q = 1, .shape = Oval},
      {"a driven flux on a curve",
       {2, {13}, .sides = "D"},
       MovingSlant,
       .q = 1,
       .shape = Oval,
       .curve = 'F'},
  };
  const Problem mixed = {"a(u), drift and a source",
                         {2, {9}, .sides = "DNRU"},
                         MovingSlant,
                         .a = MediumOfU,
                         .capacity = Capacity,
                         .drift = Wind,
                         .source = Logistic,
                         .dependsOn = MOLT_DEPENDS_ON_U};

  PetscFunctionBeginUser;
  for (int p = 0; p < COUNT(smooth); p++) PetscCall(CheckOrder(smooth[p], 2.8));
  for (int p = 0; p < COUNT(driven); p++) PetscCall(CheckOrder(driven[p], 1.9));
  PetscCall(CheckIntegrators(mixed));
  PetscFunctionReturn(0);
}
