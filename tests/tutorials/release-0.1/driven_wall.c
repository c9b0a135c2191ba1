static const char help[] =
    "Daily heating of the ground: u_t = u_xx for a depth x in [0, 4], with u = cos(2 pi t) at the\n"
    "surface. The bottom has the slope of the exact solution, a wave that decays with depth.\n"
    "Try -molt_corrections false, or -ts_dt 0.01 -molt_view.\n";

#include <molt.h>

#define DECAY PetscSqrtReal(PETSC_PI)

/* At x = 0 this is also the surface's data. */
static PetscErrorCode Temperature(PetscInt n, PetscReal t, const PetscReal *const x[],
                                  PetscScalar u[], void *ctx)
{
  (void)ctx;
  for (PetscInt i = 0; i < n; i++)
    u[i] = PetscExpReal(-DECAY * x[0][i]) * PetscCosReal(2 * PETSC_PI * t - DECAY * x[0][i]);
  return 0;
}

static PetscErrorCode Slope(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar g[],
                            void *ctx)
{
  (void)ctx;
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal phase = 2 * PETSC_PI * t - DECAY * x[0][i];

    g[i] = DECAY * PetscExpReal(-DECAY * x[0][i]) * (PetscSinReal(phase) - PetscCosReal(phase));
  }
  return 0;
}

int main(int argc, char **argv)
{
  DM        da;
  Molt      molt;
  TS        ts;
  Vec       u, exact;
  PetscReal time, error;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, 401, 1, 1, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, 0, 4, 0, 0, 0, 0));

  /* Each side needs only its data. Molt works out the derivatives that keep the full order. */
  PetscCall(MoltCreate(da, &molt));
  PetscCall(MoltSetDiffusion(molt, 0, 1.0));
  PetscCall(MoltSetBoundary(molt, 0, MOLT_SIDE_XLO, MOLT_BC_DIRICHLET, Temperature, NULL));
  PetscCall(MoltSetBoundary(molt, 0, MOLT_SIDE_XHI, MOLT_BC_NEUMANN, Slope, NULL));
  PetscCall(MoltSetFromOptions(molt));

  PetscCall(MoltCreateTS(molt, &ts));
  PetscCall(TSSetTimeStep(ts, 1.0 / 48));
  PetscCall(TSSetMaxTime(ts, 2));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(DMCreateGlobalVector(da, &u));
  PetscCall(MoltProjectFunction(molt, 0, 0.0, Temperature, NULL, u));
  PetscCall(TSSolve(ts, u));

  PetscCall(TSGetTime(ts, &time));
  PetscCall(VecDuplicate(u, &exact));
  PetscCall(MoltProjectFunction(molt, 0, time, Temperature, NULL, exact));
  PetscCall(VecAXPY(exact, -1.0, u));
  PetscCall(VecNorm(exact, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time=%g error_max=%.3e\n", time, error));

  PetscCall(VecDestroy(&exact));
  PetscCall(VecDestroy(&u));
  PetscCall(TSDestroy(&ts));
  PetscCall(MoltDestroy(&molt));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return 0;
}
