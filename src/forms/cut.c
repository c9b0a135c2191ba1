/* Cuts a field to its range, and keeps its mass. */
#include "forms/keep.h"
#include "problem/promise.h"

typedef struct {
  const Grid   *grid;
  Range         range;
  const double *mass, *start;
  double       *u;
} Cut;

/* A dip is dug by the front beside it, whose foot has the mass. Taken from further back, that would
   speed the front. The foot is where a step changes the distance to the bound by most of itself,
   so that share of it is raised to a power: first this one, and then half as much, down to 1. */
static const int narrowestFoot = 8;

/* How much of a change in mass a value takes. Moved by that much toward a finite end of `room`, it
   at most reaches it. Level ground at a bound takes none, since a source might feed on it. */
static double Share(double u, double start, Range room, int power)
{
  const double below = u - room.least, above = room.most - u;

  if (!IsBounded(room)) return 1;
  if (isfinite(below) && isfinite(above)) return below * (above / (below + above));
  const double now = PetscMin(below, above);
  if (!power || now == 0) return now;
  const double before = fabs(start - (isfinite(below) ? room.least : room.most));
  double       change = fabs(now - before) / PetscMax(now, before);
  for (; power > 1; power /= 2) change *= change;
  return now * change;
}

/* Adds what it can of the mass that is owed, and leaves the rest there. */
static PetscErrorCode Repay(const Cut *cut, Range room, int power, double *owed)
{
  const ptrdiff_t dof = cut->grid->dof, size = cut->grid->points * dof;
  const Range most = {isfinite(room.least) ? -1 : -INFINITY, isfinite(room.most) ? 1 : INFINITY};
  double     *u = cut->u;
  long double sum = 0;

  PetscFunctionBegin;
  if (*owed == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (ptrdiff_t i = 0; i < size; i += dof)
    sum += cut->mass[i] * Share(u[i], cut->start[i], room, power);
  double total = (double)sum;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_DOUBLE, MPI_SUM, cut->grid->comm));
  if (total == 0) PetscFunctionReturn(PETSC_SUCCESS);
  const double asked = *owed / total, given = Clipped(asked, most);
  for (ptrdiff_t i = 0; i < size; i += dof)
    if (cut->mass[i] > 0)
      u[i] = Clipped(u[i] + given * Share(u[i], cut->start[i], room, power), cut->range);
  *owed = given == asked ? 0 : *owed - given * total;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It makes up for round-off, which a stiff step magnifies, and for the tolerance of multigrid. */
static PetscErrorCode FindLoss(const Cut *cut, double *loss)
{
  long double sum = 0;

  PetscFunctionBegin;
  for (ptrdiff_t i = 0; i < (ptrdiff_t)cut->grid->points * cut->grid->dof; i += cut->grid->dof)
    sum += cut->mass[i] * (cut->start[i] - cut->u[i]);
  *loss = (double)sum;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, loss, 1, MPI_DOUBLE, MPI_SUM, cut->grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Range OneEnd(Range range, int end)
{
  return end == LOW ? (Range){range.least, INFINITY} : (Range){-INFINITY, range.most};
}

PetscErrorCode CutToRange(const Grid *grid, Range range, Amends amends, const double mass[],
                          const double start[], double u[])
{
  const Cut cut = {grid, range, mass, start, u};
  double    owed[2] = {0}, rest = 0; /* at each end, and what those leave */

  PetscFunctionBegin;
  for (ptrdiff_t i = 0; i < (ptrdiff_t)grid->points * grid->dof; i += grid->dof) {
    const double clipped = Clipped(u[i], range);

    if (clipped != u[i]) owed[u[i] < clipped ? LOW : HIGH] += mass[i] * (u[i] - clipped);
    u[i] = clipped;
  }
  if (amends == NO_AMENDS) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, owed, 2, MPI_DOUBLE, MPI_SUM, grid->comm));
  for (int end = LOW; end <= HIGH; end++) {
    for (int power = narrowestFoot; power; power /= 2)
      PetscCall(Repay(&cut, OneEnd(range, end), power, &owed[end]));
    rest += owed[end];
  }
  if (amends == MASS_OF_START) PetscCall(FindLoss(&cut, &rest));
  PetscCall(Repay(&cut, range, 0, &rest));
  if (amends != MASS_AT_FRONTS)
    PetscCall(Repay(&cut, OneEnd(range, rest < 0 ? LOW : HIGH), 0, &rest));
  PetscFunctionReturn(PETSC_SUCCESS);
}
