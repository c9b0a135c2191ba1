/* What counts as stable. */
#include "studies.h"

/* A symmetric wave operator keeps the energy. Any other may magnify noise for a while. */
static double AllowedGrowth(Problem problem)
{
  const Layout layout = problem.layout;

  return problem.c && layout.spacing == UNIFORM && !(layout.sides && strpbrk(layout.sides, "NR"))
             ? 1.05
             : 20;
}

/* The study's norm weighs u and u_t alike, so in it a wave grows by its frequency. */
static PetscErrorCode CheckStep(Run *run, Problem problem, double alphaH, Tally *tally)
{
  Findings findings;

  PetscFunctionBeginUser;
  PetscCall(SetResolution(run, alphaH));
  PetscCall(Examine(run, &findings));
  if (problem.c) PetscCall(WaveGrowth(run, &findings.growth));
  const bool quiet = findings.betaMax >= findings.beta && findings.growth < AllowedGrowth(problem);
  const bool stable = findings.radius <= 1 + 1e-9 && (quiet || problem.modesOnly);
  if (!stable)
    CHECK(false, "%s, alpha h = %.4g: radius 1 + %.2g, growth %.3g, beta %.4g of %.4g",
          Describe(problem), alphaH, findings.radius - 1, findings.growth, findings.beta,
          findings.betaMax);
  *tally = (Tally){tally->studies + 1, tally->unstable + !stable,
                   fmax(tally->radius, findings.radius), fmax(tally->growth, findings.growth)};
  PetscFunctionReturn(0);
}

PetscErrorCode CheckSteps(Problem problem, int count, const double alphaH[], Tally *tally)
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  for (int r = 0; r < count; r++) PetscCall(CheckStep(&run, problem, alphaH[r], tally));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

void Report(const char *what, Tally tally)
{
  CHECK(tally.studies > 0 && !tally.unstable,
        "%s: %d studies, %d unstable, radius at most %.12f, growth %.3g", what, tally.studies,
        tally.unstable, tally.radius, tally.growth);
}
