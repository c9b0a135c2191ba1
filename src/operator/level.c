#include "operator/level.h"

PetscErrorCode LevelFillGhosts(const Derivative *derivative, const Batch *batch, int array,
                               bool isData)
{
  const Halo *halo = derivative->faces.x && !isData ? &derivative->faceHalo : &derivative->halo;

  PetscFunctionBegin;
  PetscCall(HaloFill(halo, batch, array));
  if (derivative->weno.conservative && derivative->weno.inverseEpsilon > 0)
    for (int end = LOW; end <= HIGH; end++)
      if (isData || end != UpwindEnd(derivative))
        HaloFlattenRoughEnd(halo, batch, array, end, 1 / sqrt(derivative->weno.inverseEpsilon));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static SweepArrays TileArrays(const Batch *batch, int tile, Level level, Row carries[])
{
  const SweepArrays arrays = {.rows = BatchRows(batch, tile),
                              .in = BatchArray(batch, tile, level.source),
                              .out = BatchArray(batch, tile, level.result),
                              .sum =
                                  level.sum == NO_ARRAY ? NULL : BatchArray(batch, tile, level.sum),
                              .carry = carries + tile};

  return arrays;
}

PetscErrorCode LevelSweep(const Derivative *derivative, const Batch *batch, Level level)
{
  const OneSidedRule *rule = &derivative->oneSided[level.from];

  PetscFunctionBegin;
  PetscCall(LevelFillGhosts(derivative, batch, level.source, false));
  for (int t = 0; t < batch->tiles; t++)
    derivative->tiling.grid->kernels->sweeps->sweep(
        rule, level.integral, TileArrays(batch, t, level, derivative->carry.out[!level.from]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double *LevelStartValues(const Derivative *derivative, const Batch *batch, int from)
{
  double *values = derivative->carry.shared[from];

  if (!AxisOwnsEnd(DerivativeAxis(derivative), from)) return NULL;
  for (int l = 0; l < batch->lines; l++) values[l] = 0;
  return values;
}

PetscErrorCode LevelFinish(const Derivative *derivative, const Batch *batch, Level level)
{
  const Carry           *carry = &derivative->carry;
  const Axis            *axis = DerivativeAxis(derivative);
  const int              from = level.from;
  const double          *start = axis->line.periodic ? carry->total[!from] : carry->shared[from];
  const double           turns = axis->line.periodic ? carry->turns : 1;
  const TransferKernels *transfers = derivative->tiling.grid->kernels->transfers;

  PetscFunctionBegin;
  /* The carry into a bounded line is what its first point still lacks. */
  for (int l = 0; l < batch->lines && AxisOwnsEnd(axis, from); l += LANES)
    transfers->accumulate(SlotRun(batch, l), -1,
                          SlotValue(batch, level.result, EndSlot(batch, l, from), from, 0), 1,
                          carry->shared[from] + l);
  PetscCall(CarryExchange(carry, batch, !from));
  for (int slot = 0; slot < batch->slots; slot += SlotRun(batch, slot))
    transfers->accumulate(SlotRun(batch, slot),
                          carry->piece[SlotPiece(batch, slot)].toEnd[from] * turns,
                          start + SlotLine(batch, slot), 1, BySlot(carry->in[from]) + slot);
  for (int t = 0; t < batch->tiles; t++)
    derivative->tiling.grid->kernels->sweeps->finish(&derivative->oneSided[from],
                                                     TileArrays(batch, t, level, carry->in[from]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
