#include "operator/level.h"

PetscErrorCode LevelFillGhosts(const Derivative *derivative, const Batch *batch, int array,
                               bool isData)
{
  PetscFunctionBegin;
  PetscCall(HaloFill(&derivative->halo, batch, array));
  if (derivative->weno.conservative && derivative->weno.inverseEpsilon > 0)
    for (int end = LOW; end <= HIGH; end++)
      if (isData || end != UpwindEnd(derivative))
        HaloFlattenRoughEnd(&derivative->halo, batch, array, end);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSweep(const Derivative *derivative, const Batch *batch, Level level)
{
  const OneSidedRule *rule = &derivative->oneSided[level.from];

  PetscFunctionBegin;
  PetscCall(LevelFillGhosts(derivative, batch, level.source, false));
  for (int t = 0; t < batch->tiles; t++)
    derivative->tiling.grid->kernels->sweeps->sweep(
        rule, rule->keep + level.shift, BatchRows(batch, t), BatchArray(batch, t, level.source),
        BatchArray(batch, t, level.result), derivative->carry.out[!level.from] + t);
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
  const Carry  *carry = &derivative->carry;
  const Axis   *axis = DerivativeAxis(derivative);
  const int     from = level.from;
  const double *start = axis->line.periodic ? carry->total[!from] : carry->shared[from];
  const double  turns = axis->line.periodic ? carry->wrap / carry->periodLoss : 1;
  double       *incoming = BySlot(carry->in[from]);

  PetscFunctionBegin;
  /* The carry into a bounded line is what its first point still lacks. */
  for (int l = 0; l < batch->lines && AxisOwnsEnd(axis, from); l++)
    carry->shared[from][l] -=
        *SlotValue(batch, level.result, EndSlot(batch, l, from), from, GHOSTS);
  PetscCall(CarryExchange(carry, batch, !from));
  for (int slot = 0; slot < batch->slots; slot++)
    incoming[slot] +=
        carry->piece[SlotPiece(batch, slot)].toEnd[from] * turns * start[SlotLine(batch, slot)];
  for (int t = 0; t < batch->tiles; t++)
    derivative->tiling.grid->kernels->sweeps->finish(
        &derivative->oneSided[from], BatchRows(batch, t), carry->in[from] + t,
        BatchArray(batch, t, level.result), level.sign,
        level.sum == NO_ARRAY ? NULL : BatchArray(batch, t, level.sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
