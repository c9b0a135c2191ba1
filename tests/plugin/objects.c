/* Molt follows its DMDA, and its Mats live well with a TS. */
#include "functions.h"
#include "linear.h"

static double Cosine(double x, double y, double t)
{
  (void)y;
  return exp(-PETSC_PI * PETSC_PI * t) * cos(PETSC_PI * x);
}

static double WideSine(double x, double y, double t)
{
  (void)y;
  return exp(-PETSC_PI * PETSC_PI * t / 4) * sin(PETSC_PI * x / 2);
}

static PetscErrorCode SolveHeat(Run *run, OfPoint *solution, double *error)
{
  PetscReal time;

  PetscFunctionBeginUser;
  PetscCall(TSGetTime(run->ts, &time));
  PetscCall(MoltProjectFunction(run->molt, 0, time, CallOfPoint, (void *)&solution, run->u));
  PetscCall(RunSteps(run, 0.005, 10));
  PetscCall(RunError(run, CallOfPoint, (void *)&solution, error, NULL));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckMirror(void)
{
  Run    run = {.layout.fields = 1};
  double error;

  PetscFunctionBeginUser;
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_MIRROR, 41, 1, 1, NULL, &run.da));
  PetscCall(DMSetUp(run.da));
  PetscCall(DMCreateGlobalVector(run.da, &run.u));
  PetscCall(MoltCreate(run.da, &run.molt));
  PetscCall(MoltSetDiffusion(run.molt, 0, 1));
  PetscCall(MoltCreateTS(run.molt, &run.ts));
  PetscCall(SolveHeat(&run, Cosine, &error));
  CHECK(error < 1e-7, "a mirrored DMDA has zero slope: error %.1e", error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckEditedCoordinates(void)
{
  double error;
  Vec    coordinates;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {41}, .sides = "D"}, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, 1));
  PetscCall(RunSteps(&run, 0.005, 1));
  PetscCall(DMGetCoordinates(run.da, &coordinates));
  PetscCall(VecScale(coordinates, 2));
  PetscCall(DMSetCoordinates(run.da, coordinates));
  PetscCall(SolveHeat(&run, WideSine, &error));
  CHECK(error < 1e-7, "coordinates that are edited in place are followed: error %.1e", error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode KeepJacobian(TS ts, PetscReal t, Vec u, Mat A, Mat P, void *ctx)
{
  (void)ts, (void)t, (void)u, (void)A, (void)P, (void)ctx;
  return 0;
}

/* A cycle would show as a leak. */
static PetscErrorCode CheckMatAndTS(void)
{
  double before, after;
  Vec    f;
  Mat    A;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {21}, .sides = "DN"}, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, 1));
  PetscCall(VecDuplicate(run.u, &f));
  PetscCall(MoltCreateRHSMat(run.molt, run.ts, NULL, &A));
  PetscCall(TSSetRHSJacobian(run.ts, A, A, KeepJacobian, NULL));
  PetscCall(RunSteps(&run, 0.02, 2));
  PetscCall(SetNoise(run.da, run.u));
  PetscCall(MatMult(A, run.u, f));
  PetscCall(VecNorm(f, NORM_2, &before));
  PetscCall(TSDestroy(&run.ts));
  PetscCall(MatMult(A, run.u, f));
  PetscCall(VecNorm(f, NORM_2, &after));
  CHECK(before > 0 && before == after, "a TS may hold the Mat, and the Mat may outlive the TS");
  PetscCall(VecDestroy(&f));
  PetscCall(MatDestroy(&A));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* y . A x = x . A^T y, for two steps, since the entries follow dt. */
static PetscErrorCode CheckTranspose(void)
{
  double forward, backward, norm, denseNorm;
  Vec    y, product;
  Mat    A, dense;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){2, {9}, .sides = "RN"}, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, 0.1));
  PetscCall(MoltSetVelocity(run.molt, 0, 1, 1));
  PetscCall(MoltCreateRHSMat(run.molt, run.ts, NULL, &A));
  PetscCall(MatCreateVecs(A, &y, &product));
  PetscCall(SetNoise(run.da, run.u));
  PetscCall(VecPointwiseMult(y, run.u, run.u));
  for (int i = 1; i <= 2; i++) {
    PetscCall(TSSetTimeStep(run.ts, 0.5 * i));
    PetscCall(MatMult(A, run.u, product));
    PetscCall(VecDot(y, product, &forward));
    PetscCall(MatMultTranspose(A, y, product));
    PetscCall(VecDot(run.u, product, &backward));
    PetscCall(MatNorm(A, NORM_FROBENIUS, &norm));
    PetscCall(MatComputeOperator(A, MATAIJ, &dense));
    PetscCall(MatNorm(dense, NORM_FROBENIUS, &denseNorm));
    PetscCall(MatDestroy(&dense));
    CHECK(fabs(forward / backward - 1) < 1e-11 && fabs(norm / denseNorm - 1) < 1e-12,
          "the right-hand side's Mat has a transpose and a norm, %g", norm);
  }
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&product));
  PetscCall(MatDestroy(&A));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* The paper's wall is off its data by the scheme's error; a consistent one lands on it. */
static PetscErrorCode WallMiss(MoltWallSteppingType type, double beta, double *miss)
{
  Linear problem = {
      {1, {41}, .sides = "D", .integrator = "rk33", .serial = true}, .q = 1, .k = {2 + 3 * I}};
  const PetscInt first = 0;
  double         got;
  Run            run;

  PetscFunctionBeginUser;
  PetscCall(LinearCreate(&problem, &run));
  PetscCall(MoltSetWallStepping(run.molt, type));
  PetscCall(MoltSetBeta(run.molt, beta));
  PetscCall(RunSteps(&run, 0.01, 5));
  PetscCall(VecGetValues(run.u, 1, &first, &got));
  PetscCall(MoltProjectFunction(run.molt, 0, 0.05, LinearSolution, &problem, run.u));
  PetscCall(VecGetValues(run.u, 1, &first, miss));
  *miss = fabs(*miss - got);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckWallStepping(void)
{
  PetscFunctionBeginUser;
  for (int type = MOLT_WALL_STEPPING_DEFAULT; type <= MOLT_WALL_STEPPING_PAPER; type++)
    for (int given = 0; given < 2; given++) {
      const bool paper = type == MOLT_WALL_STEPPING_PAPER || (given && !type);
      double     miss;

      PetscCall(WallMiss((MoltWallSteppingType)type, given ? 0.8 : PETSC_DECIDE, &miss));
      CHECK(paper ? miss > 1e-8 && miss < 1e-2 : miss < 1e-13,
            "wall stepping %d, beta %s: the wall is %.1e from its data", type,
            given ? "given" : "chosen", miss);
    }
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckMirror());
  PetscCall(CheckEditedCoordinates());
  PetscCall(CheckMatAndTS());
  PetscCall(CheckTranspose());
  PetscCall(CheckWallStepping());
  PetscFunctionReturn(0);
}
