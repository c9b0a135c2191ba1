/* Solves u_t = u_xx from sin(pi x) to t = 0.1, and prints the peak. It is both C and C++. */
#include <molt.h>

static PetscErrorCode Sine(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                           void *ctx)
{
  PetscFunctionBeginUser;
  (void)t, (void)ctx;
  for (PetscInt i = 0; i < n; i++) u[i] = PetscSinReal(PETSC_PI * x[0][i]);
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  DM        da;
  Molt      molt;
  TS        ts;
  Vec       u;
  PetscReal peak;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, 41, 1, 1, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(DMCreateGlobalVector(da, &u));
  PetscCall(MoltCreate(da, &molt));
  PetscCall(MoltSetDiffusion(molt, 0, 1));
  PetscCall(MoltProjectFunction(molt, 0, 0, Sine, NULL, u));
  PetscCall(MoltCreateTS(molt, &ts));
  PetscCall(TSSetTimeStep(ts, 0.005));
  PetscCall(TSSetMaxTime(ts, 0.1));
  PetscCall(TSSolve(ts, u));
  PetscCall(VecMax(u, NULL, &peak));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%.12f\n", (double)peak));
  PetscCall(TSDestroy(&ts));
  PetscCall(MoltDestroy(&molt));
  PetscCall(VecDestroy(&u));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return 0;
}
