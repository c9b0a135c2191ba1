/* Promised bounds as the callbacks see them, and the signs of a system's fields. */
#include "functions.h"

static double least, most;

static double Seen(double u)
{
  least = fmin(least, u);
  most = fmax(most, u);
  return u;
}

static double Square(double u)
{
  return Seen(u) * u / 20;
}

static double Block(double x, double y, double t)
{
  (void)t;
  return 1 + (fabs(x - 0.3) < 0.15 && y < 0.5);
}

static PetscErrorCode Bistable(PetscInt n, PetscReal t, const PetscReal *const x[],
                               const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)t, (void)x, (void)ctx;
  for (PetscInt i = 0; i < n; i++) value[i] = (Seen(u[i]) - 1) * (2 - u[i]) * (u[i] - 1.3);
  return 0;
}

static PetscErrorCode Faint(PetscInt n, PetscReal t, const PetscReal *const x[],
                            const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)t, (void)x, (void)ctx;
  for (PetscInt i = 0; i < n; i++) value[i] = 0.01 * (Seen(u[i]) - 1) * (2 - u[i]);
  return 0;
}

static PetscErrorCode Solve(bool serial, MoltFormType form, bool closed, Run *run, double *gained)
{
  static OfValue *square = Square;
  static OfPoint *block = Block;
  const Layout    layout = {2, {24, 13}, .sides = closed ? "P" : "PPNN", .serial = serial};
  double          before, range[2];

  PetscFunctionBeginUser;
  PetscCall(RunCreate(layout, run));
  PetscCall(MoltSetForm(run->molt, form));
  PetscCall(MoltSetValueBounds(run->molt, 0, 1, 2));
  PetscCall(MoltSetNonlinearDiffusion(run->molt, 0, CallOfValue, &square));
  if (closed) PetscCall(MoltSetFlux(run->molt, 0, 0, CallOfValue, &square));
  else PetscCall(MoltSetSource(run->molt, 0, Bistable, NULL));
  if (form == MOLT_FORM_RESIDUAL) {
    PetscCall(MoltSetDiffusionFunction(run->molt, 0, Faint, MOLT_DEPENDS_ON_U, NULL));
    PetscCall(MoltSetDrift(run->molt, 0, 0, Faint, MOLT_DEPENDS_ON_U, NULL));
    if (!closed) PetscCall(MoltSetBoundaryFlux(run->molt, 0, MOLT_SIDE_YLO, Faint, NULL));
    PetscCall(MoltSetStageSolver(run->molt, MOLT_STAGE_SOLVER_KERNELS));
  }
  PetscCall(MoltProjectFunction(run->molt, 0, 0, CallOfPoint, &block, run->u));
  PetscCall(VecSum(run->u, &before));
  least = range[0] = 2;
  most = range[1] = 1;
  PetscCall(RunWatchingRange(run, 0.01, 0.05, &range[0], &range[1]));
  PetscCall(VecSum(run->u, gained));
  *gained = *gained / before - 1;
  CHECK(fmin(least, range[0]) >= 1 && fmax(most, range[1]) <= 2,
        "form %d: the callbacks saw [%.17g, %.17g], and the steps ended in [%.17g, %.17g]", form,
        least, most, range[0], range[1]);
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckPromise(MoltFormType form, bool closed)
{
  Run    all, alone;
  double gained, difference;

  PetscFunctionBeginUser;
  PetscCall(Solve(true, form, closed, &alone, &gained));
  PetscCall(Solve(false, form, closed, &all, &gained));
  PetscCall(CompareWithSerial(all.da, all.u, alone.u, &difference));
  CHECK(difference < 1e-8, "form %d: ranks differ by %.1e", form, difference);
  if (closed) CHECK(fabs(gained) < 1e-13, "form %d: the mass changes by %.1e", form, gained);
  CHECK_ERROR(MoltSetValueBounds(all.molt, 0, 1, 1), "lower bound must be below");
  CHECK_ERROR(MoltSetValueBounds(all.molt, 0, NAN, 1), "lower bound must be below");
  PetscCall(RunDestroy(&all));
  PetscCall(RunDestroy(&alone));
  PetscFunctionReturn(0);
}

/* ctx is the factor of u v. */
static PetscErrorCode Product(PetscInt n, PetscReal t, const PetscReal *const x[],
                              const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)t, (void)x;
  for (PetscInt i = 0; i < n; i++) value[i] = *(double *)ctx * u[2 * i] * u[2 * i + 1];
  return 0;
}

static double Seed(double x, double y, double t)
{
  (void)y, (void)t;
  return exp(-x * x / 4);
}

static double Unseeded(double x, double y, double t)
{
  return 1 - Seed(x, y, t);
}

/* u + v -> 2 u with u + v = 1 is Fisher's equation, whose front reaches 55.03. */
static PetscErrorCode CheckAutocatalysis(void)
{
  OfPoint *initial[] = {Seed, Unseeded};
  double   factor[] = {1, -1}, sums[2], lowest;
  Run      run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {257}, .fields = 2, .high = 100, .sides = "N"}, &run));
  PetscCall(MoltSetDiffusion(run.molt, MOLT_ALL_FIELDS, 1));
  for (int f = 0; f < 2; f++) {
    PetscCall(MoltSetSource(run.molt, f, Product, &factor[f]));
    PetscCall(MoltProjectFunction(run.molt, f, 0, CallOfPoint, &initial[f], run.u));
  }
  PetscCall(RunUntil(&run, 0.3, 30));
  PetscCall(VecMin(run.u, NULL, &lowest));
  PetscCall(VecStrideNormAll(run.u, NORM_1, sums));
  const double front = (sums[0] - 0.5) * 100 / 256;
  CHECK(lowest >= 0 && fabs(front - 55.03) < 0.1, "autocatalysis: least value %.1e, front at %.2f",
        lowest, front);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* u_t = v, v_t = -1 */
static PetscErrorCode Thrown(PetscInt n, PetscReal t, const PetscReal *const x[],
                             const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)t, (void)x;
  for (PetscInt i = 0; i < n; i++) value[i] = ctx ? -1 : u[2 * i + 1];
  return 0;
}

static PetscErrorCode CheckDraggedDown(void)
{
  double height;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {24}, .fields = 2, .sides = "P"}, &run));
  PetscCall(MoltSetSource(run.molt, 0, Thrown, NULL));
  PetscCall(MoltSetSource(run.molt, 1, Thrown, &run));
  PetscCall(RunSteps(&run, 1, 1));
  PetscCall(VecStrideMax(run.u, 0, NULL, &height));
  CHECK(fabs(height + 0.5) < 1e-14, "a field that another takes below zero: %g", height);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int closed = 0; closed < 2; closed++) {
    PetscCall(CheckPromise(MOLT_FORM_DERIVATIVE, closed));
    PetscCall(CheckPromise(MOLT_FORM_RESIDUAL, closed));
  }
  PetscCall(CheckAutocatalysis());
  PetscCall(CheckDraggedDown());
  PetscFunctionReturn(0);
}
