static const char help[] =
    "A level set in a vortex: u_t - sin^2(pi x) sin(2 pi y) u_x + sin^2(pi y) sin(2 pi x) u_y = "
    "0,\n"
    "periodic on [-0.5, 1.5] x [-0.25, 1.75]. The contour u = 0 starts as a circle, and the flow\n"
    "keeps its area. Try -da_refine 2 -ts_max_time 3 -ts_view_solution vtk:vortex.vts.\n";

#include <molt.h>

static const PetscReal radius = 0.15;

/* ctx is the axis. */
static PetscErrorCode Velocity(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar v[],
                               void *ctx)
{
  const PetscInt axis = *(const PetscInt *)ctx;

  (void)t;
  for (PetscInt i = 0; i < n; i++)
    v[i] = (axis ? 1 : -1) * PetscSqr(PetscSinReal(PETSC_PI * x[axis][i])) *
           PetscSinReal(2 * PETSC_PI * x[1 - axis][i]);
  return 0;
}

static PetscErrorCode Circle(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                             void *ctx)
{
  (void)t, (void)ctx;
  for (PetscInt i = 0; i < n; i++) u[i] = PetscHypotReal(x[0][i] - 0.5, x[1][i] - 0.75) - radius;
  return 0;
}

/* The share of the nodes at which u is negative. */
static PetscErrorCode ShareInside(Vec u, PetscReal *share)
{
  const PetscScalar *values;
  PetscInt           local, total;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(u, &local));
  PetscCall(VecGetSize(u, &total));
  PetscCall(VecGetArrayRead(u, &values));
  *share = 0;
  for (PetscInt i = 0; i < local; i++) *share += (values[i] < 0) / (PetscReal)total;
  PetscCall(VecRestoreArrayRead(u, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, share, 1, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscInt  axes[] = {0, 1};
  DM        da;
  Molt      molt;
  TS        ts;
  Vec       u;
  PetscReal before, after;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC,
                         DMDA_STENCIL_STAR, 256, 256, PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL,
                         &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -0.5, 1.5, -0.25, 1.75, 0, 0));

  /* Molt finds the greatest speed, and from it the step. A steady velocity is evaluated once. */
  PetscCall(MoltCreate(da, &molt));
  for (PetscInt d = 0; d < 2; d++)
    PetscCall(MoltSetVelocityFunction(molt, 0, d, Velocity, &axes[d]));
  PetscCall(MoltSetSteady(molt, 0, MOLT_TERM_ADVECTION, PETSC_TRUE));
  PetscCall(MoltSetCFL(molt, 2));
  /* Only the contour matters, and it is far more accurate than u as a whole. */
  PetscCall(MoltSetErrorCheck(molt, MOLT_ERROR_CHECK_QUIET));
  PetscCall(MoltSetFromOptions(molt));

  PetscCall(MoltCreateTS(molt, &ts));
  PetscCall(TSSetMaxTime(ts, 1));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(DMCreateGlobalVector(da, &u));
  PetscCall(MoltProjectFunction(molt, 0, 0.0, Circle, NULL, u));
  PetscCall(ShareInside(u, &before));
  PetscCall(TSSolve(ts, u));
  PetscCall(ShareInside(u, &after));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "area_kept=%.4f\n", after / before));

  PetscCall(VecDestroy(&u));
  PetscCall(TSDestroy(&ts));
  PetscCall(MoltDestroy(&molt));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return 0;
}
