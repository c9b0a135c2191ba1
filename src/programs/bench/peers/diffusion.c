#include "diffusion.h"
#include "multigrid.h"
#include "vectorise.h"

enum {
  STENCIL_POINTS = 5
};

typedef struct {
  PetscInt     n;
  PetscBool    linear;
  PetscReal    shift;     /* that the Jacobian was last filled with */
  PetscScalar *potential; /* g(u), unless linear */
  PetscInt    *rowStarts, *columns;
  PetscScalar *entries; /* the Jacobian's storage, by compressed rows */
} Diffusion;

/* f = rate + weight (the four neighbours - 4 g) inside, and 0 on the sides. rate may be NULL. */
VECTORISED static void ApplyStencil(PetscInt n, PetscReal weight, const PetscScalar *restrict g,
                                    const PetscScalar *restrict rate, PetscScalar *restrict f)
{
  for (PetscInt i = 0; i < n; i++) f[i] = f[n * (n - 1) + i] = 0;
  for (PetscInt row = n; row < n * (n - 1); row += n) {
    f[row] = f[row + n - 1] = 0;
    for (PetscInt p = row + 1; p < row + n - 1; p++)
      f[p] = (rate ? rate[p] : 0) + weight * (g[p - n] + g[p - 1] + g[p + 1] + g[p + n] - 4 * g[p]);
  }
}

