#include "grid/padding.h"

/* Finds the rank that has a node, and its place there. False if it lies past a bounded end. */
static bool FindOwner(const Padding *padding, ptrdiff_t node, PetscSFNode *owner)
{
  PetscInt rank = 0, index = 0, rankStep = 1, stride = 1;

  for (int d = 0; d < AXES; d++) {
    const Axis    *axis = &padding->grid->axis[d];
    const PetscInt i = WrappedIndex(&axis->line, PaddedIndex(padding, node, d));
    int            r = 0;

    if (i < 0 || i >= axis->line.count) return false;
    while (axis->starts[r + 1] <= i) r++;
    rank += r * rankStep;
    index += (i - axis->starts[r] + padding->width[d]) * stride;
    rankStep *= axis->size;
    stride *= axis->starts[r + 1] - axis->starts[r] + 2 * padding->width[d];
  }
  *owner = (PetscSFNode){.rank = rank, .index = index};
  return true;
}

static PetscErrorCode FindGhosts(Padding *padding)
{
  const PetscInt most = (PetscInt)padding->size - padding->grid->points;
  PetscInt       count = 0, next = 0, *ghost;
  PetscSFNode   *owner;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(most, &ghost));
  PetscCall(PetscMalloc1(most, &owner));
  for (ptrdiff_t node = 0; node < padding->size; node++)
    if (next < padding->grid->points && padding->node[next] == node) next++;
    else if (FindOwner(padding, node, &owner[count])) ghost[count++] = (PetscInt)node;
  PetscCall(PetscSFCreate(padding->grid->comm, &padding->ghosts));
  PetscCall(PetscSFSetGraph(padding->ghosts, (PetscInt)padding->size, count, ghost,
                            PETSC_OWN_POINTER, owner, PETSC_OWN_POINTER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaddingSetUp(Padding *padding, const Grid *grid, int width)
{
  PetscFunctionBegin;
  *padding = (Padding){.grid = grid, .size = 1};
  for (int d = 0; d < AXES; d++) {
    padding->width[d] = d < grid->dim ? width : 0;
    padding->stride[d] = padding->size;
    padding->first += padding->width[d] * padding->stride[d];
    padding->size *= grid->axis[d].rows + 2 * padding->width[d];
  }
  padding->end = padding->size - padding->first;
  PetscCall(PetscMalloc1(grid->points, &padding->node));
  for (PetscInt point = 0; point < grid->points; point++) {
    padding->node[point] = padding->first;
    for (int d = 0; d < AXES; d++)
      padding->node[point] += AxisRowOf(&grid->axis[d], point) * padding->stride[d];
  }
  PetscCall(FindGhosts(padding));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaddingReset(Padding *padding)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(padding->node));
  PetscCall(PetscSFDestroy(&padding->ghosts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaddingExchange(const Padding *padding, double padded[])
{
  PetscFunctionBegin;
  PetscCall(PetscSFBcastBegin(padding->ghosts, MPI_DOUBLE, padded, padded, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(padding->ghosts, MPI_DOUBLE, padded, padded, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaddingFill(const Padding *padding, View values, double padded[])
{
  const PetscInt rows = padding->grid->axis[0].rows;

  for (PetscInt first = 0; first < padding->grid->points; first += rows)
    for (PetscInt i = 0; i < rows; i++)
      padded[padding->node[first] + i] = values.values[(first + i) * values.stride];
  return PaddingExchange(padding, padded);
}
