/* To save memory, Molt works in the arrays of u and f. The caller must not be able to tell. */
#include "functions.h"

static double Bumps(double x, double y, double t)
{
  return sin(5 * x + 1) * cos(3 * y) + t;
}

static double Three(double x, double y, double t)
{
  (void)x, (void)y, (void)t;
  return 3;
}

static PetscErrorCode Fail(PetscInt n, PetscReal t, const PetscReal *const x[],
                           const PetscScalar u[], PetscScalar value[], void *ctx)
{
  PetscFunctionBeginUser;
  (void)n, (void)t, (void)x, (void)u, (void)value, (void)ctx;
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER, "The source gives up");
}

/* The walls' data disagrees with u, so the terms must see other values there than u has. */
static PetscErrorCode CheckStateIsKept(int dim)
{
  Equation  equation = {{dim, {13}, .serial = true},
                        Bumps,
                        .boundary = Three,
                        .hamiltonian = HalfSumOfSquares,
                        .q = 0.1};
  Run       run;
  Vec       before, f;
  PetscBool kept[2];

  PetscFunctionBeginUser;
  PetscCall(EquationCreate(&equation, &run));
  PetscCall(VecDuplicate(run.u, &before));
  PetscCall(VecDuplicate(run.u, &f));
  PetscCall(VecCopy(run.u, before));
  PetscCall(TSComputeRHSFunction(run.ts, 0, run.u, f));
  PetscCall(VecEqual(run.u, before, &kept[0]));
  PetscCall(MoltSetSource(run.molt, 0, Fail, NULL));
  CHECK_ERROR(MoltAddRHS(run.molt, run.ts, 0, run.u, f), "The source gives up");
  PetscCall(VecEqual(run.u, before, &kept[1]));
  CHECK(kept[0] && kept[1], "%dD: u is as it was, after a right-hand side and after a failed one",
        dim);
  PetscCall(VecDestroy(&before));
  PetscCall(VecDestroy(&f));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* A Hamiltonian keeps a gradient in f, but not if f has the application's terms. */
static PetscErrorCode CheckOwnTermsAreKept(Layout layout)
{
  Equation equation = {layout, Bumps, .hamiltonian = HalfSumOfSquares};
  Run      run;
  Vec      alone, own, sum;
  double   size, difference;

  PetscFunctionBeginUser;
  PetscCall(EquationCreate(&equation, &run));
  PetscCall(VecDuplicate(run.u, &alone));
  PetscCall(VecDuplicate(run.u, &own));
  PetscCall(VecDuplicate(run.u, &sum));
  PetscCall(SetNoise(run.da, own));
  PetscCall(VecCopy(own, sum));
  PetscCall(TSComputeRHSFunction(run.ts, 0, run.u, alone));
  PetscCall(MoltAddRHS(run.molt, run.ts, 0, run.u, sum));
  PetscCall(VecAXPBYPCZ(sum, -1, -1, 1, alone, own));
  PetscCall(VecNorm(sum, NORM_INFINITY, &difference));
  PetscCall(VecNorm(alone, NORM_INFINITY, &size));
  CHECK(difference < 1e-14 * size, "%dD, %d fields: a Hamiltonian adds to f, within %.1e",
        layout.dim, layout.fields, difference / size);
  PetscCall(VecDestroy(&alone));
  PetscCall(VecDestroy(&own));
  PetscCall(VecDestroy(&sum));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int dim = 1; dim <= 3; dim++) PetscCall(CheckStateIsKept(dim));
  for (int fields = 1; fields <= 3; fields++) {
    PetscCall(CheckOwnTermsAreKept((Layout){1, {601}, .fields = fields, .sides = "P"}));
    PetscCall(CheckOwnTermsAreKept((Layout){2, {23, 71}, .fields = fields, .sides = "P"}));
    PetscCall(CheckOwnTermsAreKept((Layout){3, {11, 9, 37}, .fields = fields, .sides = "P"}));
  }
  PetscFunctionReturn(0);
}
