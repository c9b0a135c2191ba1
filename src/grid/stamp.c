/* Notices when a DMDA's coordinates are no longer those that a grid was read from. */
#include "grid/grid.h"
#include "grid/mix.h"
#include <petsc/private/petscimpl.h>

/* The vector's id and state are cheap to compare, but change without the values too: a mere
   VecGetArray() raises the state. So they only say when to look at the values. */
struct Stamp {
  PetscObjectId    id;
  PetscObjectState state;
  double           period[AXES];
  uint64_t         hash; /* of this rank's coordinates */
};

/* Everything but the hash. */
static PetscErrorCode ReadLabels(const Grid *grid, DM da, Stamp *stamp)
{
  const PetscReal *periods;
  Vec              coordinates;

  PetscFunctionBegin;
  *stamp = (Stamp){0};
  PetscCall(DMGetPeriodicity(da, NULL, NULL, &periods));
  for (int d = 0; d < grid->dim && periods; d++)
    if (grid->axis[d].line.periodic && periods[d] > 0) stamp->period[d] = periods[d];
  PetscCall(DMGetCoordinates(da, &coordinates));
  if (!coordinates) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectGetId((PetscObject)coordinates, &stamp->id));
  PetscCall(PetscObjectStateGet((PetscObject)coordinates, &stamp->state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sum of a thorough mix of each value with its place, so no pattern of edits cancels. */
static PetscErrorCode HashCoordinates(DM da, uint64_t *hash)
{
  const double *values;
  PetscInt      count;
  Vec           coordinates;
  uint64_t      sum = 0;

  PetscFunctionBegin;
  *hash = 0;
  PetscCall(DMGetCoordinates(da, &coordinates));
  if (!coordinates) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetLocalSize(coordinates, &count));
  PetscCall(VecGetArrayRead(coordinates, &values));
  for (PetscInt i = 0; i < count; i++) {
    uint64_t bits;

    memcpy(&bits, &values[i], sizeof bits);
    sum += MixBits(bits, (uint64_t)i);
  }
  PetscCall(VecRestoreArrayRead(coordinates, &values));
  *hash = sum;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool SamePeriods(const Stamp *a, const Stamp *b)
{
  for (int d = 0; d < AXES; d++)
    if (a->period[d] != b->period[d]) return false;
  return true;
}

static PetscErrorCode OnAnyRank(const Grid *grid, bool here, bool *anywhere)
{
  int flag = here;

  PetscFunctionBegin;
  if (grid->axis[0].size * grid->axis[1].size * grid->axis[2].size > 1)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &flag, 1, MPI_INT, MPI_LOR, grid->comm));
  *anywhere = flag;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridStamp(Grid *grid, DM da)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(&grid->stamp));
  PetscCall(ReadLabels(grid, da, grid->stamp));
  PetscCall(HashCoordinates(da, &grid->stamp->hash));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All ranks look if any was touched, since VecSetValues() on one changes the values on another. */
PetscErrorCode GridIsStale(const Grid *grid, DM da, bool *stale)
{
  Stamp *const known = grid->stamp;
  Stamp        now;
  bool         touched;

  PetscFunctionBegin;
  *stale = false;
  PetscCall(ReadLabels(grid, da, &now));
  const bool samePeriods = SamePeriods(&now, known);
  PetscCall(
      OnAnyRank(grid, now.id != known->id || now.state != known->state || !samePeriods, &touched));
  if (!touched) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(HashCoordinates(da, &now.hash));
  PetscCall(OnAnyRank(grid, now.hash != known->hash || !samePeriods, stale));
  if (!*stale) *known = now;
  PetscFunctionReturn(PETSC_SUCCESS);
}
