/* The error in time over seeded problems: under error control against the tolerance, and with given
   steps against the estimate. -problems 208 -tightest 8 -true_steps 8000 gives the manual's
   figures.
 */
#include "truth.h"

enum {
  MOST_RATIOS = 4096,
  MOST_STEPS = 50000 /* a run that needs more ends early, and so fails */
};

typedef struct {
  PetscInt first, problems, tightest, trueSteps;
} Options;

typedef struct {
  int       count;
  PetscReal values[MOST_RATIOS];
} Ratios;

static Ratios toTolerance, automatic, toEstimate;
static int    moved, beyondTruth, large, small;

/* The residual form has another error in space. A run that moves there may differ from the truth by
   as much as that form's own truth does. */
static PetscErrorCode FindAllowance(Case c, const Truth *truth, double tolerance, double *allowance)
{
  Truth other;

  PetscFunctionBeginUser;
  c.stencilOrder = tolerance < 1e-5 && c.kind != DISC ? 4 : 2;
  PetscCall(FindTruth(&c, 1000, &other));
  PetscCall(ErrorFrom(truth, other.u, allowance));
  *allowance = 1.5 * *allowance + other.doubt;
  PetscCall(VecDestroy(&other.u));
  PetscFunctionReturn(0);
}

/* With no tolerance, Molt chooses. It may then be no worse than 100 constant steps, if those are
   right. */
static PetscErrorCode Control(const Case *c, const Truth *truth, double tolerance,
                              double constantError)
{
  MoltFormType before, after;
  PetscInt     steps, rejected;
  double       error, allowance = 0;
  Run          run;

  PetscFunctionBeginUser;
  PetscCall(CreateCase(c, &run));
  PetscCall(MoltGetForm(run.molt, &before));
  if (tolerance > 0) PetscCall(TSSetTolerances(run.ts, PETSC_DEFAULT, NULL, tolerance, NULL));
  else PetscCall(MoltSetAutomatic(run.molt, PETSC_TRUE));
  PetscCall(TSSetTimeStep(run.ts, c->duration / 8));
  PetscCall(TSSetMaxSteps(run.ts, MOST_STEPS));
  PetscCall(TSSetErrorIfStepFails(run.ts, PETSC_FALSE));
  PetscCall(TSSetFromOptions(run.ts));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(MoltGetForm(run.molt, &after));
  PetscCall(ErrorFrom(truth, run.u, &error));
  PetscCall(TSGetStepNumber(run.ts, &steps));
  PetscCall(TSGetStepRejections(run.ts, &rejected));
  PetscCall(RunDestroy(&run));
  if (after != before)
    PetscCall(FindAllowance(*c, truth, tolerance > 0 ? tolerance : 1e-3, &allowance));
  moved += after != before;
  if (tolerance == 0) {
    CHECK(error < 1e-3 + allowance + truth->doubt &&
              (constantError > 1e-4 || error < 2 * constantError + truth->doubt + 1e-7),
          "%s, automatic%s: error %.1e, against %.1e with constant steps", c->name,
          allowance > 0 ? " and moved" : "", error, constantError);
    if (after == before) automatic.values[automatic.count++ % MOST_RATIOS] = error;
    PetscFunctionReturn(0);
  }
  CHECK(error <= 10 * tolerance + allowance,
        "%s, tolerance %g%s: error %.2g times that, in %d steps and %d rejected", c->name,
        tolerance, allowance > 0 ? " and moved" : "", error / tolerance, (int)steps, (int)rejected);
  if (after == before) toTolerance.values[toTolerance.count++ % MOST_RATIOS] = error / tolerance;
  PetscFunctionReturn(0);
}

/* A run that ends in NaN has not gone wrong in silence. */
static PetscErrorCode Estimate(const Case *c, const Truth *truth, int steps, double *found)
{
  double error, estimate;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(CreateCase(c, &run));
  PetscCall(TSSetTimeStep(run.ts, c->duration / steps));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const PetscErrorCode failure = TSSolve(run.ts, run.u);
  PetscCall(PetscPopErrorHandler());
  if (failure != PETSC_ERR_FP) PetscCall(failure);
  PetscCall(ErrorFrom(truth, run.u, &error));
  PetscCall(MoltGetErrorEstimate(run.molt, &estimate));
  if (failure) error = estimate = 1;
  CHECK(estimate > 0.01 ? error >= 0.001 : error <= 0.05, "%s, %d steps: error %.1e, estimate %.1e",
        c->name, steps, error, estimate);
  *found = error;
  large += error > 0.05;
  small += error < 0.001;
  if (error > 10 * truth->doubt && error < 0.5)
    toEstimate.values[toEstimate.count++ % MOST_RATIOS] = estimate / error;
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode Report(const char *what, Ratios *ratios)
{
  const int     last = PetscMin(ratios->count, MOST_RATIOS) - 1;
  const double *v = ratios->values;

  PetscFunctionBeginUser;
  if (last < 0) PetscFunctionReturn(0);
  PetscCall(PetscSortReal(last + 1, ratios->values));
  printf("%s, %d runs: least %.2g, 10%% %.2g, median %.2g, 90%% %.2g, 99%% %.2g, most %.2g\n", what,
         last + 1, v[0], v[last / 10], v[last / 2], v[last * 9 / 10], v[last * 99 / 100], v[last]);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  static const int given[] = {2, 5, 12, 30, 100, 300};
  Options          options = {.problems = 39, .tightest = 6, .trueSteps = 1000};

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-first", &options.first, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-problems", &options.problems, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-tightest", &options.tightest, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-true_steps", &options.trueSteps, NULL));
  for (int seed = (int)options.first; seed < options.first + options.problems; seed++) {
    Case  c;
    Truth truth;

    MakeCase(seed, &c);
    PetscCall(FindTruth(&c, options.trueSteps, &truth));
    for (int digits = 2; digits <= options.tightest; digits += 2) {
      beyondTruth += truth.doubt > pow(10, -digits);
      if (truth.doubt <= pow(10, -digits)) PetscCall(Control(&c, &truth, pow(10, -digits), 0));
    }
    for (int i = 0; i < COUNT(given) && truth.doubt < 1e-3; i++) {
      double error = 0;

      PetscCall(Estimate(&c, &truth, given[i], &error));
      if (given[i] == 100) PetscCall(Control(&c, &truth, 0, error));
    }
    PetscCall(VecDestroy(&truth.u));
  }
  PetscCall(Report("error / tolerance", &toTolerance));
  PetscCall(Report("error with no tolerance", &automatic));
  PetscCall(Report("estimate / error", &toEstimate));
  printf("%d runs moved to the residual form, and %d were left out as finer than their truth\n",
         moved, beyondTruth);
  printf("with given steps, %d errors were above 5%% and %d below 0.1%%\n", large, small);
  PetscFunctionReturn(0);
}
