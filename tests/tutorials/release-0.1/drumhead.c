static const char help[] =
    "Solves u_tt = lap u on the unit disc, with u = 0 on its rim. The drum starts at\n"
    "rest in its first mode, u = J0(k r). Try -da_refine 2 -molt_view.\n";

#include <molt.h>

enum {
  HEIGHT,
  RATE,
  FIELDS
};

/* Negative inside the domain. Only its sign matters. */
static PetscErrorCode Disc(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar level[],
                           void *ctx)
{
  PetscFunctionBeginUser;
  (void)t, (void)ctx;
  for (PetscInt i = 0; i < n; i++) level[i] = x[0][i] * x[0][i] + x[1][i] * x[1][i] - 1;
  PetscFunctionReturn(0);
}

static PetscErrorCode Exact(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                            void *ctx)
{
  const PetscReal k = 2.404825557695773; /* the first zero of J0 */

  PetscFunctionBeginUser;
  (void)ctx;
  for (PetscInt i = 0; i < n; i++) u[i] = j0(k * hypot(x[0][i], x[1][i])) * cos(k * t);
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  DM        da;
  Molt      molt;
  TS        ts;
  Vec       u, exact, mask;
  PetscReal time, error;

  /* A box that holds the disc. A wave has two fields, u and u_t. */
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR,
                         81, 81, PETSC_DECIDE, PETSC_DECIDE, FIELDS, 1, NULL, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -1, 1, -1, 1, 0, 0));

  /* The rim has u = 0 unless MoltSetGeometryBoundary() gives it data. */
  PetscCall(MoltCreate(da, &molt));
  PetscCall(MoltSetWave(molt, HEIGHT, RATE, 1.0));
  PetscCall(MoltSetGeometry(molt, Disc, NULL));
  PetscCall(MoltSetFromOptions(molt));

  /* The wave crosses two cells a step, however small the cells that the rim cuts. */
  PetscCall(MoltCreateTS(molt, &ts));
  PetscCall(TSSetTimeStep(ts, 0.05));
  PetscCall(TSSetMaxTime(ts, 1.0));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(DMCreateGlobalVector(da, &u));
  PetscCall(MoltProjectFunction(molt, HEIGHT, 0.0, Exact, NULL, u));
  PetscCall(TSSolve(ts, u));

  /* Nodes outside the disc mean nothing, so the mask takes them out of the norm. */
  PetscCall(TSGetTime(ts, &time));
  PetscCall(VecDuplicate(u, &exact));
  PetscCall(VecDuplicate(u, &mask));
  PetscCall(MoltProjectFunction(molt, HEIGHT, time, Exact, NULL, exact));
  PetscCall(MoltGetMask(molt, mask));
  PetscCall(VecAXPY(exact, -1.0, u));
  PetscCall(VecPointwiseMult(exact, exact, mask));
  PetscCall(VecStrideNorm(exact, HEIGHT, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time=%g error_max=%.3e\n", time, error));

  PetscCall(VecDestroy(&mask));
  PetscCall(VecDestroy(&exact));
  PetscCall(VecDestroy(&u));
  PetscCall(TSDestroy(&ts));
  PetscCall(MoltDestroy(&molt));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return 0;
}
