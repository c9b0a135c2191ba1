static const char help[] =
    "Finds how large beta may be for u_t + u_x = 0.01 u_xx on the unit interval, with u = 0 at\n"
    "x = 0 and an outflow at x = 1. Try -ts_ssp_type rk33, -ts_dt 0.5 or -molt_beta 3.\n";

#include <moltstability.h>

int main(int argc, char **argv)
{
  DM               da;
  Molt             molt;
  TS               ts;
  MoltStability    study;
  PetscReal        beta, radius, growth, betaMax;
  const PetscReal *real, *imaginary;
  PetscInt         count;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, help));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, 101, 1, 1, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));

  /* The equation and its integrator, just as for a solve. */
  PetscCall(MoltCreate(da, &molt));
  PetscCall(MoltSetVelocity(molt, 0, 0, 1.0));
  PetscCall(MoltSetDiffusion(molt, 0, 0.01));
  PetscCall(MoltSetBoundary(molt, 0, MOLT_SIDE_XHI, MOLT_BC_OUTFLOW, NULL, NULL));
  PetscCall(MoltSetFromOptions(molt));
  PetscCall(MoltCreateTS(molt, &ts));
  PetscCall(TSSetTimeStep(ts, 0.1));
  PetscCall(TSSetFromOptions(ts));

  /* A study of the step that ts would take. A nonlinear equation needs a state in place of NULL. */
  PetscCall(MoltStabilityCreate(molt, ts, NULL, &study));
  PetscCall(MoltStabilityGetSpectrum(study, &count, &real, &imaginary, NULL));
  PetscCall(MoltStabilityGetStep(study, &beta, &radius, &growth));
  PetscCall(MoltStabilityGetLimit(study, &betaMax, NULL));
  if (count)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "The least damped mode has lambda = %.4f%+.4fi\n",
                          real[0], imaginary[0]));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "beta_max=%.4f beta_used=%.4f spectral_radius=%.4f power_growth=%.4g\n",
                        betaMax, beta, radius, growth));

  PetscCall(MoltStabilityDestroy(&study));
  PetscCall(TSDestroy(&ts));
  PetscCall(MoltDestroy(&molt));
  PetscCall(DMDestroy(&da));
  PetscCall(SlepcFinalize());
  return 0;
}
