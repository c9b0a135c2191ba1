/* Short steps on coarse grids: the error against that of fourth-order compact differences, how it
   settles as dt falls, and round-off in the boundary's jets. */
#include "functions.h"
#include "linear.h"
#include <float.h>

enum {
  CELLS = 24,
  STEPS = 200
};

/* Heat decays at unit rate, and a wave has unit frequency. */
static Linear Mode(bool wave, const char sides[], int pointsPerWavelength)
{
  const int    dim = (int)strlen(sides) / 2;
  const double k = 2 * PETSC_PI * CELLS / pointsPerWavelength, q = 1 / (dim * k * k);

  return (Linear){.layout = {dim, {CELLS + (sides[0] != 'P')}, .sides = sides},
                  .q = wave ? 0 : q,
                  .waveSpeed = wave ? sqrt(q) : 0,
                  .k = {I * k, I * k}};
}

/* Their symbol is s / (1 - s / 12), with s that of the second difference. */
static double CompactError(bool wave, int pointsPerWavelength, double time)
{
  const double theta = 2 * PETSC_PI / pointsPerWavelength, s = 2 - 2 * cos(theta);
  const double rate = s / (1 - s / 12) / (theta * theta), omega = sqrt(rate);

  return wave ? cabs(cos(omega * time) + I * sin(omega * time) / omega - cexp(I * time))
              : exp(-rate * time) - exp(-time);
}

static PetscErrorCode CheckResolutions(bool wave, const char sides[])
{
  const int    resolutions[] = {4, 6, 8, 12, 16};
  const double end = wave ? 5 : 1;
  double       share[COUNT(resolutions)], worst = 0;

  PetscFunctionBeginUser;
  for (int r = 0; r < COUNT(resolutions); r++) {
    Linear problem = Mode(wave, sides, resolutions[r]);

    if (sides[0] == 'P') { /* every wavelength divides 48 cells */
      problem.layout.points[0] = 2 * CELLS;
      problem.layout.high = 2;
    }
    PetscCall(LinearError(problem, end / STEPS, STEPS, &share[r]));
    share[r] /= CompactError(wave, resolutions[r], end);
    if (!(share[r] <= worst)) worst = share[r];
  }
  CHECK(worst < 1, "| %s | %s | %.2g | %.2g | %.2g | %.2g | %.2g |", wave ? "wave" : "heat", sides,
        share[0], share[1], share[2], share[3], share[4]);
  PetscFunctionReturn(0);
}

/* Error control compares a step with its halves, so no rule may take over abruptly. */
static PetscErrorCode CheckSettles(bool wave)
{
  double previous = INFINITY, error = 0;
  bool   falls = true;

  PetscFunctionBeginUser;
  for (int steps = 2; steps <= 1024; steps += (steps + 2) / 3) {
    PetscCall(LinearError(Mode(wave, "PP", 6), 1.0 / steps, steps, &error));
    falls &= error <= previous * (1 + 1e-4);
    previous = error;
  }
  CHECK(falls, "%s: the error falls steadily with dt, to %.1e", wave ? "wave" : "heat", error);
  PetscFunctionReturn(0);
}

/* Round-off that a wall puts in a wave's rate shows only later, so ordinary steps follow. The
   data's second derivative from samples has half the digits at best. */
static PetscErrorCode CheckShortSteps(bool wave, const char sides[])
{
  double plain = 0, worst = 0, error = 0;

  PetscFunctionBeginUser;
  for (int digits = 3; digits <= 14; digits++) {
    Linear problem = Mode(wave, sides, 48);
    Run    run;

    PetscCall(LinearCreate(&problem, &run));
    PetscCall(RunSteps(&run, 0.02, 5));
    PetscCall(RunSteps(&run, pow(10, -digits), 10));
    PetscCall(RunSteps(&run, 0.02, 5));
    PetscCall(RunError(&run, LinearSolution, &problem, &error, NULL));
    PetscCall(RunDestroy(&run));
    if (digits == 3) plain = error;
    if (!(error <= worst)) worst = error;
  }
  CHECK(worst < 2 * plain + sqrt(DBL_EPSILON),
        "%s, %s: error %.1e after steps down to 1e-14, and %.1e after 1e-3", wave ? "wave" : "heat",
        sides, worst, plain);
  PetscFunctionReturn(0);
}

static double Cosine(double x, double y, double t)
{
  (void)y, (void)t;
  return cos(2 * PETSC_PI * CELLS / 6 * x);
}

/* Insulated walls are mirrors for a source in u too, so the error is that of a periodic line. */
static PetscErrorCode CheckMirrors(bool wave)
{
  double error[2];

  PetscFunctionBeginUser;
  for (int walls = 0; walls < 2; walls++) {
    Linear   problem = Mode(wave, walls ? "NN" : "PP", 6);
    OfPoint *cosine = Cosine;
    Run      run;

    problem.reaction = -0.5;
    PetscCall(LinearCreate(&problem, &run));
    if (walls) PetscCall(MoltSetBoundary(run.molt, 0, MOLT_SIDE_ALL, MOLT_BC_NEUMANN, NULL, NULL));
    PetscCall(MoltProjectFunction(run.molt, MOLT_ALL_FIELDS, 0, CallOfPoint, &cosine, run.u));
    PetscCall(RunSteps(&run, 0.02, 50));
    PetscCall(VecStrideMax(run.u, 0, NULL, &error[walls]));
    error[walls] -= wave ? cos(sqrt(1.5)) + sin(sqrt(1.5)) / sqrt(1.5) : exp(-1.5);
    PetscCall(RunDestroy(&run));
  }
  CHECK(fabs(error[1] - error[0]) < 1e-12 && fabs(error[1]) < 5e-4,
        "%s with a source: error %.3e between walls, and %.3e without", wave ? "wave" : "heat",
        error[1], error[0]);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const char *const sides[] = {"PP", "DD", "NN", "RR", "DNRD"};

  PetscFunctionBeginUser;
  for (int wave = 0; wave < 2; wave++) {
    for (int s = 0; s < COUNT(sides); s++) PetscCall(CheckResolutions(wave, sides[s]));
    PetscCall(CheckSettles(wave));
    PetscCall(CheckShortSteps(wave, "DD"));
    PetscCall(CheckShortSteps(wave, "NR"));
    PetscCall(CheckMirrors(wave));
  }
  PetscFunctionReturn(0);
}
