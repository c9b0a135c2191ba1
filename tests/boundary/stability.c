/* Noise stays bounded for 10,000 steps, with every kind of side, at any step and Peclet number. */
#include "run.h"
#include "published.h"

enum {
  POINTS = 25,
  STEPS = 10000
};

typedef struct {
  double q, v, c;
} Terms;

/* The largest |u| over the second half of the run, as a multiple of that over the first; and at
 * all. */
static PetscErrorCode Grow(Layout layout, Terms terms, double cfl, double *growth, double *largest)
{
  const double h = 1.0 / (POINTS - 1), dt = cfl * h;
  double       half[2] = {0, 0}, size;
  Run          run;

  PetscFunctionBeginUser;
  layout.fields = terms.c ? 2 : 1;
  PetscCall(RunCreate(layout, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, terms.q));
  PetscCall(MoltSetVelocity(run.molt, 0, 0, terms.v));
  PetscCall(SetNoise(run.da, run.u));
  if (terms.c) {
    PetscCall(MoltSetWave(run.molt, 0, 1, terms.c));
    PetscCall(VecStrideSet(run.u, 1, 0));
  }
  for (int part = 0; part < 100; part++) {
    PetscCall(RunSteps(&run, dt, STEPS / 100));
    PetscCall(VecStrideNorm(run.u, 0, NORM_INFINITY, &size));
    half[part / 50] = fmax(half[part / 50], size);
    if (size < 1e-30) break; /* gone; the rest would only be slow with denormals */
  }
  *growth = fmax(*growth, half[1] / fmax(half[0], 1e-6));
  *largest = fmax(*largest, fmax(half[0], half[1]));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckBounded(const char sides[], Terms terms)
{
  const double cfls[] = {0.01, 1, 100, 1e4};
  double       growth = 0, largest = 0;

  PetscFunctionBeginUser;
  for (int spacing = UNIFORM; spacing <= STRETCHED; spacing++)
    for (int c = 0; c < COUNT(cfls); c++)
      PetscCall(Grow((Layout){1, {POINTS}, .spacing = (Spacing)spacing, .sides = sides}, terms,
                     cfls[c], &growth, &largest));
  /* Nothing damps a wave, and grid-scale noise that meets a free end peaks there. */
  CHECK(growth < 1.5 && largest < (terms.c ? 12 : 3.5),
        "sides %s, q = %g, v = %g, c = %g: max |u| %.2f, growth %.3f", sides, terms.q, terms.v,
        terms.c, largest, growth);
  if (terms.c) CheckPublished(AN_ERROR, largest, "docs/accuracy.md", 0, "its peaks can reach");
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const char *const walls[] = {"DD", "NN", "RR", "PP"}, *const inflows[] = {"DO", "NO", "RO", "PP"};
  const char *const mixed[] = {"DD", "NN", "RR", "DO", "ND", "PP"};
  double            peclet = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-peclet", &peclet, NULL));
  for (int s = 0; s < COUNT(walls) && !peclet; s++) {
    PetscCall(CheckBounded(walls[s], (Terms){.q = 1}));
    PetscCall(CheckBounded(walls[s], (Terms){.c = 1}));
    PetscCall(CheckBounded(inflows[s], (Terms){.v = 1}));
  }
  for (int s = 0; s < COUNT(mixed) && peclet; s++)
    PetscCall(CheckBounded(mixed[s], (Terms){.q = 1 / peclet, .v = 1}));
  PetscFunctionReturn(0);
}