static PetscErrorCode RightHandSide(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  const PetscInt     n = ((const Diffusion *)ctx)->n;
  const PetscScalar *state;
  PetscScalar       *result;

  PetscFunctionBeginUser;
  (void)ts, (void)t;
  PetscCall(VecGetArrayRead(u, &state));
  PetscCall(VecGetArrayWrite(f, &result));
  ApplyStencil(n, PetscSqr(n - 1.0), state, NULL, result);
  PetscCall(VecRestoreArrayWrite(f, &result));
  PetscCall(VecRestoreArrayRead(u, &state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveHeatExplicitly(Trial *trial)
{
  Diffusion diffusion = {.n = trial->problem->box.n};
  TS        ts;

  PetscFunctionBeginUser;
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetDM(ts, trial->da));
  PetscCall(TSSetType(ts, TSSSP));
  PetscCall(TSSetRHSFunction(ts, NULL, RightHandSide, &diffusion));
  PetscCall(TrialIntegrate(trial, ts));
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Multigrid's corrections reach the sides, so their equation is a penalty: 4 u / h^2 = 0. */
static void PenaliseSides(PetscInt n, const PetscScalar u[], PetscScalar f[])
{
  for (PetscInt i = 0; i < n; i++) {
    const PetscInt nodes[] = {i, n * (n - 1) + i, n * i, n * i + n - 1};

    for (int side = 0; side < 4; side++) f[nodes[side]] = 4 * PetscSqr(n - 1.0) * u[nodes[side]];
  }
}

/* The Jacobian is symmetric only if the rows next to a side see the data there, not the unknown. */
static void RemoveSideTerms(PetscInt n, const PetscScalar g[], PetscScalar f[])
{
  const PetscReal weight = PetscSqr(n - 1.0);

  for (PetscInt i = 1; i < n - 1; i++) {
    const PetscInt nodes[] = {i, n * (n - 1) + i, n * i, n * i + n - 1}, inward[] = {n, -n, 1, -1};

    for (int side = 0; side < 4; side++) f[nodes[side] + inward[side]] += weight * g[nodes[side]];
  }
}

static PetscErrorCode Residual(TS ts, PetscReal t, Vec u, Vec uDot, Vec f, void *ctx)
{
  const Diffusion   *diffusion = ctx;
  const PetscInt     n = diffusion->n;
  const PetscScalar *state, *rate;
  PetscScalar       *result;

  PetscFunctionBeginUser;
  (void)ts, (void)t;
  PetscCall(VecGetArrayRead(u, &state));
  PetscCall(VecGetArrayRead(uDot, &rate));
  PetscCall(VecGetArrayWrite(f, &result));
  const PetscScalar *g = diffusion->linear ? state : diffusion->potential;
  if (!diffusion->linear)
    for (PetscInt p = 0; p < n * n; p++) diffusion->potential[p] = state[p] * fabs(state[p]);
  ApplyStencil(n, -PetscSqr(n - 1.0), g, rate, result);
  RemoveSideTerms(n, g, result);
  PenaliseSides(n, state, result);
  PetscCall(VecRestoreArrayWrite(f, &result));
  PetscCall(VecRestoreArrayRead(uDot, &rate));
  PetscCall(VecRestoreArrayRead(u, &state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* shift - lap g'(u). Only the rows of the sides have a single entry. */
static void FillJacobian(const Diffusion *diffusion, const PetscScalar u[], PetscScalar entries[])
{
  const PetscInt  n = diffusion->n, *starts = diffusion->rowStarts;
  const PetscReal weight = PetscSqr(n - 1.0);

  for (PetscInt row = 0; row < n * n; row++) {
    for (PetscInt e = starts[row]; e < starts[row + 1]; e++) {
      const PetscInt  column = diffusion->columns[e];
      const PetscReal slope = diffusion->linear ? 1 : 2 * fabs(u[column]);

      entries[e] = column == row ? diffusion->shift + 4 * weight * slope : -weight * slope;
    }
    if (starts[row + 1] - starts[row] == 1) entries[starts[row]] = 4 * weight;
  }
}

/* An untouched matrix keeps its preconditioner, so equal steps of heat flow build only one. */
static PetscErrorCode Jacobian(TS ts, PetscReal t, Vec u, Vec uDot, PetscReal shift, Mat A, Mat P,
                               void *ctx)
{
  Diffusion         *diffusion = ctx;
  const PetscScalar *state;
  PetscScalar       *entries;

  PetscFunctionBeginUser;
  (void)ts, (void)t, (void)uDot, (void)A;
  if (diffusion->linear && fabs(shift - diffusion->shift) < 1e-10 * shift)
    PetscFunctionReturn(PETSC_SUCCESS);
  diffusion->shift = shift;
  PetscCall(VecGetArrayRead(u, &state));
  PetscCall(MatSeqAIJGetArrayWrite(P, &entries));
  FillJacobian(diffusion, state, entries);
  PetscCall(MatSeqAIJRestoreArrayWrite(P, &entries));
  PetscCall(VecRestoreArrayRead(u, &state));
  PetscCall(MatAssemblyBegin(P, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(P, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsInside(PetscInt n, PetscInt i, PetscInt j)
{
  return (PetscBool)(i > 0 && j > 0 && i < n - 1 && j < n - 1);
}

/* Straight from arrays, which is much faster than DMCreateMatrix(). */
static PetscErrorCode CreateJacobian(Diffusion *diffusion, Mat *J)
{
  static const int offsets[STENCIL_POINTS][2] = {{0, -1}, {-1, 0}, {0, 0}, {1, 0}, {0, 1}};
  const PetscInt   n = diffusion->n, rows = n * n;
  PetscInt         count = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc3(rows + 1, &diffusion->rowStarts, STENCIL_POINTS * rows,
                         &diffusion->columns, STENCIL_POINTS * rows, &diffusion->entries));
  for (PetscInt row = 0; row < rows; row++) {
    const PetscInt i = row % n, j = row / n;

    for (int s = 0; s < STENCIL_POINTS; s++) {
      const PetscInt column = row + offsets[s][0] + n * offsets[s][1];

      if (column == row || (IsInside(n, i, j) && IsInside(n, i + offsets[s][0], j + offsets[s][1])))
        diffusion->columns[count++] = column;
    }
    diffusion->rowStarts[row + 1] = count;
  }
  PetscCall(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, rows, rows, diffusion->rowStarts,
                                      diffusion->columns, diffusion->entries, J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Halves the grid at least once, and on down to the method's coarsest, unless the options say. */
static PetscErrorCode ChooseLevels(const Trial *trial)
{
  PetscInt  intervals = trial->problem->box.n - 1, levels = 1;
  PetscBool given;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-pc_mg_levels", &given));
  if (given) PetscFunctionReturn(PETSC_SUCCESS);
  do {
    Require(intervals % 2 == 0,
            "multigrid cannot halve a grid of %" PetscInt_FMT " points: give -n as 2^m + 1",
            intervals + 1);
    intervals /= 2;
    levels++;
  } while (intervals >= trial->method->coarsestPoints);
  PetscCall(PetscOptionsSetValue(NULL, "-pc_mg_levels", ProgramFormat("%" PetscInt_FMT, levels)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveImplicitly(Trial *trial, PetscBool linear)
{
  Diffusion diffusion = {.n = trial->problem->box.n, .linear = linear};
  Mat       J;
  TS        ts;

  PetscFunctionBeginUser;
  PetscCall(ChooseLevels(trial));
  PetscCall(PetscMalloc1(linear ? 0 : PetscSqr(diffusion.n), &diffusion.potential));
  PetscCall(CreateJacobian(&diffusion, &J));
  if (linear) PetscCall(MatSetOption(J, MAT_SPD, PETSC_TRUE));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetDM(ts, trial->da));
  PetscCall(TSSetProblemType(ts, linear ? TS_LINEAR : TS_NONLINEAR));
  PetscCall(TSSetIFunction(ts, NULL, Residual, &diffusion));
  PetscCall(TSSetIJacobian(ts, J, J, Jacobian, &diffusion));
  PetscCall(TrialIntegrate(trial, ts));
  PetscCall(TSDestroy(&ts));
  PetscCall(MatDestroy(&J));
  PetscCall(PetscFree3(diffusion.rowStarts, diffusion.columns, diffusion.entries));
  PetscCall(PetscFree(diffusion.potential));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveHeatImplicitly(Trial *trial)
{
  return SolveImplicitly(trial, PETSC_TRUE);
}

PetscErrorCode SolvePorousImplicitly(Trial *trial)
{
  return SolveImplicitly(trial, PETSC_FALSE);
}

static PetscErrorCode RememberShift(TS ts, PetscReal t, Vec u, Vec uDot, PetscReal shift, Mat A,
                                    Mat P, void *ctx)
{
  PetscFunctionBeginUser;
  (void)ts, (void)t, (void)u, (void)uDot, (void)A, (void)P;
  ((Diffusion *)ctx)->shift = shift;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveHeatWithoutMatrices(Trial *trial)
{
  Diffusion      diffusion = {.n = trial->problem->box.n, .linear = PETSC_TRUE};
  const PetscInt rows = diffusion.n * diffusion.n;
  Mat            placeholder;
  TS             ts;
  SNES           snes;
  KSP            ksp;
  PC             pc;

  PetscFunctionBeginUser;
  PetscCall(MatCreateShell(PETSC_COMM_SELF, rows, rows, rows, rows, NULL, &placeholder));
  PetscCall(TSCreate(PETSC_COMM_SELF, &ts));
  PetscCall(TSSetProblemType(ts, TS_LINEAR));
  PetscCall(TSSetIFunction(ts, NULL, Residual, &diffusion));
  PetscCall(TSSetIJacobian(ts, placeholder, placeholder, RememberShift, &diffusion));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(MultigridAttach(pc, diffusion.n, trial->method->coarsestPoints, &diffusion.shift));
  PetscCall(TrialIntegrate(trial, ts));
  PetscCall(TSDestroy(&ts));
  PetscCall(MatDestroy(&placeholder));
  PetscFunctionReturn(PETSC_SUCCESS);
}
