#include "grid/face.h"

void FacePoints(const Grid *grid, const Axis *axis, int end, PetscInt first, PointBatch *batch)
{
  batch->count = PetscMin(POINT_BATCH, axis->lines - first);
  for (int d = 0; d < AXES; d++) {
    const Axis *other = &grid->axis[d];

    batch->x[d] = batch->storage[d];
    for (PetscInt i = 0; i < batch->count; i++)
      batch->storage[d][i] =
          LinePoint(&other->line, other->first + AxisRowOf(other, FacePoint(axis, end, first + i)));
  }
}

void FaceGather(const Axis *axis, int end, View field, double values[])
{
  for (PetscInt line = 0; line < axis->lines; line++)
    values[line] = field.values[FacePoint(axis, end, line) * field.stride];
}

/* How many of the weighted points lie before the line's point i. */
static PetscInt PointsBefore(LineWeights weights, PetscInt i)
{
  return PetscClipInterval((i - weights.first + weights.gap) / (weights.gap + 1), 0,
                           weights.points);
}

static void AddLocalSums(const Grid *grid, const Axis *axis, LineWeights weights, View field,
                         double sums[])
{
  const TransferKernels *kernels = grid->kernels->transfers;
  const PetscInt         skipped = PointsBefore(weights, axis->first), step = weights.gap + 1;
  const PetscInt         rows = PointsBefore(weights, axis->first + axis->rows) - skipped;
  const PetscInt         firstRow = weights.first + skipped * step - axis->first;
  const ptrdiff_t        rowStride = field.stride * step * axis->inner;

  for (PetscInt line = 0; line < axis->lines && rows > 0; line += axis->inner) {
    const double *values = field.values + AxisPoint(axis, line, firstRow) * field.stride;

    for (PetscInt row = 0; row < (axis->inner > 1 ? rows : 1); row++)
      for (int set = 0; set < weights.count; set++) {
        const double *w = weights.weights + set * weights.points + skipped;
        double       *sum = sums + set * axis->lines + line;

        if (axis->inner == 1) *sum = kernels->dot(rows, w, values, rowStride);
        else kernels->accumulate(axis->inner, w[row], values + row * rowStride, field.stride, sum);
      }
  }
}

PetscErrorCode FaceSums(Grid *grid, const Axis *axis, int end, LineWeights weights, View field,
                        double sums[])
{
  const int      root = AxisEndRank(axis, end);
  const PetscInt count = weights.count * axis->lines;
  PetscMPIInt    length;

  PetscFunctionBegin;
  if (axis->rank != root) {
    Row *workspace;

    PetscCall(GridWorkspace(grid, count / LANES + 1, &workspace));
    sums = (double *)workspace;
  }
  PetscCall(PetscArrayzero(sums, count));
  AddLocalSums(grid, axis, weights, field, sums);
  PetscCall(PetscMPIIntCast(count, &length));
  if (PointsBefore(weights, axis->starts[root + 1]) - PointsBefore(weights, axis->starts[root]) <
      weights.points)
    PetscCallMPI(MPI_Reduce(axis->rank == root ? MPI_IN_PLACE : sums, sums, length, MPI_DOUBLE,
                            MPI_SUM, root, axis->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
