/* The part of a cell that lies in a shape, from where the boundary crosses the cell's edges. */
#include "forms/residual/mesh.h"

enum {
  CORNERS = 1 << AXES
};

/* A corner in the shape has at least this share of its edges, so that no cell is round-off. */
static const double leastShare = 1e-4;

/* A corner's bit d says at which end of axis d it lies. */
typedef struct {
  bool   inside[CORNERS];
  double crossing[CORNERS][AXES]; /* on the edge that leads up from a corner, as a share of it */
} Cube;

typedef struct {
  double sum[AXES];
  int    count;
} Crossings;

/* The share of the edge, face or whole that spans some axes from a corner. By the divergence
   theorem, k V = sum over the axes of high + (low - high) x, with x on the boundary. */
static double Measure(const Cube *cube, int corner, int axes, Crossings *all)
{
  Crossings own = {{0}, 0};
  double    side[AXES][2], sum = 0, least = 1;
  int       spanned = 0;

  if (!axes) return cube->inside[corner];
  for (int d = 0; d < AXES; d++)
    for (int end = LOW; end <= HIGH && axes & 1 << d; end++)
      side[d][end] = Measure(cube, corner | end << d, axes & ~(1 << d), &own);
  for (int d = 0; d < AXES; d++) {
    if (axes != 1 << d || side[d][LOW] == side[d][HIGH]) continue;
    for (int e = 0; e < AXES; e++)
      own.sum[e] = e == d ? cube->crossing[corner][d] : corner >> e & 1;
    own.count = 1;
  }
  if (!own.count) return cube->inside[corner];
  for (int d = 0; d < AXES; d++) {
    all->sum[d] += own.sum[d];
    if (!(axes & 1 << d)) continue;
    sum += side[d][HIGH] + (side[d][LOW] - side[d][HIGH]) * own.sum[d] / own.count;
    least *= leastShare / ++spanned;
  }
  all->count += own.count;
  return PetscClipInterval(sum / spanned, least, 1);
}

static PetscErrorCode FindCrossings(const Mesh *mesh, const Site site[], int corners, int d,
                                    Cube *cube)
{
  Site     inner[CORNERS], outer[CORNERS];
  int      from[CORNERS];
  double   share[CORNERS];
  PetscInt count = 0;

  PetscFunctionBegin;
  for (int low = 0; low < corners; low++) {
    const int high = low | 1 << d;

    if (cube->inside[low] == cube->inside[high]) continue;
    inner[count] = site[cube->inside[low] ? low : high];
    outer[count] = site[cube->inside[low] ? high : low];
    from[count++] = low;
  }
  if (count) PetscCall(LevelSetCrossings(WrappedLevelSet(mesh), d, count, inner, outer, share));
  for (PetscInt i = 0; i < count; i++) {
    const double kept = fmax(share[i], leastShare);

    cube->crossing[from[i]][d] = cube->inside[from[i]] ? kept : 1 - kept;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FindPortion(const Mesh *mesh, const Cell *cell, Portion *portion, int *isNaN)
{
  const int dim = (int)mesh->grid->dim, corners = 1 << dim;
  Site      site[CORNERS] = {{{0}, 0}};
  double    level[CORNERS];
  Cube      cube = {{false}, {{0}}};
  Crossings crossings = {{0}, 0}, unused = {{0}, 0};

  PetscFunctionBegin;
  for (int corner = 0; corner < corners; corner++)
    for (int d = 0; d < dim; d++) site[corner].x[d] = cell->edge[d][corner >> d & 1];
  PetscCall(LevelSetAt(WrappedLevelSet(mesh), corners, site, level));
  *portion = (Portion){.volume = level[0] < 0};
  for (int corner = 0; corner < corners; corner++) {
    *isNaN |= isnan(level[corner]);
    cube.inside[corner] = level[corner] < 0;
    portion->isCut |= cube.inside[corner] != cube.inside[0];
  }
  for (int d = 0; d < dim; d++) portion->open[d][LOW] = portion->open[d][HIGH] = portion->volume;
  if (!portion->isCut) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = 0; d < dim; d++) PetscCall(FindCrossings(mesh, site, corners, d, &cube));
  portion->volume = Measure(&cube, 0, corners - 1, &crossings);
  for (int d = 0; d < dim; d++) {
    portion->centre[d] = cell->edge[d][LOW] + (cell->edge[d][HIGH] - cell->edge[d][LOW]) *
                                                  crossings.sum[d] / crossings.count;
    for (int end = LOW; end <= HIGH; end++)
      portion->open[d][end] = Measure(&cube, end << d, (corners - 1) & ~(1 << d), &unused);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
