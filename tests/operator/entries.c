/* A MatShell's transpose, diagonal and norms, against PETSc's dense copy of it. */
#include "run.h"

static PetscErrorCode Distance(Vec expected, Vec found, double *worst)
{
  double size, difference;

  PetscFunctionBeginUser;
  PetscCall(VecNorm(expected, NORM_2, &size));
  PetscCall(VecAXPY(found, -1, expected));
  PetscCall(VecNorm(found, NORM_2, &difference));
  *worst += difference / size;
  PetscFunctionReturn(0);
}

static const NormType normTypes[] = {NORM_1, NORM_INFINITY, NORM_FROBENIUS};

static PetscErrorCode CompareWithDense(DM da, Mat A, const char label[])
{
  double error = 0, norm[2];
  Vec    x, y[2];
  Mat    both[2] = {NULL, A};

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(da, &x));
  PetscCall(SetNoise(da, x));
  PetscCall(MatCreateVecs(A, &y[0], &y[1]));
  PetscCall(MatComputeOperator(A, MATDENSE, &both[0]));
  for (int m = 0; m < 2; m++) PetscCall(MatMultTranspose(both[m], x, y[m]));
  PetscCall(Distance(y[0], y[1], &error));
  for (int m = 0; m < 2; m++) PetscCall(MatMultTransposeAdd(both[m], x, x, y[m]));
  PetscCall(Distance(y[0], y[1], &error));
  for (int m = 0; m < 2; m++) PetscCall(MatGetDiagonal(both[m], y[m]));
  PetscCall(Distance(y[0], y[1], &error));
  for (int n = 0; n < COUNT(normTypes); n++) {
    for (int m = 0; m < 2; m++) PetscCall(MatNorm(both[m], normTypes[n], &norm[m]));
    error += fabs(norm[1] / norm[0] - 1);
  }
  CHECK(error < 1e-12, "%s: the errors add up to %.1e", label, error);
  for (int m = 0; m < 2; m++) PetscCall(VecDestroy(&y[m]));
  PetscCall(VecDestroy(&x));
  PetscCall(MatDestroy(&both[0]));
  PetscFunctionReturn(0);
}

/* Each comparison but the first finds entries that were kept for the operator as it was before. */
static PetscErrorCode CheckAxis(DM da, int axis, MoltOperatorType type)
{
  Vec coordinates;
  Mat A;

  PetscFunctionBeginUser;
  PetscCall(MoltOperatorCreate(da, axis, type, &A));
  PetscCall(MoltOperatorSetAlpha(A, 9));
  PetscCall(CompareWithDense(da, A, "as created"));
  PetscCall(MoltOperatorSetFittedEnds(A, PETSC_TRUE));
  PetscCall(MoltOperatorSetAlpha(A, 14));
  PetscCall(CompareWithDense(da, A, "with other settings"));
  PetscCall(MatScale(A, -0.01));
  PetscCall(MatShift(A, -2));
  PetscCall(CompareWithDense(da, A, "scaled and shifted"));
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(VecScale(coordinates, 0.9));
  PetscCall(CompareWithDense(da, A, "on other coordinates"));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckUnlikeLines(void)
{
  DM  da;
  Vec weights;
  Mat A[3];

  PetscFunctionBeginUser;
  PetscCall(CreateGrid((Layout){.dim = 2, .points = {9, 12}}, &da));
  for (int m = 0; m < COUNT(A); m++) {
    PetscCall(MoltOperatorCreate(da, m % 2, MOLT_OPERATOR_DXX, &A[m]));
    PetscCall(MoltOperatorSetAlpha(A[m], 7));
  }
  PetscCall(MatAXPY(A[0], 2, A[1], DIFFERENT_NONZERO_PATTERN));
  PetscCall(CompareWithDense(da, A[0], "the sum over two axes"));
  PetscCall(DMCreateGlobalVector(da, &weights));
  PetscCall(SetNoise(da, weights));
  PetscCall(MatDiagonalScale(A[2], weights, NULL));
  PetscCall(CompareWithDense(da, A[2], "with a coefficient that varies"));
  PetscCall(VecDestroy(&weights));
  for (int m = 0; m < COUNT(A); m++) PetscCall(MatDestroy(&A[m]));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(0);
}

/* On a periodic line, the derivative from one side is minus the transpose of that from the other.
 */
static PetscErrorCode CheckLargeGrid(void)
{
  const Layout layout = {.dim = 3, .points = {40, 48, 36}, .sides = "P"};
  double       error = 0, norm[2];
  DM           da;
  Vec          x, y[2];
  Mat          A[2];

  PetscFunctionBeginUser;
  PetscCall(CreateGrid(layout, &da));
  PetscCall(DMCreateGlobalVector(da, &x));
  PetscCall(SetNoise(da, x));
  for (int m = 0; m < 2; m++) {
    PetscCall(MoltOperatorCreate(da, 1, (MoltOperatorType)m, &A[m]));
    PetscCall(MoltOperatorSetAlpha(A[m], 30));
    PetscCall(VecDuplicate(x, &y[m]));
    PetscCall(MatNorm(A[m], normTypes[m], &norm[m]));
  }
  PetscCall(MatScale(A[0], -1));
  PetscCall(MatMult(A[0], x, y[0]));
  PetscCall(MatMultTranspose(A[1], x, y[1]));
  PetscCall(Distance(y[0], y[1], &error));
  error += fabs(norm[1] / norm[0] - 1);
  CHECK(error < 1e-12, "69120 unknowns: the mirrored derivative is the transpose to %.1e", error);
  for (int m = 0; m < 2; m++) {
    PetscCall(VecDestroy(&y[m]));
    PetscCall(MatDestroy(&A[m]));
  }
  PetscCall(VecDestroy(&x));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckRefusals(void)
{
  double norm;
  DM     da;
  Mat    A, copy;

  PetscFunctionBeginUser;
  PetscCall(CreateGrid((Layout){.dim = 1, .points = {40000}}, &da));
  PetscCall(MoltOperatorCreate(da, 0, MOLT_OPERATOR_DXX, &A));
  PetscCall(MoltOperatorSetAlpha(A, 100));
  CHECK_ERROR(MatNorm(A, NORM_1, &norm), "40000 points along the axis, and the limit is 32768");
  CHECK_ERROR(MatNorm(A, NORM_2, &norm), "NORM_FROBENIUS only");
  CHECK_ERROR(MatDuplicate(A, MAT_COPY_VALUES, &copy), "cannot be duplicated");
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Layout layouts[] = {{.dim = 1, .points = {150}, .spacing = STRETCHED},
                            {.dim = 2, .points = {13, 10}, .fields = 2, .spacing = IRREGULAR},
                            {.dim = 3, .points = {6, 6, 7}}};

  PetscFunctionBeginUser;
  for (int i = 0; i < COUNT(layouts); i++) {
    DM da;

    PetscCall(CreateGrid(layouts[i], &da));
    for (int axis = 0; axis < layouts[i].dim; axis++)
      PetscCall(CheckAxis(da, axis, (MoltOperatorType)((i + axis + 2) % 3)));
    PetscCall(DMDestroy(&da));
  }
  PetscCall(CheckUnlikeLines());
  PetscCall(CheckLargeGrid());
  PetscCall(CheckRefusals());
  PetscFunctionReturn(0);
}
