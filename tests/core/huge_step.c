/* Noise decays at a million times the explicit limit, with every SSP method, also when dt changes.
 */
#include "run.h"

enum {
  POINTS = 24
};

/* On a periodic grid the mean stays, so this measures what is left besides. */
static PetscErrorCode Spread(const Run *run, double *spread)
{
  double least, most;

  PetscFunctionBeginUser;
  PetscCall(VecMin(run->u, NULL, &least));
  PetscCall(VecMax(run->u, NULL, &most));
  *spread = run->layout.sides[0] == 'P' ? most - least : fmax(most, -least);
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckDecay(Layout layout, double q, double v)
{
  const double h = 1.0 / POINTS, limit = 1 / (layout.dim * (2 * q / (h * h) + v / h));
  double       spread = 0;
  Run          run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate(layout, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, q));
  for (int d = 0; d < layout.dim; d++) PetscCall(MoltSetVelocity(run.molt, 0, d, d % 2 ? -v : v));
  PetscCall(SetNoise(run.da, run.u));
  PetscCall(RunSteps(&run, 1e-3 * limit, 1));
  PetscCall(RunSteps(&run, 1e6 * limit, 60));
  PetscCall(Spread(&run, &spread));
  CHECK(spread < 1e-3, "%s, %dD, sides %s, q = %g, v = %g: noise falls to %.1e", layout.integrator,
        layout.dim, layout.sides, q, v, spread);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const char *const integrators[] = {"euler", "rks2", "rks3",          "rk33",
                                     "rk104", "3bs",  MOLT_TSDIFFUSIVE};

  PetscFunctionBeginUser;
  for (int i = 0; i < COUNT(integrators); i++)
    for (int dim = 1; dim <= 2; dim++)
      for (int periodic = 0; periodic < 2; periodic++) {
        const Layout layout = {
            dim, {POINTS}, .sides = periodic ? "P" : "D", .integrator = integrators[i]};

        PetscCall(CheckDecay(layout, 1, 0));
        PetscCall(CheckDecay(layout, 0, 1));
        PetscCall(CheckDecay(layout, 0.02, 1));
      }
  PetscFunctionReturn(0);
}
