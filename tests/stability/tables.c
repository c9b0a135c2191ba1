/* The two tables of docs/stability.md. Each entry is the least limit over a sweep of resolutions,
   which takes minutes, so only those that decide most entries are tried here. */
#include "published.h"
#include "studies.h"

static const char page[] = "docs/stability.md";

/* Advection has a critical wavelength. The others are bounded by the shortest wave. */
static PetscErrorCode LeastLimit(Problem problem, double *least)
{
  const double resolutions[] = {1e-3, 0.1, 0.3};
  Findings     findings;

  PetscFunctionBeginUser;
  *least = INFINITY;
  problem.beta = 1;
  for (int r = 0; r < (problem.v && problem.layout.dim == 1 ? COUNT(resolutions) : 1); r++) {
    PetscCall(StudyAt(problem, resolutions[r], &findings));
    *least = fmin(*least, findings.betaMax);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckIntegrator(const char row[], const char integrator[], int stages)
{
  const Problem columns[] = {
      {.v = 1, .order = 1}, {.v = 1, .order = 2},           {.v = 1, .order = 3},
      {.q = 1, .order = 1}, {.q = 1, .order = 2},           {.q = 1, .order = 3},
      {.q = 1, .order = 4}, {.q = 1, .order = 6},           {.c = 1, .order = 3},
      {.c = 1, .order = 4}, {.v = 1, .q = 1e-4, .order = 3}};

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(columns); c++) {
    Problem problem = columns[c];
    double  limit;

    problem.layout = (Layout){1, {problem.v ? 64 : 16}, .sides = "P", .integrator = integrator};
    problem.stages = stages;
    PetscCall(LeastLimit(problem, &limit));
    CheckPublished(A_LIMIT, limit, page, c, "| %s |", row);
  }
  PetscFunctionReturn(0);
}

/* The mean over the terms, at a step so long that no alpha is capped. */
static PetscErrorCode DefaultBeta(Problem problem, double *mean)
{
  int terms = 0;
  Run run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(RunSteps(&run, 1e6, 1));
  *mean = 0;
  for (MoltTerm term = MOLT_TERM_ADVECTION; term <= MOLT_TERM_WAVE; term++) {
    double beta;

    PetscCall(MoltGetParameters(run.molt, 0, term, 0, NULL, NULL, &beta));
    *mean += beta;
    terms += beta > 0;
  }
  *mean /= terms;
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckDomain(const char row[], Layout layout, double radius)
{
  const Problem columns[] = {{.v = 1}, {.q = 1}, {.c = 1}, {.v = 1, .q = 1e-4}};
  int           index = 0;

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(columns); c++) {
    Problem problem = columns[c];
    double  limit, beta = NAN;

    if (radius && problem.v) continue;
    problem.layout = layout;
    problem.robin = 1;
    problem.radius = radius;
    PetscCall(LeastLimit(problem, &limit));
    CheckPublished(A_LIMIT, limit, page, index++, "| %s | %dD |", row, layout.dim);
    PetscCall(DefaultBeta(problem, &beta));
    CheckPublished(A_VALUE, beta, page, index++, "| %s | %dD |", row, layout.dim);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode RunStudies(void)
{
  const char *const names[] = {"periodic", "Dirichlet", "Neumann", "Robin"};
  const char *const sides[] = {"P", "D", "N", "R"};
  const int         points[] = {64, 14, 6};

  PetscFunctionBeginUser;
  PetscCall(CheckIntegrator("Euler", MOLT_TSSSPEULER, 0));
  PetscCall(CheckIntegrator("rks2, 2 stages", TSSSPRKS2, 2));
  PetscCall(CheckIntegrator("rks2, 5 stages", TSSSPRKS2, 5));
  PetscCall(CheckIntegrator("rk33", MOLT_TSSSPRK33, 0));
  PetscCall(CheckIntegrator("rks3, 4 stages", TSSSPRKS3, 4));
  PetscCall(CheckIntegrator("rks3, 9 stages", TSSSPRKS3, 9));
  PetscCall(CheckIntegrator("rk104", TSSSPRK104, 0));
  PetscCall(CheckIntegrator("diffusive", MOLT_TSDIFFUSIVE, 0));
  PetscCall(CheckIntegrator("classical RK4", TSRK4, 0));
  for (int dim = 1; dim <= 3; dim++)
    for (int s = 0; s < COUNT(sides); s++)
      PetscCall(CheckDomain(names[s], (Layout){dim, {points[dim - 1]}, .sides = sides[s]}, 0));
  PetscCall(CheckDomain("Dirichlet, cells growing 4:1",
                        (Layout){1, {points[0]}, .spacing = STRETCHED}, 0));
  PetscCall(CheckDomain("disc", (Layout){2, .points = {points[1]}}, sqrt(0.2)));
  PetscFunctionReturn(0);
}
