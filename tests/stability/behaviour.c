/* What a study promises beyond its figures: errors, frozen states, and no side effects. */
#include "functions.h"
#include "studies.h"

static PetscErrorCode TestFailedSolveIsAnError(void)
{
  const char *const options[] = {"-eps_type", "krylovschur", "-eps_max_it", "1",
                                 "-eps_ncv",  "4",           "-eps_tol",    "1e-13"};
  Problem           problem = {{1, {64}, .sides = "P"}, .v = 1};
  MoltStability     study;
  Run               run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(SetResolution(&run, 1));
  for (int i = 0; i < COUNT(options); i += 2)
    PetscCall(PetscOptionsSetValue(NULL, options[i], options[i + 1]));
  CHECK_ERROR(MoltStabilityCreate(run.molt, run.ts, NULL, &study), "did not converge");
  CHECK(!study, "and leaves no study");
  for (int i = 0; i < COUNT(options); i += 2) PetscCall(PetscOptionsClearValue(NULL, options[i]));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode TestBadInput(void)
{
  Problem empty = {.layout = {1, .points = {16}}},
          nonlinear = {{1, .points = {16}}, .v = 1, .form = FLUX};
  MoltStability study;
  Run           run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&empty, &run));
  CHECK_ERROR(MoltStabilityCreate(run.molt, run.ts, NULL, &study), "does not depend on u");
  CHECK_ERROR(MoltStabilityCreate(NULL, run.ts, NULL, &study), "needs a Molt");
  CHECK_ERROR(MoltStabilityGetLimit(NULL, NULL, NULL), "Not a stability study");
  PetscCall(RunDestroy(&run));

  PetscCall(ProblemCreate(&nonlinear, &run));
  CHECK_ERROR(MoltStabilityCreate(run.molt, run.ts, NULL, &study), "needs a state");
  PetscCall(VecSet(run.u, NAN));
  CHECK_ERROR(MoltStabilityCreate(run.molt, run.ts, run.u, &study), "NaN");
  PetscCall(VecSet(run.u, 1));
  PetscCall(TSSetType(run.ts, TSBEULER));
  CHECK_ERROR(MoltStabilityCreate(run.molt, run.ts, run.u, &study), "explicit");
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static double Cube(double u)
{
  return u * u * u;
}
static double Eikonal(double p, double q)
{
  return (p + 2) * (p + 2) / 2 + q;
}
static double Two(double x, double y, double t)
{
  (void)x, (void)y, (void)t;
  return 2;
}
static double Hump(double x, double y, double t)
{
  (void)y;
  return 1 + sin(2 * PETSC_PI * (x - t)) / 2;
}

/* About u = 2, each equation is a linear one. */
static PetscErrorCode CheckFrozen(const char *name, Equation equation, Problem linear)
{
  Findings frozen, expected;
  Run      run;

  PetscFunctionBeginUser;
  equation.layout = linear.layout = (Layout){1, {24}, .sides = "P", .serial = true};
  equation.solution = Two;
  PetscCall(EquationCreate(&equation, &run));
  PetscCall(MoltSetOrder(run.molt, 3));
  PetscCall(MoltSetAlpha(run.molt, 10));
  PetscCall(Examine(&run, &frozen));
  PetscCall(RunDestroy(&run));
  PetscCall(ProblemCreate(&linear, &run));
  PetscCall(MoltSetOrder(run.molt, 3));
  PetscCall(MoltSetAlpha(run.molt, 10));
  PetscCall(Examine(&run, &expected));
  PetscCall(RunDestroy(&run));
  CHECK(fabs(frozen.dtMax / expected.dtMax - 1) < 1e-3,
        "%s: the longest step is %.6g, and the linear equation's %.6g", name, frozen.dtMax,
        expected.dtMax);
  PetscFunctionReturn(0);
}

static PetscErrorCode Growth(PetscInt n, PetscReal t, const PetscReal *const x[],
                             const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)t, (void)x, (void)ctx;
  for (PetscInt i = 0; i < n; i++) value[i] = u[i] * (1 - u[i]);
  return 0;
}

