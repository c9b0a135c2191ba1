#include "laplacian.h"

static PetscErrorCode SetRow(const Box *box, PetscInt row, Mat A)
{
  const PetscScalar weight = 1 / PetscSqr(BoxSpacing(box));
  PetscInt          columns[7] = {row}, count = 1;
  PetscScalar       values[7] = {-2 * box->dim * weight};

  PetscFunctionBeginUser;
  for (PetscInt d = 0, stride = 1; d < box->dim; d++, stride *= box->n) {
    const PetscInt i = row / stride % box->n;

    if (i > 0) columns[count++] = row - stride;
    if (i < box->n - 1) columns[count++] = row + stride;
  }
  for (PetscInt entry = 1; entry < count; entry++) values[entry] = weight;
  PetscCall(MatSetValues(A, 1, &row, count, columns, values, INSERT_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LaplacianCreate(const Box *box, Mat *A)
{
  const PetscInt rows = (PetscInt)BoxPoints(box);

  PetscFunctionBeginUser;
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, rows, rows, 2 * box->dim + 1, NULL, A));
  for (PetscInt row = 0; row < rows; row++) PetscCall(SetRow(box, row, *A));
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}
