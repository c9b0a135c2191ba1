/* Molt inside a PETSc application: prefixes, several objects and fields, and PETSc's own tools. */
#include "linear.h"

static const Linear heat = {{1, {65}, .sides = "DN"}, .q = 0.5, .k = {1 + 2 * I}};

/* One object on all ranks and one on a sub-communicator, each with its own options. */
static PetscErrorCode CheckTwoObjects(void)
{
  Linear   problems[2] = {heat, heat};
  Run      runs[2];
  PetscInt k[2];
  double   error[2];

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsInsertString(NULL, "-all_molt_order 2 -alone_molt_order 5"));
  problems[1].layout.serial = true;
  for (int r = 0; r < 2; r++) {
    PetscCall(LinearCreate(&problems[r], &runs[r]));
    PetscCall(MoltSetOptionsPrefix(runs[r].molt, r ? "alone_" : "all_"));
    PetscCall(MoltSetFromOptions(runs[r].molt));
  }
  for (int step = 0; step < 10; step++)
    for (int r = 0; r < (Rank() == 0 || step < 5 ? 2 : 1); r++)
      PetscCall(RunSteps(&runs[r], 0.01, 1));
  for (int r = 0; r < 2; r++) {
    PetscCall(MoltGetParameters(runs[r].molt, 0, MOLT_TERM_DIFFUSION, 0, &k[r], NULL, NULL));
    PetscCall(RunError(&runs[r], LinearSolution, &problems[r], &error[r], NULL));
    PetscCall(RunDestroy(&runs[r]));
  }
  CHECK(k[0] == 2 && k[1] == 5 && error[0] < 1e-4 && error[1] < 1e-7,
        "two objects keep their own options: errors %.1e and %.1e", error[0], error[1]);
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckAlphaFollowsStep(void)
{
  Linear problem = heat;
  double alpha[2], error;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(LinearCreate(&problem, &run));
  for (int i = 0; i < 2; i++) {
    PetscCall(RunSteps(&run, i ? 0.01 : 0.0025, 4));
    PetscCall(MoltGetParameters(run.molt, 0, MOLT_TERM_DIFFUSION, 0, NULL, &alpha[i], NULL));
  }
  PetscCall(RunSteps(&run, 1e-9, 2));
  PetscCall(RunError(&run, LinearSolution, &problem, &error, NULL));
  CHECK(fabs(alpha[0] / alpha[1] - 2) < 1e-12 && error < 1e-7,
        "alpha follows dt, and a tiny step does no harm: error %.1e", error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* The application's own term is -2 u, which Linear would otherwise hand to Molt as a source. */
static PetscErrorCode OwnTerms(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(VecAXPBY(f, -2, 0, u));
  PetscCall(MoltAddRHS(ctx, ts, t, u, f));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckOwnTS(void)
{
  Linear problem = heat;
  double error;
  Run    run;

  PetscFunctionBeginUser;
  problem.reaction = -2;
  PetscCall(LinearCreate(&problem, &run));
  PetscCall(MoltSetSource(run.molt, 0, NULL, NULL));
  PetscCall(TSDestroy(&run.ts));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &run.ts));
  PetscCall(TSSetType(run.ts, TSRK)); /* adaptive, and keeps its last stage */
  PetscCall(TSSetTolerances(run.ts, 1e-7, NULL, 1e-7, NULL));
  PetscCall(TSSetRHSFunction(run.ts, NULL, OwnTerms, run.molt));
  PetscCall(RunSteps(&run, 1e-4, 40));
  PetscCall(RunError(&run, LinearSolution, &problem, &error, NULL));
  CHECK(error < 1e-5, "an application's own adaptive TS and terms: error %.1e", error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* Field 0 is driven and field 1 is insulated, with different diffusivities; field 2 has no terms.
 */
static PetscErrorCode CheckFields(void)
{
  Linear problem = heat;
  double error, least, most, idle;
  Run    run;

  PetscFunctionBeginUser;
  problem.layout.fields = 3;
  PetscCall(LinearCreate(&problem, &run));
  PetscCall(MoltSetDiffusion(run.molt, 1, 40));
  PetscCall(MoltSetBoundaryConstant(run.molt, 1, MOLT_SIDE_XLO, MOLT_BC_DIRICHLET, 7));
  PetscCall(VecStrideSet(run.u, 2, 5));
  PetscCall(RunSteps(&run, 0.01, 30));
  PetscCall(RunError(&run, LinearSolution, &problem, &error, NULL));
  PetscCall(VecStrideMin(run.u, 1, NULL, &least));
  PetscCall(VecStrideMax(run.u, 1, NULL, &most));
  PetscCall(VecStrideMin(run.u, 2, NULL, &idle));
  CHECK(error < 1e-7 && fabs(least - 7) + fabs(most - 7) < 1e-9 && fabs(idle - 5) < 1e-12,
        "each field has its own terms and sides: error %.1e, steady state %g", error, least);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* With zero data the shell is the right-hand side itself. */
static PetscErrorCode CheckRHSMat(void)
{
  double difference, size;
  Vec    f, product;
  Mat    A;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){2, {21}, .sides = "RN"}, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, 0.1));
  PetscCall(MoltSetVelocity(run.molt, 0, 1, 1));
  PetscCall(SetNoise(run.da, run.u));
  PetscCall(MoltCreateRHSMat(run.molt, run.ts, NULL, &A));
  PetscCall(MatCreateVecs(A, &f, &product));
  PetscCall(TSComputeRHSFunction(run.ts, 0, run.u, f));
  PetscCall(MatMult(A, run.u, product));
  PetscCall(VecAXPY(product, -1, f));
  PetscCall(VecNorm(product, NORM_2, &difference));
  PetscCall(VecNorm(f, NORM_2, &size));
  CHECK(difference < 1e-14 * size, "the shell is the right-hand side: %.1e", difference / size);
  PetscCall(VecDestroy(&f));
  PetscCall(VecDestroy(&product));
  PetscCall(MatDestroy(&A));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static int allocations;
static PetscErrorCode (*allocate)(size_t, PetscBool, int, const char[], const char[], void **);

static PetscErrorCode CountAllocation(size_t size, PetscBool clear, int line, const char function[],
                                      const char file[], void **result)
{
  allocations++;
  return allocate(size, clear, line, function, file, result);
}

static PetscErrorCode CheckNoAllocation(void)
{
  Linear problem = {{2, {33}, .sides = "DRND"}, .q = 1, .v = {1, 1}, .k = {I, 1}, .rate = -1};
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(LinearCreate(&problem, &run));
  PetscCall(RunSteps(&run, 0.01, 2));
  allocate = PetscTrMalloc;
  PetscTrMalloc = CountAllocation;
  for (int step = 0; step < 3; step++) PetscCall(TSStep(run.ts));
  PetscTrMalloc = allocate;
  CHECK(allocations == 0, "%d allocations while stepping", allocations);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode Position(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                               void *ctx)
{
  (void)t, (void)ctx;
  return PetscArraycpy(u, x[0], n);
}

static PetscErrorCode CheckNewCoordinates(void)
{
  PetscReal end[3];
  Run       run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {12}, .sides = "D"}, &run));
  for (int i = 0; i < 3; i++) {
    if (i == 1) PetscCall(DMDASetUniformCoordinates(run.da, 0, 5, 0, 0, 0, 0));
    PetscCall(MoltProjectFunction(run.molt, 0, 0, i < 2 ? Position : NULL, NULL, run.u));
    PetscCall(VecMax(run.u, NULL, &end[i]));
  }
  CHECK(end[0] == 1 && fabs(end[1] - 5) < 1e-14 && end[2] == 0,
        "new coordinates are read, and no function means zero: %g, %g, %g", end[0], end[1], end[2]);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckNewCoordinates());
  PetscCall(CheckTwoObjects());
  PetscCall(CheckAlphaFollowsStep());
  PetscCall(CheckOwnTS());
  PetscCall(CheckFields());
  PetscCall(CheckRHSMat());
  PetscCall(CheckNoAllocation());
  PetscFunctionReturn(0);
}
