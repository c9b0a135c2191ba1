/* Awkward cuts cost no accuracy: each shape is compared with a neighbour that has ordinary ones. */
#include "domain.h"
#include "published.h"

enum {
  CELLS = 40
};

static const double h = 2.0 / CELLS;

/* The nodes in the shape on the grid's line x = constant. */
static PetscErrorCode CountNodes(Domain domain, double x, int *nodes)
{
  const PetscInt column = lround((x + 1) / h);
  const double  *inside;
  Run            run;

  PetscFunctionBeginUser;
  PetscCall(DomainCreate(&domain, &run));
  PetscCall(MoltGetMask(run.molt, run.u));
  PetscCall(VecGetArrayRead(run.u, &inside));
  *nodes = 0;
  for (PetscInt row = 0; row <= CELLS; row++) *nodes += inside[row * (CELLS + 1) + column] == 1;
  PetscCall(VecRestoreArrayRead(run.u, &inside));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* The shape must have the given number of nodes on the line at x. */
static PetscErrorCode Compare(const char name[], Domain ordinary, ShapeFn *shape, double parameter,
                              double x, int expected)
{
  Domain awkward = {.shape = shape, .parameter = parameter, .cells = CELLS};
  double ratio[2];
  int    nodes = 0;

  PetscFunctionBeginUser;
  PetscCall(CountNodes(awkward, x, &nodes));
  for (int wave = 0; wave < 2; wave++) {
    double reference, error;

    ordinary.wave = awkward.wave = wave;
    PetscCall(DomainError(ordinary, h / 2, wave ? 1 : 0.25, &reference));
    PetscCall(DomainError(awkward, h / 2, wave ? 1 : 0.25, &error));
    ratio[wave] = error / reference;
  }
  CHECK(nodes == expected && ratio[0] <= 2 && ratio[1] <= 2,
        "%s, %d nodes at x = %g: %.2f times the error for heat, %.2f for waves", name, nodes, x,
        ratio[0], ratio[1]);
  CheckPublished(AT_MOST, fmax(ratio[0], ratio[1]), "docs/curved.md", 0,
                 "change the error by at most");
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Domain square = {.shape = Square, .parameter = 0.75 + h / 2, .cells = CELLS};
  const Domain disc = {.shape = Ball, .parameter = 0.75 + 0.4 * h, .cells = CELLS};
  const Domain keyhole = {.shape = Keyhole, .parameter = 8 * h, .cells = CELLS};

  PetscFunctionBeginUser;
  PetscCall(Compare("square, every cut 1e-8", square, Square, 0.75 + 1e-8 * h, 0, 31));
  PetscCall(Compare("square, every cut 1e-14", square, Square, 0.75 + 1e-14 * h, 0, 31));
  PetscCall(Compare("square through nodes", square, Square, 0.75, 0, 29));
  PetscCall(Compare("square, every cut 1 - 1e-8", square, Square, 0.75 - 1e-8 * h, 0, 29));
  PetscCall(Compare("disc through nodes", disc, Ball, 0.75, 0.75, 0));
  PetscCall(Compare("disc with cuts of 1e-8", disc, Ball, 0.75 + 1e-8 * h, 0.75, 1));
  PetscCall(Compare("disc with a short chord", disc, Ball, 0.75 + 0.05 * h, 0.75, 3));
  for (int nodes = 1; nodes <= 4; nodes++) {
    PetscCall(Compare("thin arm", keyhole, Keyhole, nodes * h, 0.75, nodes));
    PetscCall(Compare("thin arm with cuts of 1e-8", keyhole, Keyhole,
                      0.013 + (nodes - 1 + 1e-8) * h, 0.75, nodes));
  }
  PetscFunctionReturn(0);
}
