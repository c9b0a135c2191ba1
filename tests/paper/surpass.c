/* With the defaults, every cell is 30 times below the paper's error for k = 3, or below 1e-9. */
#include "cases.h"
#include "published.h"

static PetscErrorCode CheckCase(const Case *problem)
{
  double leastGain = INFINITY, sample = NAN, printed = NAN;

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(cfls); c++) {
    Column column;

    PetscCall(ReadColumn(problem, cfls[c], PAPER_ORDERS, &column));
    for (int i = 0; i < column.sizes; i++) {
      double error;

      PetscCall(SolveCase(problem, 0, column.n[i], column.dt[i], &error));
      if (!(error < 1e-9)) leastGain = isnan(error) ? 0 : fmin(leastGain, column.error[i] / error);
      if (cfls[c] == 1 && column.n[i] == 80) sample = error, printed = column.error[i];
    }
  }
  CHECK(leastGain >= 30, "| %s | %.1e | %.1e | %.0f× |", problem->name, printed, sample, leastGain);
  CheckPublished(AN_ERROR, sample, "docs/accuracy.md", 1, "| %s |", problem->name);
  CheckPublished(A_GAIN, leastGain, "docs/accuracy.md", 2, "| %s |", problem->name);
  CheckPublished(AT_LEAST, leastGain, "README.md", 0, "the error is at least");
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int c = 0; c < caseCount; c++) PetscCall(CheckCase(&cases[c]));
  PetscFunctionReturn(0);
}
