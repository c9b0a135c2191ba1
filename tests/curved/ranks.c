/* Every way of dividing the grid gives the answer of one rank. */
#include "domain.h"

static const struct {
  const char *name;
  Domain      domain;
  double      cfl;
} cases[] = {
    {"wave on a flower", {.shape = Flower, .cells = 44, .wave = true}, 1},
    {"reaction in a box with holes", {.shape = Holes, .cells = 37, .drive = REACTING}, 4},
    {"heat on a wide grid", {.shape = Annulus, .cells = 300, .layout.points = {301, 21}}, 100},
    {"ranks without a node", {.shape = Corner, .parameter = 0.6, .cells = 40, .wave = true}, 1},
    {"islands, stretched", {.shape = Islands, .cells = 30, .layout.spacing = STRETCHED}, 0.5},
    {"one point to a rank", {.shape = Ball, .parameter = 0.9, .cells = 5, .drive = APPLICATION}, 1},
    {"interval", {.shape = Ball, .parameter = 0.83, .cells = 50, .layout.dim = 1}, 1},
    {"ellipsoid", {.shape = Ellipse, .cells = 11, .drive = FORCED, .layout.dim = 3}, 1},
};

static PetscErrorCode Solve(Domain *domain, double cfl, Run *run)
{
  Vec noise;

  PetscFunctionBeginUser;
  PetscCall(DomainCreate(domain, run));
  PetscCall(VecDuplicate(run->u, &noise));
  PetscCall(SetNoise(run->da, noise));
  PetscCall(VecAXPY(run->u, 0.1, noise));
  PetscCall(VecDestroy(&noise));
  PetscCall(RunSteps(run, cfl * 2 / domain->cells, 2));
  PetscFunctionReturn(0);
}

/* The ranks lie along each axis in turn, and then four of them form a square. */
static PetscErrorCode CompareLayouts(Domain domain, double cfl, double *largest)
{
  const int dim = domain.layout.dim ? domain.layout.dim : 2;
  Domain    alone = domain;
  Run       serial, parallel;
  int       ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  alone.layout.serial = true;
  PetscCall(Solve(&alone, cfl, &serial));
  for (int along = 0; along < dim + (ranks == 4 && dim > 1); along++) {
    double difference;

    for (int d = 0; d < 3; d++)
      domain.layout.ranks[d] = along == dim ? 1 + (d < 2) : d == along ? ranks : 1;
    PetscCall(Solve(&domain, cfl, &parallel));
    PetscCall(CompareWithSerial(parallel.da, parallel.u, serial.u, &difference));
    *largest = fmax(*largest, difference);
    PetscCall(RunDestroy(&parallel));
  }
  PetscCall(RunDestroy(&serial));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(cases); c++) {
    double difference = 0;

    PetscCall(CompareLayouts(cases[c].domain, cases[c].cfl, &difference));
    CHECK(difference <= 1e-10, "%s: differs from one rank by %.1e", cases[c].name, difference);
  }
  PetscFunctionReturn(0);
}
