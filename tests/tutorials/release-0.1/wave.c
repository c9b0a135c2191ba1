static const char help[] =
    "Solves u_tt = lap u on the unit square. The membrane is fixed at x = 0 and x = 1, free at\n"
    "y = 0 and y = 1, and starts from rest as sin(2 pi x) cos(pi y). Try -molt_cfl 16.\n";

#include <molt.h>

enum {
  HEIGHT,
  RATE,
  FIELDS
};

static PetscErrorCode Mode(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                           void *ctx)
{
  const PetscReal amplitude = PetscCosReal(PetscSqrtReal(5) * PETSC_PI * t);

  (void)ctx;
  for (PetscInt i = 0; i < n; i++)
    u[i] = amplitude * PetscSinReal(2 * PETSC_PI * x[0][i]) * PetscCosReal(PETSC_PI * x[1][i]);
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
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR,
                         129, 129, PETSC_DECIDE, PETSC_DECIDE, FIELDS, 1, NULL, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));

  /* A wave takes two fields, u and u_t. Its boundary conditions are set on the first. */
  PetscCall(MoltCreate(da, &molt));
  PetscCall(MoltSetWave(molt, HEIGHT, RATE, 1.0));
  PetscCall(MoltSetBoundaryConstant(molt, HEIGHT, MOLT_SIDE_YLO, MOLT_BC_NEUMANN, 0));
  PetscCall(MoltSetBoundaryConstant(molt, HEIGHT, MOLT_SIDE_YHI, MOLT_BC_NEUMANN, 0));
  PetscCall(MoltSetCFL(molt, 8));
  PetscCall(MoltSetFromOptions(molt));

  PetscCall(MoltCreateTS(molt, &ts));
  PetscCall(TSSetMaxTime(ts, 1));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(DMCreateGlobalVector(da, &u));
  PetscCall(MoltProjectFunction(molt, HEIGHT, 0.0, Mode, NULL, u));
  PetscCall(TSSolve(ts, u));

  PetscCall(TSGetTime(ts, &time));
  PetscCall(VecDuplicate(u, &exact));
  PetscCall(MoltProjectFunction(molt, HEIGHT, time, Mode, NULL, exact));
  PetscCall(VecAXPY(exact, -1.0, u));
  PetscCall(VecStrideNorm(exact, HEIGHT, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time=%g error_max=%.3e\n", time, error));

  PetscCall(VecDestroy(&exact));
  PetscCall(VecDestroy(&u));
  PetscCall(TSDestroy(&ts));
  PetscCall(MoltDestroy(&molt));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return 0;
}
