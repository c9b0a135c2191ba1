/* The shell's eigenvalues give the limits that the paper and the Fourier symbols do. */
#include "studies.h"

/* 0 is no stable beta, and NAN no claim. */
static const struct {
  const char *integrator;
  int         stages;
  double      advection[3], diffusion, wave; /* beta by k; k beta; sqrt(k) beta */
} table[] = {
    {"euler", 0, {2, 0, 0}, 2, 0},
    {"rks2", 2, {2, 1, NAN}, 2, 0},
    {"rks2", 5, {8, 3.421, NAN}, 8.338, 0},
    {"rk33", 0, {2.513, 1.256, 1.243}, 2.513, 1.7320508},
    {"rks3", 4, {4, 1.926, 1.823}, 5.149, 2.156},
    {"rks3", 9, {12, 5.139, 4.324}, 13.290, 4.118},
    {"rk104", 0, {12, 5.137, 4.310}, 13.917, 4.921},
};

/* The paper's integrator for each k, and its limits. */
static const struct {
  const char *integrator;
  int         stages;
  double      advection, diffusion, both;
} paper[] = {{"euler", 0, 2, 2, 1}, {"rks2", 2, 1, 1, 0.5}, {"rk33", 0, 1.243, 0.8375, 0.4167}};

static Problem Periodic(const char *integrator, int stages, int order)
{
  return (Problem){{1, {64}, .sides = "P", .integrator = integrator},
                   .order = order,
                   .stages = stages,
                   .beta = 1};
}

/* Diffusion and waves are bounded by the shortest wave, as alpha h -> 0. Advection has a critical
   wavelength, which some mode of the line must come close to. */
