/* PETSc applies MatScale(), MatShift() and the like to a shell's transpose and diagonal, so those
   come from the bare product. It does not for the norms, so they come from MatMult(). */
#include "operator/probed.h"
#include "grid/mix.h"
#include <petsc/private/petscimpl.h>

static const char probeKey[] = "MoltProbe";

/* Relative: far above the round-off in a sum over a large grid. */
static const double sameProduct = 1e-9;

typedef struct {
  ProbedOperations operations;
  Block            bare;
  bool             hasNorms;
  Norms            norms;
  PetscObjectState normsState; /* the Mat's, when they were found */
} Probe;

static PetscErrorCode GetProbe(Mat A, Probe **probe)
{
  PetscContainer container;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)A, probeKey, (PetscObject *)&container));
  PetscCall(PetscContainerGetPointer(container, (void **)probe));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Forgets what is out of date. The axis is NULL if the product has none. */
static PetscErrorCode GetCurrentProbe(Mat A, Probe **result, const Axis **axis)
{
  bool changed;

  PetscFunctionBegin;
  PetscCall(GetProbe(A, result));
  Probe *probe = *result;
  PetscCall(probe->operations.hasChanged(A, &changed));
  if (changed) {
    PetscCall(BlockReset(&probe->bare));
    probe->hasNorms = false;
  }
  *axis = NULL;
  if (probe->operations.getAxis) PetscCall(probe->operations.getAxis(A, axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetBareBlock(Mat A, const Block **block)
{
  const Axis *axis;
  Probe      *probe;

  PetscFunctionBegin;
  PetscCall(GetCurrentProbe(A, &probe, &axis));
  if (!probe->bare.column) PetscCall(BlockProbe(&probe->bare, A, probe->operations.multiply, axis));
  *block = &probe->bare;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultiplyTranspose(Mat A, Vec x, Vec y)
{
  const Block *block = NULL;

  PetscFunctionBegin;
  PetscCall(GetBareBlock(A, &block));
  PetscCall(BlockMultiplyTranspose(block, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetDiagonal(Mat A, Vec diagonal)
{
  const Block *block = NULL;

  PetscFunctionBegin;
  PetscCall(GetBareBlock(A, &block));
  PetscCall(BlockGetDiagonal(block, diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillWithNoise(uint64_t seed, Vec v)
{
  PetscInt first, end;
  double  *values;

  PetscFunctionBegin;
  PetscCall(VecGetOwnershipRange(v, &first, &end));
  PetscCall(VecGetArrayWrite(v, &values));
  for (PetscInt i = first; i < end; i++) values[i - first] = MixNoise(seed, (uint64_t)i);
  PetscCall(VecRestoreArrayWrite(v, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether z . A x = x . B^T z for noise x and z. */
static PetscErrorCode BlockMatches(const Block *block, Mat A, bool *matches)
{
  double byMat, byBlock, size;
  Vec    x, z, image;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(A, &x, &z));
  PetscCall(VecDuplicate(x, &image));
  PetscCall(FillWithNoise(0, x));
  PetscCall(FillWithNoise(1, z));
  PetscCall(MatMult(A, x, image));
  PetscCall(VecDot(z, image, &byMat));
  PetscCall(VecNorm(image, NORM_2, &size));
  PetscCall(BlockMultiplyTranspose(block, z, image));
  PetscCall(VecDot(x, image, &byBlock));
  *matches = fabs(byMat - byBlock) <= sameProduct * size;
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&z));
  PetscCall(VecDestroy(&image));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After MatDiagonalScale(), MatAXPY() and the like the lines may differ, or be coupled. */
static PetscErrorCode FindNorms(Mat A, const Axis *axis, Norms *norms)
{
  Block block = {0};
  bool  linesAreAlike = false;

  PetscFunctionBegin;
  if (axis) {
    PetscCall(BlockProbe(&block, A, MatMult, axis));
    PetscCall(BlockMatches(&block, A, &linesAreAlike));
  }
  if (!linesAreAlike) PetscCall(BlockProbe(&block, A, MatMult, NULL));
  PetscCall(BlockGetNorms(&block, PetscObjectComm((PetscObject)A), norms));
  PetscCall(BlockReset(&block));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetNorm(Mat A, NormType type, PetscReal *norm)
{
  const Axis      *axis;
  Probe           *probe;
  PetscObjectState state;

  PetscFunctionBegin;
  PetscCheck(type == NORM_1 || type == NORM_INFINITY || type == NORM_FROBENIUS,
             PetscObjectComm((PetscObject)A), PETSC_ERR_SUP,
             "A Mat from Molt has NORM_1, NORM_INFINITY and NORM_FROBENIUS only");
  PetscCall(GetCurrentProbe(A, &probe, &axis));
  PetscCall(PetscObjectStateGet((PetscObject)A, &state));
  if (!probe->hasNorms || state != probe->normsState) {
    PetscCall(FindNorms(A, axis, &probe->norms));
    probe->hasNorms = true;
    probe->normsState = state;
  }
  *norm = type == NORM_1          ? probe->norms.one
          : type == NORM_INFINITY ? probe->norms.infinity
                                  : probe->norms.frobenius;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Mat A)
{
  Probe *probe;

  PetscFunctionBegin;
  PetscCall(GetProbe(A, &probe));
  PetscCall(probe->operations.destroy(A));
  PetscCall(BlockReset(&probe->bare));
  PetscCall(PetscFree(probe));
  PetscCall(PetscObjectCompose((PetscObject)A, probeKey, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's own would share the context, and free it twice. */
static PetscErrorCode RefuseDuplicate(Mat A, MatDuplicateOption option, Mat *copy)
{
  PetscFunctionBegin;
  (void)option, (void)copy;
  SETERRQ(PetscObjectComm((PetscObject)A), PETSC_ERR_SUP,
          "A Mat from Molt cannot be duplicated: create another, or use MatComputeOperator()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AttachProbe(Mat A, ProbedOperations operations)
{
  PetscContainer container;
  Probe         *probe;

  PetscFunctionBegin;
  PetscCall(PetscNew(&probe));
  probe->operations = operations;
  PetscCall(PetscContainerCreate(PetscObjectComm((PetscObject)A), &container));
  PetscCall(PetscContainerSetPointer(container, probe));
  PetscCall(PetscObjectCompose((PetscObject)A, probeKey, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbedShellCreate(DM da, ProbedOperations operations, void *ctx, Mat *A)
{
  DMDALocalInfo info;

  PetscFunctionBegin;
  PetscCall(DMDAGetLocalInfo(da, &info));
  const PetscInt size = info.xm * info.ym * info.zm * info.dof;
  PetscCall(MatCreateShell(PetscObjectComm((PetscObject)da), size, size, PETSC_DETERMINE,
                           PETSC_DETERMINE, ctx, A));
  PetscCall(AttachProbe(*A, operations));
  PetscCall(MatShellSetOperation(*A, MATOP_MULT, SHELL_OPERATION(operations.multiply)));
  PetscCall(MatShellSetOperation(*A, MATOP_MULT_TRANSPOSE, SHELL_OPERATION(MultiplyTranspose)));
  PetscCall(MatShellSetOperation(*A, MATOP_GET_DIAGONAL, SHELL_OPERATION(GetDiagonal)));
  PetscCall(MatShellSetOperation(*A, MATOP_NORM, SHELL_OPERATION(GetNorm)));
  PetscCall(MatShellSetOperation(*A, MATOP_DUPLICATE, SHELL_OPERATION(RefuseDuplicate)));
  PetscCall(MatShellSetOperation(*A, MATOP_DESTROY, SHELL_OPERATION(Destroy)));
  PetscCall(MatSetDM(*A, da));
  PetscFunctionReturn(PETSC_SUCCESS);
}
