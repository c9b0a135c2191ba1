/* From PETSc 3.21, DMDASetUniformCoordinates() sets a period, which outlives those coordinates. */
#include "check.h"

enum {
  POINTS = 48
};

/* Along the last axis, node s of the unit period moves to start + scale (s + swell sin(2 pi s)). */
typedef struct {
  int    dim;
  double start, scale, swell;
  double period;  /* the true one */
  bool   declare; /* by DMSetPeriodicity() */
} Case;

static PetscErrorCode CreateUnitGrid(int dim, DM *da)
{
  const double cells[2] = {1.0 / POINTS, 1.0 / POINTS}, starts[2] = {0, 0}, periods[2] = {1, 1};

  PetscFunctionBeginUser;
  PetscCall(DMDACreate(PETSC_COMM_WORLD, da));
  PetscCall(DMSetDimension(*da, dim));
  PetscCall(DMDASetSizes(*da, POINTS, dim > 1 ? POINTS : 1, 1));
  PetscCall(DMDASetBoundaryType(*da, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_NONE));
  PetscCall(DMDASetDof(*da, 1));
  PetscCall(DMDASetStencilWidth(*da, 1));
  PetscCall(DMSetUp(*da));
  PetscCall(DMDASetUniformCoordinates(*da, 0, 1, 0, 1, 0, 1));
  if (PETSC_VERSION_LT(3, 21, 0)) PetscCall(DMSetPeriodicity(*da, cells, starts, periods));
  PetscFunctionReturn(0);
}

static PetscErrorCode CreateMovedGrid(Case c, DM *da)
{
  const double starts[2] = {c.start, c.start}, periods[2] = {c.period, c.period};
  Vec          coordinates;
  PetscInt     size;
  double      *x;

  PetscFunctionBeginUser;
  PetscCall(CreateUnitGrid(c.dim, da));
  PetscCall(DMGetCoordinates(*da, &coordinates));
  PetscCall(VecGetLocalSize(coordinates, &size));
  PetscCall(VecGetArray(coordinates, &x));
  for (PetscInt i = c.dim - 1; i < size; i += c.dim)
    x[i] = c.start + c.scale * (x[i] + c.swell * sin(2 * PETSC_PI * x[i]));
  PetscCall(VecRestoreArray(coordinates, &x));
  PetscCall(DMSetCoordinates(*da, coordinates));
  if (c.declare) PetscCall(DMSetPeriodicity(*da, periods, starts, periods));
  PetscFunctionReturn(0);
}

/* It goes round once in a unit of time. */
static PetscErrorCode Wave(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar value[],
                           void *ctx)
{
  const Case *c = ctx;

  for (PetscInt i = 0; i < n; i++)
    value[i] = sin(2 * PETSC_PI * (x[c->dim - 1][i] / c->period - t));
  return 0;
}

static PetscErrorCode CheckAdvection(Case c, const char description[])
{
  const double end = 0.25;
  DM           da;
  Molt         molt;
  TS           ts;
  Vec          u, exact;
  double       error;

  PetscFunctionBeginUser;
  PetscCall(CreateMovedGrid(c, &da));
  PetscCall(MoltCreate(da, &molt));
  PetscCall(MoltSetVelocity(molt, 0, c.dim - 1, c.period));
  PetscCall(MoltCreateTS(molt, &ts));
  PetscCall(DMCreateGlobalVector(da, &u));
  PetscCall(VecDuplicate(u, &exact));
  PetscCall(MoltProjectFunction(molt, 0, 0, Wave, &c, u));
  PetscCall(MoltProjectFunction(molt, 0, end, Wave, &c, exact));
  PetscCall(TSSetTimeStep(ts, 0.01));
  PetscCall(TSSetMaxTime(ts, end));
  PetscCall(TSSolve(ts, u));
  PetscCall(VecAXPY(u, -1, exact));
  PetscCall(VecNorm(u, NORM_INFINITY, &error));
  CHECK(error < 1e-5, "%dD, %s: error %.1e", c.dim, description, error);
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&exact));
  PetscCall(TSDestroy(&ts));
  PetscCall(MoltDestroy(&molt));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(0);
}

/* Uneven points do not tell their period. */
static PetscErrorCode CheckRefusal(double scale)
{
  Case c = {1, 0, scale, 0.05, scale, false};
  DM   da;
  Molt molt;
  Vec  u;

  PetscFunctionBeginUser;
  PetscCall(CreateMovedGrid(c, &da));
  PetscCall(MoltCreate(da, &molt));
  PetscCall(DMCreateGlobalVector(da, &u));
  CHECK_ERROR(MoltProjectFunction(molt, 0, 0, Wave, &c, u),
              "give its period with DMSetPeriodicity()");
  PetscCall(VecDestroy(&u));
  PetscCall(MoltDestroy(&molt));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int dim = 1; dim <= 2; dim++) {
    PetscCall(CheckAdvection((Case){dim, 0, 0.5, 0, 0.5, false}, "shrunk"));
    PetscCall(CheckAdvection((Case){dim, -3, 7, 0, 7, false}, "enlarged and shifted"));
    PetscCall(CheckAdvection((Case){dim, 0, 1.005, 0, 1.005, false}, "barely enlarged"));
    PetscCall(CheckAdvection((Case){dim, 0, 1, 0.05, 1, false}, "stretched within the period"));
  }
  PetscCall(CheckAdvection((Case){1, 0, 3, 0.05, 3, true}, "stretched to a declared period"));
  PetscCall(CheckAdvection((Case){1, 0, 1, 0, 1.01, true}, "even but for the closing cell"));
  PetscCall(CheckRefusal(0.5));
  PetscCall(CheckRefusal(2));
  PetscFunctionReturn(0);
}
