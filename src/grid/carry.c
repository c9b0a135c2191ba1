#include "grid/carry.h"

enum {
  PAIRED_CHANNELS = 14, /* seven for each end; packed takes four more */
  CHANNELS = PAIRED_CHANNELS + 4,
  CARRY_TAG = 2
};

PetscErrorCode CarrySetUp(Carry *carry, const Tiling *tiling)
{
  const ptrdiff_t tiles = tiling->batchTiles;
  Row            *rows;

  PetscFunctionBegin;
  carry->tiling = tiling;
  PetscCall(RowsCreate(CHANNELS * tiles, &carry->storage, &rows));
  carry->packed = BySlot(rows + PAIRED_CHANNELS * tiles);
  for (int end = LOW; end <= HIGH; end++, rows += tiles) {
    carry->total[end] = BySlot(rows);
    carry->shared[end] = BySlot(rows + 2 * tiles);
    carry->out[end] = rows + 4 * tiles;
    carry->in[end] = rows + 6 * tiles;
    carry->running[end] = BySlot(rows + 8 * tiles);
    carry->arrived[end] = BySlot(rows + 10 * tiles);
    carry->message[end] = BySlot(rows + 12 * tiles);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CarryReset(Carry *carry)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(carry->storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Span MakeSpan(const Decay *decay, PetscInt first, PetscInt last)
{
  const PetscInt end = decay->line->count - 1;
  Span           span;

  span.across = DecayFactor(decay, first, last);
  span.gap[LOW] = first > 0 ? DecayFactor(decay, first - 1, first) : 0;
  span.gap[HIGH] = DecayFactor(decay, last, last + 1);
  span.toEnd[LOW] = DecayFactor(decay, 0, first);
  span.toEnd[HIGH] = DecayFactor(decay, last, end);
  span.spread[LOW] = span.toEnd[LOW] * -expm1(-2 * DecayDepth(decay, first, end)) / 2;
  span.spread[HIGH] = DecayFactor(decay, 0, last) * -expm1(-2 * DecayDepth(decay, last, end)) / 2;
  return span;
}

/* The rank 2^round places toward an end, if there is one. */
static int Partner(const Axis *axis, int end, int round)
{
  const int rank = axis->rank - InwardStep(end) * (1 << round);

  return rank < 0 || rank >= axis->size ? MPI_PROC_NULL : rank;
}

/* Round r brings carries across 2^r - 1 whole pieces. Every rank finds the same answer. */
static void LimitMessages(Carry *carry, const Decay *decay)
{
  const Axis *axis = carry->tiling->axis;
  double      most = 0; /* the largest share of a carry that crosses a rank's piece */

  for (int r = 0; r < axis->size; r++)
    most = fmax(most, DecayFactor(decay, axis->starts[r], axis->starts[r + 1] - 1));
  carry->sharesEnds = axis->size > 1 && (axis->line.periodic || most > NEGLIGIBLE_DECAY);
  carry->rounds = 0;
  while (1 << carry->rounds < axis->size && pow(most, (1 << carry->rounds) - 1) > NEGLIGIBLE_DECAY)
    carry->rounds++;
}

void CarrySetDecay(Carry *carry, const Decay *decay)
{
  const Tiling  *tiling = carry->tiling;
  const Axis    *axis = tiling->axis;
  const PetscInt first = axis->first, last = first + axis->rows - 1, count = axis->line.count;

  for (int p = 0; p < tiling->pieces; p++)
    carry->piece[p] =
        MakeSpan(decay, TilingPieceEnd(tiling, p, LOW), TilingPieceEnd(tiling, p, HIGH));
  carry->local = MakeSpan(decay, first, last);
  carry->line = DecayFactor(decay, 0, count - 1);
  carry->roundTripLoss = -expm1(-2 * DecayDepth(decay, 0, count - 1));
  carry->turns = DecayFactor(decay, count - 1, count) / -expm1(-DecayDepth(decay, 0, count));
  LimitMessages(carry, decay);
  for (int round = 0; round < carry->rounds; round++) {
    const int below = Partner(axis, LOW, round), above = Partner(axis, HIGH, round);

    if (below != MPI_PROC_NULL)
      carry->toPartner[LOW][round] = DecayFactor(decay, axis->starts[below + 1] - 1, first);
    if (above != MPI_PROC_NULL)
      carry->toPartner[HIGH][round] = DecayFactor(decay, last, axis->starts[above]);
  }
}

/* Passes a carry through a folded line's pieces toward an end, and returns what leaves the last. */
static double ScanPieces(const Carry *carry, int toward, double incoming)
{
  const double *out = BySlot(carry->out[toward]);
  double       *in = BySlot(carry->in[!toward]), leaving = 0;

  for (int n = 0; n < MAX_PIECES; n++) {
    const int p = toward == HIGH ? n : MAX_PIECES - 1 - n;

    in[p] = n ? carry->piece[p].gap[!toward] * leaving : incoming;
    leaving = out[p] + carry->piece[p].across * in[p];
  }
  return leaving;
}

/* After round r, running holds the carry from this rank and the 2^(r+1) - 1 ranks before it. */
static PetscErrorCode ScanRanks(const Carry *carry, int lines, int firstEnd, int lastEnd)
{
  const Axis *axis = carry->tiling->axis;

  PetscFunctionBegin;
  for (int round = 0; round < carry->rounds; round++) {
    MPI_Request requests[4];
    int         count = 0;

    for (int end = firstEnd; end <= lastEnd; end++) {
      const int from = Partner(axis, !end, round), to = Partner(axis, end, round);

      if (from != MPI_PROC_NULL)
        PetscCallMPI(MPI_Irecv(carry->message[end], lines, MPI_DOUBLE, from, CARRY_TAG, axis->comm,
                               &requests[count++]));
      if (to != MPI_PROC_NULL)
        PetscCallMPI(MPI_Isend(carry->running[end], lines, MPI_DOUBLE, to, CARRY_TAG, axis->comm,
                               &requests[count++]));
    }
    PetscCallMPI(MPI_Waitall(count, requests, MPI_STATUSES_IGNORE));
    for (int end = firstEnd; end <= lastEnd; end++)
      for (int l = 0; l < lines && Partner(axis, !end, round) != MPI_PROC_NULL; l++) {
        const double arriving = carry->toPartner[!end][round] * carry->message[end][l];

        carry->arrived[!end][l] += arriving;
        carry->running[end][l] += carry->local.across * arriving;
      }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumOverRanks(const Carry *carry, int lines)
{
  double *const channels[] = {carry->total[LOW], carry->total[HIGH], carry->shared[LOW],
                              carry->shared[HIGH]};

  PetscFunctionBegin;
  for (ptrdiff_t c = 0; c < 4; c++)
    PetscCall(PetscArraycpy(carry->packed + c * lines, channels[c], lines));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, carry->packed, 4 * lines, MPI_DOUBLE, MPI_SUM,
                             carry->tiling->axis->comm));
  for (ptrdiff_t c = 0; c < 4; c++)
    PetscCall(PetscArraycpy(channels[c], carry->packed + c * lines, lines));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShareTotals(const Carry *carry, int lines, int firstEnd, int lastEnd)
{
  const Axis *axis = carry->tiling->axis;

  PetscFunctionBegin;
  for (int end = LOW; end <= HIGH; end++) {
    const bool travels = end >= firstEnd && end <= lastEnd;

    for (int l = 0; l < lines; l++)
      carry->total[end][l] = travels ? carry->local.toEnd[end] * carry->running[end][l] : 0;
    if (!AxisOwnsEnd(axis, end)) PetscCall(PetscArrayzero(carry->shared[end], lines));
  }
  if (carry->sharesEnds) PetscCall(SumOverRanks(carry, lines));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One tile of whole lines: nothing arrives, and what leaves is the total. */
static void KeepCarries(const Carry *carry, int firstEnd, int lastEnd)
{
  static const Row    zero = {{0}};
  const SweepKernels *kernels = carry->tiling->grid->kernels->sweeps;

  for (int end = firstEnd; end <= lastEnd; end++) {
    kernels->copy(1, carry->out[end], 1, (Row *)carry->total[end], 1);
    kernels->copy(1, &zero, 1, carry->in[!end], 1);
  }
}

PetscErrorCode CarryExchange(const Carry *carry, const Batch *batch, int toward)
{
  const int  firstEnd = toward == HIGH ? HIGH : LOW, lastEnd = toward == LOW ? LOW : HIGH;
  const bool folded = carry->tiling->folded;

  PetscFunctionBegin;
  if (!folded && carry->tiling->axis->size == 1) {
    KeepCarries(carry, firstEnd, lastEnd);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (int end = firstEnd; end <= lastEnd; end++) {
    if (folded) carry->running[end][0] = ScanPieces(carry, end, 0);
    else PetscCall(PetscArraycpy(carry->running[end], BySlot(carry->out[end]), batch->lines));
    PetscCall(PetscArrayzero(carry->arrived[!end], batch->lines));
  }
  PetscCall(ShareTotals(carry, batch->lines, firstEnd, lastEnd));
  PetscCall(ScanRanks(carry, batch->lines, firstEnd, lastEnd));
  for (int end = firstEnd; end <= lastEnd; end++) {
    double *in = BySlot(carry->in[!end]);

    if (folded) ScanPieces(carry, end, carry->arrived[!end][0]);
    else PetscCall(PetscArraycpy(in, carry->arrived[!end], batch->lines));
    PetscCall(PetscArrayzero(in + batch->slots, batch->tiles * LANES - batch->slots));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
