/* Every process grid gives the answer of one rank, at small and huge steps. The splits are uneven,
   and some leave a rank a single point. */
#include "linear.h"

static PetscErrorCode Difference(Linear problem, double dt, double *worst)
{
  Linear alone = problem;
  Run    runs[2];
  double difference;

  PetscFunctionBeginUser;
  alone.layout.serial = true;
  for (int r = 0; r < 2; r++) {
    PetscCall(LinearCreate(r ? &alone : &problem, &runs[r]));
    PetscCall(SetNoise(runs[r].da, runs[r].u));
    PetscCall(VecShift(runs[r].u, 1));
    PetscCall(RunSteps(&runs[r], dt, 1));
  }
  PetscCall(CompareWithSerial(runs[0].da, runs[0].u, runs[1].u, &difference));
  if (!(difference <= *worst)) *worst = difference;
  for (int r = 0; r < 2; r++) PetscCall(RunDestroy(&runs[r]));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckShape(Layout layout)
{
  /* The data neither grows nor decays in time, so that a huge step is meaningful. */
  const Linear problems[] = {
      {.layout = {.sides = "P"}, .q = 1},
      {.layout = {.sides = "P", .spacing = STRETCHED}, .v = {1, -1, 0.5}, .q = 0.01},
      {.layout = {.sides = "DRNDNN"}, .q = 1, .k = {1, I}},
      {.layout = {.sides = "NDDNDD"}, .q = 1, .k = {1, I}},
      {.layout = {.sides = "DOODRO"}, .v = {1, -2, 1}, .k = {2 * I, I}},
      {.layout = {.sides = "RDPPDN", .spacing = IRREGULAR}, .q = 0.1, .swirl = 1, .rate = I},
      {.layout = {.sides = "NDDRPP"}, .waveSpeed = 1, .k = {I, 2 * I}}};
  double worst = 0;

  PetscFunctionBeginUser;
  for (int p = 0; p < COUNT(problems); p++) {
    Linear problem = problems[p];

    problem.layout = layout;
    problem.layout.sides = problems[p].layout.sides;
    problem.layout.spacing = problems[p].layout.spacing;
    if (layout.dim == 1 && problem.q == 1) problem.k[0] = 0;
    PetscCall(Difference(problem, 1e-3, &worst));
    if (problem.q == 1) { /* the compact rule, with a kernel wider and narrower than a piece */
      PetscCall(Difference(problem, 0.1, &worst));
      PetscCall(Difference(problem, 1e-5, &worst));
    }
    PetscCall(Difference(problem, p < 5 ? 1e6 : 10, &worst));
  }
  CHECK(worst < 1e-12, "%dD, %d points in x, ranks %d x %d x %d: difference %.1e", layout.dim,
        layout.points[0], layout.ranks[0], layout.ranks[1], layout.ranks[2], worst);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  int size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(CheckShape((Layout){1, {8}, .ranks = {size}}));
  PetscCall(CheckShape((Layout){1, {1009}, .ranks = {size}}));
  for (int x = 1; x <= size; x++)
    for (int y = 1; x * y <= size; y++) {
      const int z = size / (x * y);

      if (x * y * z != size) continue;
      if (z == 1) PetscCall(CheckShape((Layout){2, {37, 23}, .ranks = {x, y}}));
      PetscCall(CheckShape((Layout){3, {11, 9, 13}, .ranks = {x, y, z}}));
    }
  PetscFunctionReturn(0);
}
