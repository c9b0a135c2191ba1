/* The matrix-free search finds what the whole spectrum does. */
#include "studies.h"

static PetscErrorCode StudyWith(const char *solver, Problem problem, double alphaH,
                                Findings *findings)
{
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsSetValue(NULL, "-eps_type", solver));
  PetscCall(StudyAt(problem, alphaH, findings));
  PetscCall(PetscOptionsClearValue(NULL, "-eps_type"));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckKrylovAgainstDense(Problem problem, double alphaH)
{
  Findings dense, krylov;

  PetscFunctionBeginUser;
  PetscCall(StudyWith("lapack", problem, alphaH, &dense));
  PetscCall(StudyWith("krylovschur", problem, alphaH, &krylov));
  CHECK(dense.complete && !krylov.complete && fabs(krylov.betaMax / dense.betaMax - 1) < 0.003 &&
            fabs(krylov.radius - dense.radius) < 1e-3,
        "%s: Krylov-Schur and LAPACK give limits %.5f and %.5f, radii %.5f and %.5f",
        Describe(problem), krylov.betaMax, dense.betaMax, krylov.radius, dense.radius);
  PetscFunctionReturn(0);
}

/* Krylov-Schur finds nothing in this clustered spectrum if it is run on the operator itself. */
static PetscErrorCode TestLongPeriodicLine(void)
{
  Findings findings;

  PetscFunctionBeginUser;
  PetscCall(StudyAt((Problem){{1, {1500}, .sides = "P"}, .v = 1}, 0.1, &findings));
  CHECK(!findings.complete && fabs(findings.betaMax / 4.310 - 1) < 0.005 && findings.radius <= 1,
        "advection on 1500 periodic points: limit %.4f, radius %.6f", findings.betaMax,
        findings.radius);
  PetscFunctionReturn(0);
}

PetscErrorCode RunStudies(void)
{
  PetscFunctionBeginUser;
  PetscCall(TestLongPeriodicLine());
  PetscCall(CheckKrylovAgainstDense(
      (Problem){{2, {18}, .spacing = STRETCHED, .sides = "DNRN"}, .q = 1}, 0.3));
  PetscCall(CheckKrylovAgainstDense((Problem){{2, .points = {14}}, .c = 1}, 0.3));
  PetscCall(CheckKrylovAgainstDense((Problem){{2, {18}, .sides = "DO"}, .v = 1, .q = 0.05}, 0.3));
  PetscCall(CheckKrylovAgainstDense((Problem){{2, {18}, .sides = "P"}, .v = 1, .beta = 3}, 0.3));
  PetscFunctionReturn(0);
}
