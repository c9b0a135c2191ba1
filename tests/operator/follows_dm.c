/* A MatShell and a Molt follow their DMDA: its coordinates, its period and its mirrors. */
#include "run.h"
#include <petsc/private/petscimpl.h>

static PetscErrorCode CreateOperator(DM da, bool bounded, Mat *A)
{
  PetscFunctionBeginUser;
  PetscCall(MoltOperatorCreate(da, 0, MOLT_OPERATOR_DXX, A));
  PetscCall(MoltOperatorSetOrder(*A, 2));
  PetscCall(MoltOperatorSetAlpha(*A, 17));
  PetscCall(MoltOperatorSetFittedEnds(*A, PETSC_TRUE));
  if (bounded) PetscCall(MoltOperatorSetBoundary(*A, MOLT_SIDE_XHI, 2, 1));
  PetscCall(MatScale(*A, 3));
  PetscFunctionReturn(0);
}

static PetscErrorCode Distance(Vec a, Vec b, double *distance)
{
  double size;

  PetscFunctionBeginUser;
  PetscCall(VecNorm(a, NORM_INFINITY, &size));
  PetscCall(VecAXPY(b, -1, a));
  PetscCall(VecNorm(b, NORM_INFINITY, distance));
  *distance /= size;
  PetscFunctionReturn(0);
}

static PetscErrorCode Scale(DM da, Vec coordinates)
{
  (void)da;
  return VecScale(coordinates, 1.5);
}

static PetscErrorCode EditOnFirstRank(DM da, Vec coordinates)
{
  double *x;

  PetscFunctionBeginUser;
  if (Rank() == 0) {
    PetscCall(VecGetArray(coordinates, &x));
    x[2] += 0.3 * (x[3] - x[2]);
    PetscCall(VecRestoreArray(coordinates, &x));
  }
  PetscCall(DMSetCoordinates(da, coordinates));
  PetscFunctionReturn(0);
}

static PetscErrorCode EditFromAfar(DM da, Vec coordinates)
{
  PetscInt count;

  PetscFunctionBeginUser;
  (void)da;
  PetscCall(VecGetSize(coordinates, &count));
  if (Rank() == 0) PetscCall(VecSetValue(coordinates, count - 2, 0.01, ADD_VALUES));
  PetscCall(VecAssemblyBegin(coordinates));
  PetscCall(VecAssemblyEnd(coordinates));
  PetscFunctionReturn(0);
}

static PetscErrorCode Replace(DM da, Vec coordinates)
{
  Vec other;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(coordinates, &other));
  PetscCall(VecAXPBY(other, 0.7, 0, coordinates));
  PetscCall(DMSetCoordinates(da, other));
  PetscCall(VecDestroy(&other));
  PetscFunctionReturn(0);
}

static PetscErrorCode LengthenPeriod(DM da, Vec coordinates)
{
  const PetscReal cell = 0.1, start = 0, period = 1.02;

  (void)coordinates;
  return DMSetPeriodicity(da, &cell, &start, &period);
}

typedef struct {
  const char *name;
  PetscErrorCode (*apply)(DM da, Vec coordinates);
  bool periodic;
} Edit;

