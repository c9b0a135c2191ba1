/* Noise does not grow by T = 50, on any shape and at any step. */
#include "domain.h"

static const double endTime = 50;

static const struct {
  const char *name;
  Domain      domain;
} shapes[] = {
    {"disc", {.shape = Ball, .parameter = 1, .cells = 24}},
    {"ellipse, rk33", {.shape = Ellipse, .cells = 24, .layout.integrator = MOLT_TSSSPRK33}},
    {"annulus", {.shape = Annulus, .cells = 20}},
    {"flower", {.shape = Flower, .cells = 20}},
    {"box with holes", {.shape = Holes, .cells = 20}},
    {"square with cuts of 1e-8", {.shape = Square, .parameter = 0.75 + 1e-9, .cells = 16}},
    {"thin arm", {.shape = Keyhole, .parameter = 0.1, .cells = 20}},
    {"sliver", {.shape = Sliver, .parameter = 0.12, .cells = 24}},
    {"islands", {.shape = Islands, .cells = 24}},
    {"five nodes", {.shape = Ball, .parameter = 0.1, .cells = 24}},
    {"random blob 1", {.shape = Blob, .parameter = 1, .cells = 17}},
    {"random blob 2", {.shape = Blob, .parameter = 2, .cells = 18}},
    {"irregular grid", {.shape = Blob, .parameter = 3, .cells = 16, .layout.spacing = IRREGULAR}},
    {"oblong cells", {.shape = Ellipse, .cells = 12, .layout.points = {13, 41}}},
    {"ball", {.shape = Ball, .parameter = 0.9, .cells = 10, .layout.dim = 3}},
};

/* Widens growth to the largest |u| after the first tenth of the run, as a multiple of the first. A
   wave starts at rest. Long steps run on for 100 steps. */
static PetscErrorCode Grow(Domain domain, double cfl, double *growth)
{
  const double dt = cfl * 2 / domain.cells;
  const int    parts = 10, steps = (int)ceil(fmax(endTime / dt, 100) / parts);
  double       first, size = 1;
  Run          run;

  PetscFunctionBeginUser;
  domain.drive = UNDRIVEN;
  PetscCall(DomainCreate(&domain, &run));
  PetscCall(SetNoise(run.da, run.u));
  if (domain.wave) PetscCall(VecStrideSet(run.u, 1, 0));
  PetscCall(MaskedError(&run, NULL, NULL, &first));
  for (int part = 0; part < parts && size > 1e-30; part++) { /* else it is gone */
    PetscCall(RunSteps(&run, dt, steps));
    PetscCall(MaskedError(&run, NULL, NULL, &size));
    *growth = fmax(*growth, size / first);
  }
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const double cfls[2][4] = {{0.25, 1, 10, 100}, {0.25, 1, 3, 10}};

  PetscFunctionBeginUser;
  for (int s = 0; s < COUNT(shapes); s++) {
    Domain domain = shapes[s].domain;
    double growth[2] = {0, 0};

    for (int wave = 0; wave < 2; wave++) {
      domain.wave = wave;
      for (int c = 0; c < COUNT(cfls[wave]); c++)
        PetscCall(Grow(domain, cfls[wave][c], &growth[wave]));
    }
    CHECK(growth[0] < 1 && growth[1] < 1, "%s: noise falls to %.1e for heat and %.1e for waves",
          shapes[s].name, growth[0], growth[1]);
  }
  PetscFunctionReturn(0);
}