static PetscErrorCode TestUnstableEquation(void)
{
  Problem  problem = {{1, {16}, .sides = "N", .serial = true}, .q = 1};
  Findings findings;
  Run      run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(MoltSetSource(run.molt, 0, Growth, NULL));
  PetscCall(TSSetTimeStep(run.ts, 0.01));
  PetscCall(Examine(&run, &findings));
  CHECK(findings.betaMax == 0 && fabs(findings.radius - exp(0.01)) < 1e-8,
        "u (1 - u) grows from 0 by %.8f a step, so no beta is stable", findings.radius);
  PetscCall(VecSet(run.u, 1));
  PetscCall(Examine(&run, &findings));
  CHECK(findings.betaMax > findings.beta && fabs(findings.radius - exp(-0.01)) < 1e-8,
        "and decays toward 1 by %.8f", findings.radius);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* Above the periodic limit, 4.31, a packet grows until it leaves. No eigenvalue shows that. */
static PetscErrorCode TestGrowthOfPowers(void)
{
  Findings findings;

  PetscFunctionBeginUser;
  PetscCall(StudyAt((Problem){{1, {120}, .sides = "DO", .serial = true}, .v = 1, .beta = 5.2}, 1,
                    &findings));
  CHECK(findings.radius < 1 && findings.growth > 100 && findings.betaMax < findings.beta,
        "an inflow at beta = %.1f: radius %.3f, but growth %.3g, so the limit is %.3f",
        findings.beta, findings.radius, findings.growth, findings.betaMax);
  PetscFunctionReturn(0);
}

static PetscErrorCode StudyAfterStep(TS ts)
{
  Findings findings;
  Run     *run;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &run));
  PetscCall(Examine(run, &findings));
  CHECK(findings.betaMax > findings.beta, "during a solve: beta %.3f of %.3f", findings.beta,
        findings.betaMax);
  PetscFunctionReturn(0);
}

static PetscErrorCode TestSolveIsUndisturbed(void)
{
  Equation equation = {{1, {20}, .serial = true}, .solution = Hump, .flux = HalfSquare, .q = 0.05};
  double   difference;
  Run      plain, watched;

  PetscFunctionBeginUser;
  PetscCall(EquationCreate(&equation, &plain));
  PetscCall(EquationCreate(&equation, &watched));
  PetscCall(TSSetApplicationContext(watched.ts, &watched));
  PetscCall(TSSetPostStep(watched.ts, StudyAfterStep));
  PetscCall(RunSteps(&plain, 0.05, 3));
  PetscCall(RunSteps(&watched, 0.05, 3));
  PetscCall(VecAXPY(plain.u, -1, watched.u));
  PetscCall(VecNorm(plain.u, NORM_INFINITY, &difference));
  CHECK(difference < 1e-13, "studies between its steps change a solve by %g", difference);
  PetscCall(RunDestroy(&plain));
  PetscCall(RunDestroy(&watched));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSameOnOneRank(const char *solver)
{
  Problem  problem = {{2, {9, 8}, .spacing = STRETCHED, .sides = "DNRD"}, .q = 1};
  Findings parallel, serial;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsSetValue(NULL, "-eps_type", solver));
  PetscCall(StudyAt(problem, 0.5, &parallel));
  problem.layout.serial = true;
  PetscCall(StudyAt(problem, 0.5, &serial));
  PetscCall(PetscOptionsClearValue(NULL, "-eps_type"));
  CHECK(fabs(parallel.betaMax - serial.betaMax) + fabs(parallel.radius - serial.radius) < 1e-8,
        "%s gives the limit %.10f on all ranks and %.10f on one", solver, parallel.betaMax,
        serial.betaMax);
  PetscFunctionReturn(0);
}

PetscErrorCode RunStudies(void)
{
  PetscFunctionBeginUser;
  PetscCall(TestFailedSolveIsAnError());
  PetscCall(TestBadInput());
  PetscCall(CheckFrozen("flux", (Equation){.flux = HalfSquare}, (Problem){.v = 2}));
  PetscCall(CheckFrozen("nonlinear diffusion", (Equation){.potential = Cube}, (Problem){.q = 12}));
  PetscCall(CheckFrozen("Hamiltonian", (Equation){.hamiltonian = Eikonal}, (Problem){.v = 2}));
  PetscCall(TestUnstableEquation());
  PetscCall(TestGrowthOfPowers());
  PetscCall(TestSolveIsUndisturbed());
  PetscCall(CheckSameOnOneRank("lapack"));
  PetscCall(CheckSameOnOneRank("krylovschur"));
  PetscFunctionReturn(0);
}