/* Products of noise by a derivative, and by a Molt's right-hand side. */
static PetscErrorCode Respond(const Run *run, Mat A, Molt molt, Vec y[2])
{
  PetscFunctionBeginUser;
  PetscCall(MatMult(A, run->u, y[0]));
  PetscCall(VecZeroEntries(y[1]));
  PetscCall(MoltAddRHS(molt, run->ts, 0, run->u, y[1]));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckEdit(Edit edit)
{
  enum {
    BEFORE,
    AFTER,
    FRESH,
    CASES
  };
  const Layout layout = {.dim = 1,
                         .points = {40},
                         .spacing = edit.periodic ? STRETCHED : UNIFORM,
                         .sides = edit.periodic ? "P" : "D"};
  Run          run;
  Vec          coordinates, *y[CASES];
  Mat          A[2];
  Molt         molt[2];

  PetscFunctionBeginUser;
  PetscCall(RunCreate(layout, &run));
  PetscCall(SetNoise(run.da, run.u));
  for (int c = BEFORE; c < CASES; c++) {
    const int which = c == FRESH;

    PetscCall(DMGetCoordinates(run.da, &coordinates));
    if (c == AFTER) PetscCall(edit.apply(run.da, coordinates));
    else {
      PetscCall(CreateOperator(run.da, !edit.periodic, &A[which]));
      PetscCall(MoltCreate(run.da, &molt[which]));
      PetscCall(MoltSetDiffusion(molt[which], 0, 0.1));
    }
    PetscCall(TSSetTime(run.ts, c == BEFORE ? -1 : 0));
    PetscCall(TSSetTimeStep(run.ts, 0.01));
    PetscCall(VecDuplicateVecs(run.u, 2, &y[c]));
    PetscCall(Respond(&run, A[which], molt[which], y[c]));
  }
  for (int i = 0; i < 2; i++) {
    double change, error;

    PetscCall(Distance(y[FRESH][i], y[BEFORE][i], &change));
    PetscCall(Distance(y[FRESH][i], y[AFTER][i], &error));
    CHECK(change > 1e-3 && error < 1e-13,
          "%s changes a %s by %.1e, and to within %.1e of a new one", edit.name, i ? "Molt" : "Mat",
          change, error);
    PetscCall(MatDestroy(&A[i]));
    PetscCall(MoltDestroy(&molt[i]));
  }
  for (int c = BEFORE; c < CASES; c++) PetscCall(VecDestroyVecs(2, &y[c]));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* Applications often read coordinates with the call that allows writing. */
static PetscErrorCode CheckNoEditAndBadEdit(void)
{
  PetscObjectState before, after;
  double          *x;
  Run              run;
  Vec              coordinates, y;
  Mat              A;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){.dim = 1, .points = {40}}, &run));
  PetscCall(CreateOperator(run.da, true, &A));
  PetscCall(VecDuplicate(run.u, &y));
  PetscCall(PetscObjectStateGet((PetscObject)A, &before));
  PetscCall(DMGetCoordinates(run.da, &coordinates));
  PetscCall(VecGetArray(coordinates, &x));
  PetscCall(VecRestoreArray(coordinates, &x));
  PetscCall(MatMult(A, run.u, y));
  PetscCall(PetscObjectStateGet((PetscObject)A, &after));
  CHECK(after == before, "coordinates that were only opened leave the Mat as it is");
  PetscCall(VecScale(coordinates, -1));
  for (int again = 0; again < 2; again++)
    CHECK_ERROR(MoltOperatorAddBoundaryData(A, MOLT_SIDE_ALL, 0, NULL, NULL, NULL, y),
                "do not increase");
  PetscCall(VecScale(coordinates, -2));
  PetscCall(MatMult(A, run.u, y));
  PetscCall(PetscObjectStateGet((PetscObject)A, &after));
  CHECK(after > before, "coordinates that were mended are taken, and raise the Mat's state");
  PetscCall(VecDestroy(&y));
  PetscCall(MatDestroy(&A));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* cos(pi x) has zero slope at both ends, and u_xx = -pi^2 u. */
static PetscErrorCode CheckMirror(void)
{
  double error, *values;
  DM     da;
  Vec    coordinates, u, uxx;
  Mat    A;

  PetscFunctionBeginUser;
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_MIRROR, 81, 1, 1, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, 0, 1, 0, 0, 0, 0));
  PetscCall(MoltOperatorCreate(da, 0, MOLT_OPERATOR_DXX, &A));
  PetscCall(MoltOperatorSetAlpha(A, 30));
  PetscCall(MatCreateVecs(A, &u, &uxx));
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(VecCopy(coordinates, u));

  PetscInt count;
  PetscCall(VecGetLocalSize(u, &count));
  PetscCall(VecGetArray(u, &values));
  for (PetscInt i = 0; i < count; i++) values[i] = cos(PETSC_PI * values[i]);
  PetscCall(VecRestoreArray(u, &values));
  PetscCall(MatMult(A, u, uxx));
  PetscCall(VecScale(u, -PETSC_PI * PETSC_PI));
  PetscCall(Distance(u, uxx, &error));
  CHECK(error < 1e-5, "between mirrors, u_xx of a cosine has the error %.1e", error);
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&uxx));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Edit edits[] = {{.name = "VecScale", .apply = Scale},
                        {.name = "an edit on one rank", .apply = EditOnFirstRank},
                        {.name = "VecSetValue from another rank", .apply = EditFromAfar},
                        {.name = "another vector", .apply = Replace},
                        {.name = "another period", .apply = LengthenPeriod, .periodic = true}};

  PetscFunctionBeginUser;
  for (int i = 0; i < COUNT(edits); i++) PetscCall(CheckEdit(edits[i]));
  PetscCall(CheckNoEditAndBadEdit());
  PetscCall(CheckMirror());
  PetscFunctionReturn(0);
}
