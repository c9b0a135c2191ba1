/* In the solver's own time stepping, noise stays bounded at 0.98 of a reported limit and grows at
   1.05 of it. */
#include "studies.h"

enum {
  STEPS = 1000
};

/* The most that |u| reaches, over its initial value; the run ends once that is clearly large. */
static PetscErrorCode Peak(Problem problem, double beta, double dt, double *peak)
{
  double start, size = 1;
  Run    run;

  PetscFunctionBeginUser;
  problem.beta = beta;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(SetNoise(run.da, run.u));
  if (problem.c) PetscCall(VecStrideSet(run.u, 1, 0));
  PetscCall(VecStrideNorm(run.u, 0, NORM_2, &start));
  *peak = 0;
  for (int step = 0; step < STEPS && *peak < 1e6 && size > 1e-30; step += 10) {
    PetscCall(RunSteps(&run, dt, 10));
    PetscCall(VecStrideNorm(run.u, 0, NORM_2, &size));
    *peak = fmax(*peak, size / start);
  }
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSharp(Problem problem, double alphaH)
{
  Findings findings;
  double   below, above;

  PetscFunctionBeginUser;
  problem.beta = 1;
  PetscCall(StudyAt(problem, alphaH, &findings));
  PetscCall(Peak(problem, 0.98 * findings.betaMax, 0.98 * findings.dtMax, &below));
  PetscCall(Peak(problem, 1.05 * findings.betaMax, 1.05 * findings.dtMax, &above));
  CHECK(below < 10 && above >= 1e6, "%s: at 0.98 of %.4f noise peaks at %.2g, and at 1.05 at %.2g",
        Describe(problem), findings.betaMax, below, above);
  PetscFunctionReturn(0);
}

PetscErrorCode RunStudies(void)
{
  const char *const walls[] = {"P", "D", "N", "R"}, *const flows[] = {"P", "DO", "NO"};
  const char *const integrators[] = {"rk33", "rk104"};

  PetscFunctionBeginUser;
  for (int dim = 1; dim <= 2; dim++)
    for (int s = 0; s < COUNT(walls); s++) {
      Layout layout = {
          dim, {dim == 1 ? 48 : 12}, .sides = walls[s], .integrator = integrators[dim - 1]};

      PetscCall(CheckSharp((Problem){layout, .q = 1}, 0.3));
      PetscCall(CheckSharp((Problem){layout, .c = 1}, 0.3));
      PetscCall(CheckSharp((Problem){layout, .v = 1, .q = 0.1}, 0.3));
      if (s >= COUNT(flows)) continue;
      layout.sides = flows[s];
      PetscCall(CheckSharp((Problem){layout, .v = 1}, 0.3));
    }
  PetscCall(CheckSharp((Problem){{1, {48}, .spacing = STRETCHED}, .q = 1}, 1));
  PetscCall(CheckSharp((Problem){{2, .points = {16}}, .q = 1, .radius = 0.42}, 0.3));
  PetscCall(CheckSharp((Problem){{2, .points = {16}}, .c = 1, .radius = 0.42}, 0.3));
  PetscCall(CheckSharp((Problem){{2, {40}, .sides = "DNND"}, .q = 1}, 0.5)); /* matrix-free */
  PetscFunctionReturn(0);
}
