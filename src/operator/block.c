#include "operator/block.h"

enum {
  MOST_COLUMNS = 1 << 15, /* the work grows with their square, and takes seconds here */
  MOST_ENTRIES = 1 << 25  /* on a rank: about 400 MB */
};

static PetscErrorCode LayOut(Mat A, const Axis *along, Axis *axis)
{
  PetscInt size;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(A, &size, NULL));
  if (along) {
    const PetscInt fields = size / (along->rows * along->lines);

    *axis = (Axis){.line = {.count = along->line.count},
                   .first = along->first,
                   .rows = along->rows,
                   .lines = fields * along->lines,
                   .inner = fields * along->inner,
                   .comm = along->comm};
  } else {
    *axis = (Axis){.rows = size, .lines = 1, .inner = 1, .comm = PetscObjectComm((PetscObject)A)};
    PetscCall(MatGetSize(A, &axis->line.count, NULL));
    PetscCall(MatGetOwnershipRange(A, &axis->first, NULL));
  }
  PetscCallMPI(MPI_Comm_size(axis->comm, &axis->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets point first + l of line l, for each of the first `lines` lines. */
static PetscErrorCode SetSpikes(const Axis *axis, PetscInt first, PetscInt lines, double height,
                                Vec x)
{
  double *values;

  PetscFunctionBegin;
  PetscCall(VecGetArray(x, &values));
  for (PetscInt l = 0; l < lines; l++) {
    const PetscInt row = first + l - axis->first;

    if (row >= 0 && row < axis->rows) values[AxisPoint(axis, l, row)] = height;
  }
  PetscCall(VecRestoreArray(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The comparisons keep a NaN. */
static PetscErrorCode KeepColumn(const Axis *axis, const double response[], BlockColumn *column)
{
  double   largest = 0;
  PetscInt count = 0;

  PetscFunctionBegin;
  for (PetscInt row = 0; row < axis->rows; row++)
    if (fabs(response[row * axis->inner]) > largest) largest = fabs(response[row * axis->inner]);
  const double negligible = isfinite(largest) ? NEGLIGIBLE_DECAY * largest : 0;
  for (PetscInt row = 0; row < axis->rows; row++)
    count += !(fabs(response[row * axis->inner]) <= negligible);
  PetscCall(PetscMalloc2(count, &column->row, count, &column->value));
  for (PetscInt row = 0; row < axis->rows; row++) {
    if (fabs(response[row * axis->inner]) <= negligible) continue;
    column->row[column->count] = row;
    column->value[column->count++] = response[row * axis->inner];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank must take part in each product, so all use as many lines as the one with fewest. */
static PetscErrorCode ProbeColumns(Block *block, Mat A, ProductFn *multiply, Vec x, Vec y)
{
  MPI_Comm    comm = PetscObjectComm((PetscObject)A);
  const Axis *axis = &block->axis;
  PetscInt    atOnce, entries = 0, mostEntries;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(&axis->lines, &atOnce, 1, MPIU_INT, MPI_MIN, comm));
  PetscCall(VecZeroEntries(x));
  for (PetscInt first = 0; first < axis->line.count; first += atOnce) {
    const PetscInt lines = PetscMin(atOnce, axis->line.count - first);
    const double  *response;

    PetscCall(SetSpikes(axis, first, lines, 1, x));
    PetscCall(multiply(A, x, y));
    PetscCall(SetSpikes(axis, first, lines, 0, x));
    PetscCall(VecGetArrayRead(y, &response));
    for (PetscInt l = 0; l < lines; l++) {
      PetscCall(KeepColumn(axis, response + AxisPoint(axis, l, 0), &block->column[first + l]));
      entries += block->column[first + l].count;
    }
    PetscCall(VecRestoreArrayRead(y, &response));
    PetscCallMPI(MPI_Allreduce(&entries, &mostEntries, 1, MPIU_INT, MPI_MAX, comm));
    PetscCheck(mostEntries <= MOST_ENTRIES, comm, PETSC_ERR_SUP,
               "The transpose, diagonal and norms of a Mat from Molt need its entries, and the "
               "limit is %d on a rank: use more ranks or a smaller grid",
               MOST_ENTRIES);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BlockProbe(Block *block, Mat A, ProductFn *multiply, const Axis *axis)
{
  Vec x, y;

  PetscFunctionBegin;
  PetscCall(BlockReset(block));
  PetscCall(LayOut(A, axis, &block->axis));
  PetscCheck(block->axis.line.count <= MOST_COLUMNS, PetscObjectComm((PetscObject)A), PETSC_ERR_SUP,
             "The transpose, diagonal and norms of this Mat take a product for each of its "
             "%" PetscInt_FMT " %s, and the limit is %d",
             block->axis.line.count, axis ? "points along the axis" : "unknowns", MOST_COLUMNS);
  PetscCall(PetscCalloc1(block->axis.line.count, &block->column));
  PetscCall(MatCreateVecs(A, &x, &y));
  const PetscErrorCode error = ProbeColumns(block, A, multiply, x, y);
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  if (error) PetscCall(BlockReset(block));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BlockReset(Block *block)
{
  PetscFunctionBegin;
  for (PetscInt j = 0; block->column && j < block->axis.line.count; j++)
    PetscCall(PetscFree2(block->column[j].row, block->column[j].value));
  PetscCall(PetscFree(block->column));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This rank's share of the transposed product, for `lanes` lines that lie side by side. */
static void MultiplyLanes(const Block *block, PetscInt lanes, const double in[], double out[])
{
  for (PetscInt j = 0; j < block->axis.line.count; j++) {
    const BlockColumn *column = &block->column[j];
    double             sum[LANES] = {0};

    for (PetscInt e = 0; e < column->count; e++)
      for (PetscInt l = 0; l < lanes; l++)
        sum[l] += column->value[e] * in[column->row[e] * lanes + l];
    for (PetscInt l = 0; l < lanes; l++) out[j * lanes + l] = sum[l];
  }
}

PetscErrorCode BlockMultiplyTranspose(const Block *block, Vec x, Vec y)
{
  const Axis   *axis = &block->axis;
  const double *source;
  double       *target, *in, *out;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(axis->rows * LANES, &in, axis->line.count * LANES, &out));
  PetscCall(VecGetArrayRead(x, &source));
  PetscCall(VecGetArrayWrite(y, &target));
  for (PetscInt first = 0; first < axis->lines; first += LANES) {
    const PetscInt lanes = PetscMin(LANES, axis->lines - first);
    PetscInt       start[LANES];

    for (PetscInt l = 0; l < lanes; l++) start[l] = AxisPoint(axis, first + l, 0);
    for (PetscInt row = 0; row < axis->rows; row++)
      for (PetscInt l = 0; l < lanes; l++)
        in[row * lanes + l] = source[start[l] + row * axis->inner];
    MultiplyLanes(block, lanes, in, out);
    if (axis->size > 1)
      PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, out, (int)(axis->line.count * lanes), MPI_DOUBLE,
                                 MPI_SUM, axis->comm));
    for (PetscInt row = 0; row < axis->rows; row++)
      for (PetscInt l = 0; l < lanes; l++)
        target[start[l] + row * axis->inner] = out[(axis->first + row) * lanes + l];
  }
  PetscCall(VecRestoreArrayWrite(y, &target));
  PetscCall(VecRestoreArrayRead(x, &source));
  PetscCall(PetscFree2(in, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BlockGetDiagonal(const Block *block, Vec diagonal)
{
  const Axis *axis = &block->axis;
  double     *values, *ofLine;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(axis->rows, &ofLine));
  for (PetscInt row = 0; row < axis->rows; row++) {
    const BlockColumn *column = &block->column[axis->first + row];

    for (PetscInt e = 0; e < column->count; e++)
      if (column->row[e] == row) ofLine[row] = column->value[e];
  }
  PetscCall(VecGetArrayWrite(diagonal, &values));
  for (PetscInt i = 0; i < axis->rows * axis->lines; i++) values[i] = ofLine[AxisRowOf(axis, i)];
  PetscCall(VecRestoreArrayWrite(diagonal, &values));
  PetscCall(PetscFree(ofLine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BlockGetNorms(const Block *block, MPI_Comm comm, Norms *norms)
{
  const Axis *axis = &block->axis;
  double     *columnSum, *rowSum, largest[2] = {0, 0}, squares = 0;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(axis->line.count, &columnSum, axis->rows, &rowSum));
  for (PetscInt j = 0; j < axis->line.count; j++) {
    const BlockColumn *column = &block->column[j];

    for (PetscInt e = 0; e < column->count; e++) {
      columnSum[j] += fabs(column->value[e]);
      rowSum[column->row[e]] += fabs(column->value[e]);
      squares += PetscSqr(column->value[e]);
    }
  }
  squares *= (double)axis->lines;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, columnSum, (int)axis->line.count, MPI_DOUBLE, MPI_SUM,
                             axis->comm));
  for (PetscInt j = 0; j < axis->line.count; j++) largest[0] = fmax(largest[0], columnSum[j]);
  for (PetscInt row = 0; row < axis->rows; row++) largest[1] = fmax(largest[1], rowSum[row]);
  PetscCall(PetscFree2(columnSum, rowSum));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &squares, 1, MPI_DOUBLE, MPI_SUM, comm));
  if (isnan(squares)) largest[0] = largest[1] = NAN; /* which fmax() has passed over */
  *norms = (Norms){.one = largest[0], .infinity = largest[1], .frobenius = sqrt(squares)};
  PetscFunctionReturn(PETSC_SUCCESS);
}