static PetscErrorCode LeastLimit(Problem problem, double *least)
{
  const int samples = problem.v ? 12 : 2;
  Findings  findings;

  PetscFunctionBeginUser;
  *least = INFINITY;
  for (int s = 0; s < samples; s++) {
    PetscCall(StudyAt(problem, s ? pow(10, (1 - s) / 8.0) : 1e-3, &findings));
    *least = fmin(*least, findings.betaMax);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckLimit(Problem problem, double expected)
{
  double limit;

  PetscFunctionBeginUser;
  PetscCall(LeastLimit(problem, &limit));
  CHECK(fabs(limit - expected) <= 0.005 * expected, "%s: limit %.4f, expected %.4f",
        Describe(problem), limit, expected);
  PetscFunctionReturn(0);
}

/* A finite line has a longest wave, so its limit is not 0. It falls like that wave's length^-2. */
static PetscErrorCode CheckVanishingLimit(Problem problem)
{
  Findings coarse, fine;

  PetscFunctionBeginUser;
  PetscCall(StudyAt(problem, 1, &coarse));
  problem.layout.points[0] *= 2;
  PetscCall(StudyAt(problem, 1, &fine));
  CHECK(fine.betaMax < 0.01 && fine.betaMax < coarse.betaMax / 3.5,
        "%s: the limit falls from %.2g to %.2g as the line doubles", Describe(problem),
        coarse.betaMax, fine.betaMax);
  PetscFunctionReturn(0);
}

static PetscErrorCode TestTable(void)
{
  PetscFunctionBeginUser;
  for (int row = 0; row < COUNT(table); row++)
    for (int k = 1; k <= 3; k++) {
      const Problem line = Periodic(table[row].integrator, table[row].stages, k);
      const double  expected = table[row].advection[k - 1];
      Problem       advection = line, diffusion = line, wave = line;

      advection.v = diffusion.q = wave.c = 1;
      diffusion.order = wave.order = k == 3 ? 6 : 2 * k - 1;
      diffusion.layout.points[0] = wave.layout.points[0] = 16;
      if (expected > 0) PetscCall(CheckLimit(advection, expected));
      if (expected == 0) PetscCall(CheckVanishingLimit(advection));
      PetscCall(CheckLimit(diffusion, table[row].diffusion / diffusion.order));
      PetscCall(CheckLimit(wave, table[row].wave / sqrt(wave.order)));
    }
  PetscFunctionReturn(0);
}

/* Over every ratio of diffusion's alpha to advection's. */
static PetscErrorCode LeastLimitOfBoth(Problem problem, double *least)
{
  double limit;

  PetscFunctionBeginUser;
  *least = INFINITY;
  problem.v = 1;
  problem.layout.points[0] = 32;
  for (int power = -4; power <= 2; power += 2) {
    problem.q = pow(10, power);
    PetscCall(LeastLimit(problem, &limit));
    *least = fmin(*least, limit);
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode TestPaper(void)
{
  double limit;

  PetscFunctionBeginUser;
  for (int k = 1; k <= 3; k++) {
    const Problem line = Periodic(paper[k - 1].integrator, paper[k - 1].stages, k);
    Problem       advection = line, diffusion = line;

    advection.v = diffusion.q = 1;
    PetscCall(CheckLimit(advection, paper[k - 1].advection));
    PetscCall(CheckLimit(diffusion, paper[k - 1].diffusion));
    PetscCall(LeastLimitOfBoth(line, &limit));
    CHECK(limit >= paper[k - 1].both,
          "advection with diffusion, k = %d: %g is below the limit, %.5f", k, paper[k - 1].both,
          limit);
  }
  CHECK(fabs(limit / 0.503 - 1) < 0.005, "with rk33 its sharp limit is 0.503: %.4f", limit);
  PetscCall(LeastLimitOfBoth(Periodic("rk104", 0, 3), &limit));
  CHECK(fabs(limit / 2.53 - 1) < 0.005, "with rk104 it is 2.53: %.4f", limit);
  PetscFunctionReturn(0);
}

static PetscErrorCode TestPlainThirdOrder(void)
{
  Problem  problem = Periodic("rk33", 0, 3);
  Findings findings;
  Run      run;

  PetscFunctionBeginUser;
  problem.v = 1;
  problem.beta = 1.243;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(MoltSetStabilize(run.molt, PETSC_FALSE));
  PetscCall(SetResolution(&run, 1e-3));
  PetscCall(Examine(&run, &findings));
  CHECK(fabs(findings.radius - 4.4) < 0.05,
        "the plain k = 3 sum grows by %.3f a step at beta = 1.243", findings.radius);
  PetscCall(SetResolution(&run, 0.2));
  PetscCall(Examine(&run, &findings));
  CHECK(findings.betaMax == 0, "and no beta is stable: the limit is %g", findings.betaMax);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode TestAxesShareTheLimit(void)
{
  PetscFunctionBeginUser;
  for (int dim = 2; dim <= 3; dim++) {
    const Problem problem = {
        {dim, {dim == 2 ? 12 : 6}, .sides = "P", .integrator = "rk33"}, .q = 1, .order = 3};
    Findings findings;

    PetscCall(StudyAt(problem, 1e-3, &findings));
    CHECK(fabs(findings.betaMax * dim / 0.8375 - 1) < 0.005, "%d axes get %.4f each", dim,
          findings.betaMax);
  }
  PetscFunctionReturn(0);
}

/* On sin(j pi x), D_0 is d = (j pi)^2 / (alpha^2 + (j pi)^2), and u_xx is -alpha^2 (d + d^2 + d^3).
 */
static PetscErrorCode TestDirichletSpectrum(void)
{
  Problem          problem = {{1, {81}, .spacing = STRETCHED}, .q = 2, .order = 3};
  const double     alpha = 10;
  const PetscReal *real, *imaginary;
  PetscInt         count;
  MoltStability    study;
  Run              run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(MoltSetAlpha(run.molt, alpha));
  PetscCall(TSSetTimeStep(run.ts, 1e-4));
  PetscCall(MoltStabilityCreate(run.molt, run.ts, NULL, &study));
  PetscCall(MoltStabilityGetSpectrum(study, &count, &real, &imaginary, NULL));
  CHECK(count == 79, "the two pinned points have no eigenvalue: %d are left", (int)count);
  for (int j = 1; j <= 4; j++) {
    const double d = 1 / (1 + PetscSqr(alpha / (j * PETSC_PI)));
    const double expected = -problem.q * alpha * alpha * (d + d * d + d * d * d);

    CHECK(hypot(real[j - 1] - expected, imaginary[j - 1]) < -1e-6 * expected,
          "eigenvalue %d is %.7f, expected %.7f", j, real[j - 1], expected);
  }
  PetscCall(MoltStabilityDestroy(&study));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunStudies(void)
{
  PetscFunctionBeginUser;
  PetscCall(TestPaper());
  PetscCall(TestTable());
  PetscCall(TestPlainThirdOrder());
  PetscCall(TestAxesShareTheLimit());
  PetscCall(TestDirichletSpectrum());
  PetscFunctionReturn(0);
}
