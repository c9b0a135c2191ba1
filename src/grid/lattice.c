#include "grid/lattice.h"

/* In bins: a point on a bin's edge counts as inside it, whatever the round-off. */
static const double edgeSlack = 1e-9;

PetscErrorCode LatticeSetUp(Lattice *lattice, const Shape *shape, double spacing)
{
  const Grid *grid = shape->grid;

  PetscFunctionBegin;
  *lattice = (Lattice){.shape = shape};
  for (int d = 0; d < AXES; d++) {
    const Line *line = &grid->axis[d].line;
    double      previous = 0;

    PetscCall(PetscCalloc1(line->count, &lattice->index[d]));
    if (d >= grid->dim) {
      lattice->count[d] = 1;
      continue;
    }
    for (PetscInt i = 1; i < line->count - 1; i++) { /* the first point of each bin */
      const double bin = floor(LineDistance(line, 0, i) / spacing + edgeSlack);

      if (bin > previous) lattice->index[d][lattice->count[d]++] = i;
      previous = bin;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LatticeReset(Lattice *lattice)
{
  PetscFunctionBegin;
  for (int d = 0; d < AXES; d++) PetscCall(PetscFree(lattice->index[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How many of an axis's kept points lie below x. */
static PetscInt CountBelow(const Lattice *lattice, int d, double x)
{
  const Line *line = &lattice->shape->grid->axis[d].line;
  PetscInt    low = 0, high = lattice->count[d];

  while (low < high) {
    const PetscInt middle = low + (high - low) / 2;

    if (LinePoint(line, lattice->index[d][middle]) < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

static void GridIndices(const Lattice *lattice, PetscInt number, PetscInt index[AXES])
{
  for (int d = 0; d < AXES; d++) {
    index[d] = lattice->index[d][number % lattice->count[d]];
    number /= lattice->count[d];
  }
}

PetscErrorCode LatticeFind(const Lattice *lattice, const double centre[AXES], double radius,
                           Neighbours *found)
{
  const Grid *grid = lattice->shape->grid;
  PetscInt    low[AXES] = {0}, high[AXES] = {1, 1, 1}, most = 1, inBall = 0;

  PetscFunctionBegin;
  for (int d = 0; d < grid->dim; d++) {
    low[d] = CountBelow(lattice, d, centre[d] - radius);
    high[d] = CountBelow(lattice, d, centre[d] + radius);
    most *= high[d] - low[d];
  }
  if (most > found->capacity) {
    PetscCall(NeighboursReset(found));
    PetscCall(PetscMalloc3(most, &found->number, most, &found->site, most, &found->level));
    found->capacity = most;
  }
  for (PetscInt k = low[2]; k < high[2]; k++)
    for (PetscInt j = low[1]; j < high[1]; j++)
      for (PetscInt i = low[0]; i < high[0]; i++) {
        const PetscInt index[AXES] = {lattice->index[0][i], lattice->index[1][j],
                                      lattice->index[2][k]};

        found->site[inBall] = NodeSite(grid, index);
        found->number[inBall] = i + lattice->count[0] * (j + lattice->count[1] * k);
        inBall += SquaredDistance(found->site[inBall].x, centre) < radius * radius;
      }
  PetscCall(LevelSetAt(lattice->shape->levelSet, inBall, found->site, found->level));
  found->count = 0;
  for (PetscInt i = 0; i < inBall; i++) {
    found->number[found->count] = found->number[i];
    found->site[found->count] = found->site[i];
    found->count += found->level[i] < 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NeighboursReset(Neighbours *neighbours)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(neighbours->number, neighbours->site, neighbours->level));
  neighbours->capacity = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A DMDA numbers its ranks, and each rank its points, with x fastest. */
static PetscSFNode Owner(const Grid *grid, const PetscInt index[AXES])
{
  PetscInt rank = 0, point = 0;

  for (int d = AXES - 1; d >= 0; d--) {
    const Axis *axis = &grid->axis[d];
    int         r = 0;

    while (index[d] >= axis->starts[r + 1]) r++;
    rank = rank * axis->size + r;
    point = point * (axis->starts[r + 1] - axis->starts[r]) + index[d] - axis->starts[r];
  }
  return (PetscSFNode){.rank = rank, .index = point * grid->dof};
}

PetscErrorCode LatticeCreateSF(const Lattice *lattice, PetscInt count, const PetscInt number[],
                               PetscSF *sf)
{
  const Grid  *grid = lattice->shape->grid;
  PetscSFNode *owners;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(count, &owners));
  for (PetscInt i = 0; i < count; i++) {
    PetscInt index[AXES];

    GridIndices(lattice, number[i], index);
    owners[i] = Owner(grid, index);
  }
  PetscCall(PetscSFCreate(grid->comm, sf));
  PetscCall(PetscSFSetGraph(*sf, (grid->points - 1) * grid->dof + 1, count, NULL, PETSC_OWN_POINTER,
                            owners, PETSC_OWN_POINTER));
  PetscCall(PetscSFSetUp(*sf));
  PetscFunctionReturn(PETSC_SUCCESS);
}
