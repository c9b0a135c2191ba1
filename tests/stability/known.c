/* Cases that docs/stability.md lists as not stable. Each must grow as much as it says: not more,
   and once one is mended, it leaves the list for the delicate cases of defaults.c. */
#include "published.h"
#include "studies.h"

static const char page[] = "docs/stability.md";

static PetscErrorCode TestRobinSquare(void)
{
  const Problem problem = {{2, {14}, .sides = "R"}, .v = 1, .q = 1e-6, .robin = 1};
  Findings      findings;

  PetscFunctionBeginUser;
  PetscCall(StudyAt(problem, 100, &findings));
  CHECK(findings.radius <= 1, "no mode grows in a Robin square: radius %.12f", findings.radius);
  PetscFunctionReturn(0);
}

static PetscErrorCode TestDiffusiveWithStiffRobinInflow(void)
{
  const Problem problem = {
      {1, {25}, .sides = "RO", .integrator = MOLT_TSDIFFUSIVE}, .v = 1, .robin = 376};
  Findings findings;

  PetscFunctionBeginUser;
  PetscCall(StudyAt(problem, 0.37, &findings));
  CheckPublished(A_VALUE, 100 * (findings.radius - 1), page, 0, "αh = 0.37, a mode grows by");
  PetscFunctionReturn(0);
}

static PetscErrorCode TestCoarseStretchedRing(void)
{
  const Problem problem = {{1, {24}, .spacing = STRETCHED_100, .sides = "P"}, .v = 1, .order = 1};
  Findings      findings;

  PetscFunctionBeginUser;
  PetscCall(StudyAt(problem, 220, &findings));
  CHECK(findings.radius <= 1 + 1e-9, "no mode grows on a coarse, stretched ring: radius %.12f",
        findings.radius);
  CheckPublished(A_VALUE, findings.growth, page, 0, "noise is magnified");
  PetscFunctionReturn(0);
}

PetscErrorCode RunStudies(void)
{
  PetscFunctionBeginUser;
  PetscCall(TestRobinSquare());
  PetscCall(TestDiffusiveWithStiffRobinInflow());
  PetscCall(TestCoarseStretchedRing());
  PetscFunctionReturn(0);
}
