#include "stability/dynamics.h"
#include "grid/mix.h"

/* PetscRandom would give other values on another number of ranks. */
static PetscErrorCode FillWithNoise(DM da, Vec v)
{
  PetscInt first, end;
  double  *values;
  Vec      natural;

  PetscFunctionBegin;
  PetscCall(DMDACreateNaturalVector(da, &natural));
  PetscCall(VecGetOwnershipRange(natural, &first, &end));
  PetscCall(VecGetArray(natural, &values));
  for (PetscInt i = first; i < end; i++) values[i - first] = MixNoise(0, i);
  PetscCall(VecRestoreArray(natural, &values));
  PetscCall(DMDANaturalToGlobalBegin(da, natural, INSERT_VALUES, v));
  PetscCall(DMDANaturalToGlobalEnd(da, natural, INSERT_VALUES, v));
  PetscCall(VecDestroy(&natural));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An unknown whose rate is exactly zero for noise never moves. */
static PetscErrorCode FindMoving(Dynamics *dynamics, Vec noise)
{
  const double *rates;
  PetscInt      first, end, count = 0, *indices;
  PetscReal     norm;

  PetscFunctionBegin;
  PetscCall(MatMult(dynamics->whole, noise, dynamics->output));
  PetscCall(VecNorm(dynamics->output, NORM_1, &norm));
  PetscCheck(isfinite(norm), DynamicsComm(dynamics), PETSC_ERR_FP,
             "The right-hand side has NaN or Inf near this state");
  PetscCheck(norm > 0, DynamicsComm(dynamics), PETSC_ERR_ARG_WRONGSTATE,
             "The right-hand side does not depend on u, so it has no stability limit");
  PetscCall(VecGetOwnershipRange(noise, &first, &end));
  PetscCall(PetscMalloc1(end - first, &indices));
  PetscCall(VecGetArrayRead(dynamics->output, &rates));
  for (PetscInt i = first; i < end; i++)
    if (rates[i - first] != 0) indices[count++] = i;
  PetscCall(VecRestoreArrayRead(dynamics->output, &rates));
  PetscCall(ISCreateGeneral(DynamicsComm(dynamics), count, indices, PETSC_OWN_POINTER,
                            &dynamics->moving));
  PetscCall(ISGetSize(dynamics->moving, &dynamics->size));

  PetscCall(VecCopy(noise, dynamics->input));
  PetscCall(VecISSet(dynamics->input, dynamics->moving, 0));
  PetscCall(MatMult(dynamics->whole, dynamics->input, dynamics->output));
  PetscCall(VecNorm(dynamics->output, NORM_1, &norm));
  dynamics->drivenByStill = norm > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* coupling[from * fields + to] is the size of one field's rate due to noise in another. */
static PetscErrorCode MeasureCoupling(const Dynamics *dynamics, Vec noise, PetscInt fields,
                                      double coupling[])
{
  PetscFunctionBegin;
  for (PetscInt from = 0; from < fields; from++) {
    PetscCall(VecCopy(noise, dynamics->input));
    for (PetscInt f = 0; f < fields; f++) PetscCall(VecStrideScale(dynamics->input, f, f == from));
    PetscCall(MatMult(dynamics->whole, dynamics->input, dynamics->output));
    for (PetscInt to = 0; to < fields; to++)
      PetscCall(VecStrideNorm(dynamics->output, to, NORM_2, &coupling[from * fields + to]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Osborne's balancing, by fields. A wave's u and u_t differ by a factor of c alpha, which would
   otherwise cost digits and pass for growth. */
static PetscErrorCode BalanceFields(const Dynamics *dynamics, Vec noise)
{
  PetscInt fields;
  double  *coupling, *scale;

  PetscFunctionBegin;
  PetscCall(VecGetBlockSize(noise, &fields));
  PetscCall(PetscMalloc2(fields * fields, &coupling, fields, &scale));
  PetscCall(MeasureCoupling(dynamics, noise, fields, coupling));
  for (PetscInt f = 0; f < fields; f++) scale[f] = 1;
  for (PetscInt f = 0; f < fields; f++) {
    double received = 0, given = 0;

    for (PetscInt other = 0; other < fields; other++) {
      if (other == f) continue;
      received += coupling[other * fields + f] * scale[other];
      given += coupling[f * fields + other] / scale[other];
    }
    if (received > 0 && given > 0) scale[f] = sqrt(received / given);
    PetscCall(VecStrideSet(dynamics->scale, f, scale[f]));
  }
  PetscCall(PetscFree2(coupling, scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies between a global vector and its moving unknowns, in the balanced units. VecISCopy() and
   a pointwise product would cost more than the operator. */
static PetscErrorCode Transfer(const Dynamics *dynamics, Vec from, Vec to, ScatterMode mode)
{
  const PetscInt *moving;
  const double   *source, *scale;
  double         *target;
  PetscInt        count, first;

  PetscFunctionBegin;
  PetscCall(ISGetLocalSize(dynamics->moving, &count));
  PetscCall(ISGetIndices(dynamics->moving, &moving));
  PetscCall(VecGetOwnershipRange(dynamics->scale, &first, NULL));
  PetscCall(VecGetArrayRead(dynamics->scale, &scale));
  PetscCall(VecGetArrayRead(from, &source));
  PetscCall(VecGetArray(to, &target));
  for (PetscInt i = 0; i < count; i++) {
    const PetscInt whole = moving[i] - first;

    if (mode == SCATTER_FORWARD) target[whole] = source[i] * scale[whole];
    else target[i] = source[whole] / scale[whole];
  }
  PetscCall(VecRestoreArray(to, &target));
  PetscCall(VecRestoreArrayRead(from, &source));
  PetscCall(VecRestoreArrayRead(dynamics->scale, &scale));
  PetscCall(ISRestoreIndices(dynamics->moving, &moving));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat A, Vec x, Vec y)
{
  const Dynamics *dynamics;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(A, &dynamics));
  PetscCall(Transfer(dynamics, x, dynamics->input, SCATTER_FORWARD));
  PetscCall(MatMult(dynamics->whole, dynamics->input, dynamics->output));
  PetscCall(Transfer(dynamics, dynamics->output, y, SCATTER_REVERSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Restrict(Dynamics *dynamics, Vec noise)
{
  PetscInt count;

  PetscFunctionBegin;
  PetscCall(VecZeroEntries(dynamics->input));
  PetscCall(ISGetLocalSize(dynamics->moving, &count));
  PetscCall(MatCreateShell(DynamicsComm(dynamics), count, count, dynamics->size, dynamics->size,
                           dynamics, &dynamics->A));
  PetscCall(MatShellSetOperation(dynamics->A, MATOP_MULT, SHELL_OPERATION(Multiply)));
  PetscCall(MatCreateVecs(dynamics->A, &dynamics->noise, &dynamics->stage));
  PetscCall(VecISCopy(noise, dynamics->moving, SCATTER_REVERSE, dynamics->noise));
  PetscCall(VecNormalize(dynamics->noise, NULL));
  PetscCall(
      VecDuplicateVecs(dynamics->noise, dynamics->region->integrator.stages, &dynamics->rates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DynamicsSetUp(Dynamics *dynamics, Molt molt, TS ts, Vec state, const Region *region)
{
  DM da;

  PetscFunctionBegin;
  dynamics->region = region;
  PetscCall(MoltCreateRHSMat(molt, ts, state, &dynamics->whole));
  PetscCall(MoltGetDM(molt, &da));
  PetscCall(DMCreateGlobalVector(da, &dynamics->scale));
  PetscCall(VecDuplicate(dynamics->scale, &dynamics->input));
  PetscCall(VecDuplicate(dynamics->scale, &dynamics->output));
  PetscCall(VecDuplicate(dynamics->scale, &dynamics->wholeNoise));
  PetscCall(FillWithNoise(da, dynamics->wholeNoise));
  PetscCall(FindMoving(dynamics, dynamics->wholeNoise));
  PetscCall(BalanceFields(dynamics, dynamics->wholeNoise));
  PetscCall(Restrict(dynamics, dynamics->wholeNoise));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DynamicsReset(Dynamics *dynamics)
{
  Vec *const vectors[] = {&dynamics->noise, &dynamics->stage,  &dynamics->scale,
                          &dynamics->input, &dynamics->output, &dynamics->wholeNoise};

  PetscFunctionBegin;
  if (dynamics->rates)
    PetscCall(VecDestroyVecs(dynamics->region->integrator.stages, &dynamics->rates));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(vectors); i++) PetscCall(VecDestroy(vectors[i]));
  PetscCall(ISDestroy(&dynamics->moving));
  PetscCall(MatDestroy(&dynamics->A));
  PetscCall(MatDestroy(&dynamics->whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DynamicsStep(const Dynamics *dynamics, double dt, Vec u)
{
  const int     stages = dynamics->region->integrator.stages;
  const double *row = dynamics->region->integrator.a;

  PetscFunctionBegin;
  for (int i = 0; i < stages; i++, row += stages) {
    PetscCall(VecCopy(u, dynamics->stage));
    PetscCall(VecMAXPY(dynamics->stage, i, row, dynamics->rates));
    PetscCall(MatMult(dynamics->A, dynamics->stage, dynamics->rates[i]));
    PetscCall(VecScale(dynamics->rates[i], dt));
  }
  PetscCall(VecMAXPY(u, stages, row, dynamics->rates));
  PetscFunctionReturn(PETSC_SUCCESS);
}
