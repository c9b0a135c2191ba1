/* The residual form inside an application: what it costs, when it turns to multigrid, and how it
   takes hooks, rejected steps and the application's own terms. */
#include "formulas.h"

static const Problem driven = {.layout = {2, {13}, .sides = "DNRU"},
                               MovingSlant,
                               .a = Medium,
                               .drift = Wind,
                               .source = Decay,
                               .dependsOn = MOLT_DEPENDS_ON_T};

static int allocations, strings;
static PetscErrorCode (*allocate)(size_t, PetscBool, int, const char[], const char[], void **);

static PetscErrorCode CountAllocation(size_t size, PetscBool clear, int line, const char function[],
                                      const char file[], void **result)
{
  if (strcmp(function, "PetscStrallocpy") == 0) strings++;
  else allocations++;
  return allocate(size, clear, line, function, file, result);
}

/* Under rosw PETSc itself copies one string a step, as SNESComputeJacobian() reads its options. */
static PetscErrorCode CheckNoAllocation(Problem problem)
{
  Run run;

  PetscFunctionBeginUser;
  problem.solver = MOLT_STAGE_SOLVER_KERNELS;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(RunSteps(&run, 0.01, 2));
  allocations = strings = 0;
  allocate = PetscTrMalloc;
  PetscTrMalloc = CountAllocation;
  for (int step = 1; step <= 3; step++) {
    PetscCall(TSSetTimeStep(run.ts, 0.01 * step));
    PetscCall(TSStep(run.ts));
  }
  PetscTrMalloc = allocate;
  CHECK(allocations == 0 && strings <= (problem.layout.integrator ? 0 : 3),
        "%s: %d allocations and %d strings in 3 steps", Way(&problem), allocations, strings);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static int evaluations;

static double Counted(At at)
{
  evaluations++;
  return at.i == at.j ? Medium(at) : 0.1;
}

static PetscErrorCode CheckEvaluatedOnce(const char integrator[])
{
  Problem problem = {.layout = {2, {13}, .sides = "DNRF", integrator},
                     .forcing = Counted,
                     .tensor = Counted,
                     .capacity = Counted,
                     .drift = Counted,
                     .velocity = Counted};
  Run     run;

  PetscFunctionBeginUser;
  evaluations = 0;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(RunSteps(&run, 0.01, 1));
  const int first = evaluations;

  PetscCall(RunSteps(&run, 0.01, 2));
  PetscCall(RunSteps(&run, 10, 2));
  CHECK(first > 0 && evaluations == first, "%s: %d values of x alone in the first step, %d later",
        Way(&problem), first, evaluations - first);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static double SlowSlant(At at)
{
  at.t /= 1e4;
  return MovingSlant(at);
}

static PetscErrorCode CheckHandOver(Problem problem, double dt, bool expected)
{
  PetscInt count;
  double   error = 0;
  Run      run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(RunSteps(&run, dt, 10));
  PetscCall(MoltGetMultigridSteps(run.molt, &count));
  if (problem.solution) PetscCall(ErrorFrom(&run, problem.solution, &error));
  else PetscCall(VecNorm(run.u, NORM_INFINITY, &error));
  CHECK((count > 0) == expected && error < 0.01, "%s: %d of 10 steps by multigrid, error %.1e",
        problem.name, (int)count, error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckHandOvers(void)
{
  const Problem smooth = {"a smooth problem",
                          {2, {24}, .sides = "P"},
                          MovingRipples,
                          .a = Medium,
                          .dependsOn = MOLT_DEPENDS_ON_T};
  const Problem slow = {"very slow forcing",
                        {2, {17}, .sides = "D"},
                        SlowSlant,
                        .a = Medium,
                        .dependsOn = MOLT_DEPENDS_ON_T};
  const Problem rough = {"a rough 3D medium", {3, {9}, .sides = "D"}, .a = RandomMedium};

  PetscFunctionBeginUser;
  PetscCall(CheckHandOver(smooth, 1e-3, false));
  PetscCall(CheckHandOver(slow, 500, true));
  PetscCall(CheckHandOver(rough, 0.01, true));
  PetscFunctionReturn(0);
}

static PetscErrorCode CallRHS(TS ts, PetscReal t)
{
  Vec u, other, f;

  PetscFunctionBeginUser;
  PetscCall(TSGetSolution(ts, &u));
  PetscCall(VecDuplicate(u, &f));
  PetscCall(VecDuplicate(u, &other));
  PetscCall(VecAXPBY(other, 1.5, 0, u));
  PetscCall(TSComputeRHSFunction(ts, t, other, f));
  PetscCall(VecDestroy(&other));
  PetscCall(VecDestroy(&f));
  PetscFunctionReturn(0);
}

static PetscErrorCode CallAfterStage(TS ts, PetscReal t, PetscInt stage, Vec *values)
{
  (void)stage, (void)values;
  return CallRHS(ts, t);
}

static PetscErrorCode CallFromHooks(Run *run)
{
  PetscCall(TSSetPreStage(run->ts, CallRHS));
  PetscCall(TSSetPostStage(run->ts, CallAfterStage));
  PetscCall(RunSteps(run, 0.04, 2));
  return RunSteps(run, 0.0025, 3);
}

static PetscErrorCode Shorten(TS ts)
{
  PetscInt step;

  PetscCall(TSGetStepNumber(ts, &step));
  return TSSetTimeStep(ts, step < 2 ? 0.04 : 0.0025);
}

static PetscErrorCode ShortenInHook(Run *run)
{
  PetscCall(TSSetPreStep(run->ts, Shorten));
  return RunSteps(run, 1, 5);
}

/* From the third step on. PETSc then tries a quarter of the step. */
static PetscErrorCode RefuseLongSteps(TS ts, PetscReal t, Vec u, PetscBool *accept)
{
  PetscInt  step;
  PetscReal dt;

  (void)t, (void)u;
  PetscCall(TSGetStepNumber(ts, &step));
  PetscCall(TSGetTimeStep(ts, &dt));
  *accept = (PetscBool)(step < 2 || dt < 0.005);
  return 0;
}

static PetscErrorCode Reject(Run *run)
{
  PetscCall(TSSetFunctionDomainError(run->ts, RefuseLongSteps));
  return RunSteps(run, 0.04, 5);
}

static PetscErrorCode RollBack(Run *run)
{
  PetscCall(RunSteps(run, 0.04, 2));
  PetscCall(TSSetTimeStep(run->ts, 0.5));
  PetscCall(TSStep(run->ts));
  PetscCall(TSRollBack(run->ts));
  return RunSteps(run, 0.0025, 3);
}

static PetscErrorCode CheckNoTrace(Problem    problem, PetscErrorCode (*interfere)(Run *),
                                   const char name[])
{
  Problem problems[2] = {problem, problem};
  Run     runs[2];
  double  distance;

  PetscFunctionBeginUser;
  for (int r = 0; r < 2; r++) {
    problems[r].solver = MOLT_STAGE_SOLVER_KERNELS;
    PetscCall(ProblemCreate(&problems[r], &runs[r]));
  }
  PetscCall(RunSteps(&runs[0], 0.04, 2));
  PetscCall(RunSteps(&runs[0], 0.0025, 3));
  PetscCall(interfere(&runs[1]));
  PetscCall(Distance(runs[0].u, runs[1].u, &distance));
  CHECK(distance < 1e-12, "%s: %s leave no trace: %.1e", Way(&problem), name, distance);
  for (int r = 0; r < 2; r++) PetscCall(RunDestroy(&runs[r]));
  PetscFunctionReturn(0);
}

/* The application's own term is Decay, which Molt is then not told of. */
static PetscErrorCode OwnTerms(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  PetscCall(VecAXPBY(f, Decay((At){.u = 1}), 0, u));
  return MoltAddRHS(ctx, ts, t, u, f);
}

static PetscErrorCode CheckOwnTerms(Problem problem)
{
  Problem problems[2] = {problem, problem};
  Run     runs[2];
  double  distance;

  PetscFunctionBeginUser;
  for (int r = 0; r < 2; r++) PetscCall(ProblemCreate(&problems[r], &runs[r]));
  PetscCall(MoltSetSource(runs[1].molt, 0, NULL, NULL));
  PetscCall(TSSetRHSFunction(runs[1].ts, NULL, OwnTerms, runs[1].molt));
  for (int r = 0; r < 2; r++) PetscCall(RunSteps(&runs[r], 0.002, 20));
  PetscCall(Distance(runs[0].u, runs[1].u, &distance));
  CHECK(distance < 1e-5, "%s: a source through MoltAddRHS() differs by %.1e", Way(&problem),
        distance);
  for (int r = 0; r < 2; r++) PetscCall(RunDestroy(&runs[r]));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const char *const ways[] = {NULL, "rk104"};

  PetscFunctionBeginUser;
  for (int w = 0; w < COUNT(ways); w++) {
    Problem problem = driven;

    problem.layout.integrator = ways[w];
    PetscCall(CheckEvaluatedOnce(ways[w]));
    PetscCall(CheckNoTrace(problem, CallFromHooks, "calls from the hooks"));
    PetscCall(CheckNoTrace(problem, ShortenInHook, "steps set in a hook"));
    PetscCall(CheckNoTrace(problem, Reject, "rejected steps"));
    PetscCall(CheckNoTrace(problem, RollBack, "steps that are rolled back"));
    PetscCall(CheckOwnTerms(problem));
    PetscCall(CheckNoAllocation(problem));
    problem.shape = Hole;
    PetscCall(CheckNoAllocation(problem));
  }
  PetscCall(CheckHandOvers());
  PetscFunctionReturn(0);
}
