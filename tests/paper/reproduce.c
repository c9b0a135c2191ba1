/* With the paper's settings: its errors where those settings are known, and otherwise order k. */
#include "cases.h"
#include "published.h"

static PetscErrorCode CheckErrors(const Case *problem, int k)
{
  double worst = 0;

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(cfls); c++) {
    Column column;

    PetscCall(ReadColumn(problem, cfls[c], k, &column));
    for (int i = 0; i < column.sizes; i++) {
      double error;

      if (column.n[i] < 40 || column.n[i] > 160) continue;
      PetscCall(SolveCase(problem, k, column.n[i], column.dt[i], &error));
      worst = fmax(worst, isnan(error) ? INFINITY : fabs(error / column.error[i] - 1));
    }
  }
  CHECK(worst <= 0.03, "| %s | %d | within %.1f%% |", problem->name, k, 100 * worst);
  CheckPublished(AN_ERROR, 100 * worst, "docs/accuracy.md", 0, "| %s | %d | within", problem->name,
                 k);
  PetscFunctionReturn(0);
}

/* The error depends on dt rather than on h, so a table's order is that between its two shortest
   steps. It approaches k from below, as in the paper, and is judged to one decimal. */
static PetscErrorCode CheckOrder(const Case *problem, int k)
{
  Column column;
  double error[2];

  PetscFunctionBeginUser;
  PetscCall(ReadColumn(problem, cfls[0], k, &column));
  for (int i = 0, at = column.sizes - 2; i < 2; i++, at++)
    PetscCall(SolveCase(problem, k, column.n[at], column.dt[at], &error[i]));
  const double order = log2(error[0] / error[1]);
  CHECK(order >= k - 0.05, "| %s | %d | order %.2f |", problem->name, k, order);
  CheckPublished(AN_ORDER, order, "docs/accuracy.md", 0, "| %s | %d | order", problem->name, k);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (const Case *problem = cases; problem < cases + caseCount; problem++)
    for (int k = 1; k <= PAPER_ORDERS; k++)
      PetscCall(k <= problem->recomputed ? CheckErrors(problem, k) : CheckOrder(problem, k));
  PetscFunctionReturn(0);
}
