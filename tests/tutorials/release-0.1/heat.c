static const char help[] = "Solves u_t = lap u on the unit square, with u = 0 on its sides and\n"
                           "u = sin(pi x) sin(pi y) at t = 0. Try -da_refine 2 -molt_view.\n";

#include <molt.h>

static PetscErrorCode Exact(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                            void *ctx)
{
  const PetscReal amplitude = PetscExpReal(-2 * PETSC_PI * PETSC_PI * t);

  PetscFunctionBeginUser;
  (void)ctx;
  for (PetscInt i = 0; i < n; i++)
    u[i] = amplitude * PetscSinReal(PETSC_PI * x[0][i]) * PetscSinReal(PETSC_PI * x[1][i]);
  PetscFunctionReturn(0);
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
                         129, 129, PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));

  /* The equation. A side that is not given a condition has u = 0. */
  PetscCall(MoltCreate(da, &molt));
  PetscCall(MoltSetDiffusion(molt, 0, 1.0));
  PetscCall(MoltSetFromOptions(molt));

  /* An ordinary explicit TS, at 330 times the step that finite differences allow forward Euler. */
  PetscCall(MoltCreateTS(molt, &ts));
  PetscCall(TSSetTimeStep(ts, 0.005));
  PetscCall(TSSetMaxTime(ts, 0.05));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(DMCreateGlobalVector(da, &u));
  PetscCall(MoltProjectFunction(molt, 0, 0.0, Exact, NULL, u));
  PetscCall(TSSolve(ts, u));

  PetscCall(TSGetTime(ts, &time));
  PetscCall(VecDuplicate(u, &exact));
  PetscCall(MoltProjectFunction(molt, 0, time, Exact, NULL, exact));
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
