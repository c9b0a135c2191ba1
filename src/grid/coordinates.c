/* Reads one axis's points from a DMDA's coordinates, and checks them. */
#include "grid/grid.h"
#include <float.h>

/* A cell this many times longer or shorter than both of its neighbours is out of place. */
#define CELL_JUMP 2.0

/* What the DM says of an axis's period. From PETSc 3.21, DMDASetUniformCoordinates() sets one,
   which stays when the coordinates are changed. Its mark is a longest cell of period / count. */
typedef struct {
  double length; /* not positive if there is none */
  bool   mayBeStale;
} Period;

/* This rank's coordinates along one axis. */
typedef struct {
  const Grid   *grid;
  const Axis   *axis;
  const double *values;
} Coordinates;

static double Coordinate(const Coordinates *coordinates, PetscInt point)
{
  return coordinates->values[point * coordinates->grid->dim];
}

static void SetLength(Line *line, double length)
{
  line->length = length;
  line->meanSpacing = length / (double)PetscMax(line->count - !line->periodic, 1);
  line->finestSpacing = line->meanSpacing;
}

static PetscErrorCode ReadPeriod(DM da, int direction, const Line *line, Period *period)
{
  const PetscReal *longestCells, *lengths;

  PetscFunctionBegin;
  PetscCall(DMGetPeriodicity(da, &longestCells, NULL, &lengths));
  period->length = lengths && line->periodic ? lengths[direction] : 0;
  period->mayBeStale =
      longestCells && longestCells[direction] == period->length / (double)line->count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the line to be uniform between its end points. */
static PetscErrorCode ReadEnds(const Coordinates *coordinates, double period, Line *line)
{
  const Axis *axis = coordinates->axis;
  double      ends[2] = {-INFINITY, -INFINITY};

  PetscFunctionBegin;
  for (int end = LOW; end <= HIGH; end++)
    if (axis->rank == AxisEndRank(axis, end))
      ends[end] = Coordinate(coordinates, AxisPoint(axis, 0, AxisEndRow(axis, end)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, ends, 2, MPI_DOUBLE, MPI_MAX, coordinates->grid->comm));
  line->start = ends[LOW];
  if (line->count == 1) SetLength(line, 1);
  else if (!line->periodic) SetLength(line, ends[HIGH] - ends[LOW]);
  else if (period > 0) SetLength(line, period);
  else SetLength(line, (ends[HIGH] - ends[LOW]) / (double)(line->count - 1) * (double)line->count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Classify(const Coordinates *coordinates, bool *uniform)
{
  const Grid  *grid = coordinates->grid;
  const Axis  *axis = coordinates->axis;
  const Line  *line = &axis->line;
  const double tolerance = 64 * DBL_EPSILON * (fabs(line->start) + fabs(line->length));
  int          uneven = !(line->length > 0), skewed = 0;

  PetscFunctionBegin;
  for (PetscInt row = 0; row < axis->rows; row++)
    uneven |= !(fabs(Coordinate(coordinates, row * axis->inner) -
                     LinePoint(line, axis->first + row)) <= tolerance);
  for (PetscInt point = 0; point < grid->points;)
    for (PetscInt row = 0; row < axis->rows; row++) {
      const double x = Coordinate(coordinates, row * axis->inner);

      for (PetscInt i = 0; i < axis->inner; i++)
        skewed |= fabs(Coordinate(coordinates, point++) - x) > tolerance;
    }
  int flags[2] = {uneven, skewed};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, flags, 2, MPI_INT, MPI_MAX, grid->comm));
  PetscCheck(!flags[1], grid->comm, PETSC_ERR_SUP,
             "The %c coordinate varies along another axis: Molt needs a tensor-product grid",
             axis->name);
  *uniform = !flags[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPoints(const Coordinates *coordinates, Line *line)
{
  const Axis *axis = coordinates->axis;
  PetscMPIInt count;

  PetscFunctionBegin;
  PetscCall(PetscMPIIntCast(line->count, &count));
  PetscCall(PetscCalloc1(line->count, &line->x));
  for (PetscInt row = 0; row < axis->rows; row++)
    line->x[axis->first + row] = Coordinate(coordinates, row * axis->inner);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, line->x, count, MPI_DOUBLE, MPI_SUM, axis->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the cell that closes the period is in keeping with the two beside it. */
static bool ClosesSmoothly(const Line *line, double period)
{
  const double *first = line->x, *last = line->x + line->count - 1;
  const double  closing = first[0] + period - last[0];
  const double  before = last[0] - last[-1], after = first[1] - first[0];

  return closing < CELL_JUMP * fmax(before, after) && CELL_JUMP * closing > fmin(before, after);
}

static PetscErrorCode CheckPoints(const Grid *grid, const Axis *axis, Period period)
{
  const Line *line = &axis->line;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < line->count; i++) {
    PetscCheck(isfinite(line->x[i]), grid->comm, PETSC_ERR_ARG_OUTOFRANGE,
               "The %c coordinate of point %" PetscInt_FMT " is not finite", axis->name, i);
    PetscCheck(i == 0 || line->x[i] > line->x[i - 1], grid->comm, PETSC_ERR_ARG_OUTOFRANGE,
               "The %c coordinates do not increase: point %" PetscInt_FMT
               " is at %g, after %g (points count from 0)",
               axis->name, i, line->x[i], line->x[i - 1]);
  }
  if (!line->periodic) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(period.length > 0, grid->comm, PETSC_ERR_ARG_WRONGSTATE,
             "The periodic %c axis is not uniform, so give its period with DMSetPeriodicity()",
             axis->name);
  PetscCheck(
      !period.mayBeStale || (line->count > 1 && ClosesSmoothly(line, period.length)), grid->comm,
      PETSC_ERR_ARG_WRONGSTATE,
      "The periodic %c axis is not uniform, and does not fit the period %g of the DM's uniform "
      "grid, so give its period with DMSetPeriodicity(), and as maxCell its longest cell",
      axis->name, period.length);
  PetscCheck(line->x[line->count - 1] < line->x[0] + period.length, grid->comm,
             PETSC_ERR_ARG_OUTOFRANGE,
             "The %c coordinates do not increase: the last point is a whole period (%g) or more "
             "past the first",
             axis->name, period.length);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FindFinestSpacing(Line *line)
{
  const PetscInt span = PetscMin(STENCIL, line->count) - 1;

  for (PetscInt i = 0; i + span < line->count; i++)
    line->finestSpacing = fmin(line->finestSpacing, LineDistance(line, i, i + span) / (double)span);
}

PetscErrorCode GridReadCoordinates(Grid *grid, DM da, int direction)
{
  Axis         *axis = &grid->axis[direction];
  Period        period = {0, false};
  const double *array;
  Vec           vector;
  PetscInt      size;
  bool          uniform = true;

  PetscFunctionBegin;
  PetscCall(ReadPeriod(da, direction, &axis->line, &period));
  SetLength(&axis->line, period.length > 0 ? period.length : 1);
  PetscCall(DMGetCoordinates(da, &vector));
  if (!vector) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetLocalSize(vector, &size));
  PetscCheck(size == grid->points * grid->dim, grid->comm, PETSC_ERR_SUP,
             "The DMDA must have one coordinate per axis");

  PetscCall(VecGetArrayRead(vector, &array));
  const Coordinates coordinates = {grid, axis, array + direction};
  PetscCall(ReadEnds(&coordinates, period.mayBeStale ? 0 : period.length, &axis->line));
  PetscCall(Classify(&coordinates, &uniform));
  if (!uniform) PetscCall(ReadPoints(&coordinates, &axis->line));
  PetscCall(VecRestoreArrayRead(vector, &array));
  if (uniform) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckPoints(grid, axis, period));
  if (axis->line.periodic) SetLength(&axis->line, period.length);
  FindFinestSpacing(&axis->line);
  PetscFunctionReturn(PETSC_SUCCESS);
}
