/* molt-solve against the same problem in C: u_t + u_x = lap u, with constant coefficients. */
#include "capacity.h"
#include "child.h"
#include "measures.h"
#include "report.h"
#include "trial.h"

#define END_TIME 0.05

static PetscReal Initial(PetscInt dim, const PetscReal x[], PetscReal t)
{
  (void)dim, (void)t;
  return sin(PETSC_PI * x[0]) * sin(PETSC_PI * x[1]);
}

typedef struct {
  Trial     trial;
  PetscReal largest; /* value of molt-solve's solution */
} Comparison;

static PetscErrorCode ReadValue(const char *output, const char *key, double *value)
{
  const char *found = strstr(output, key);

  PetscFunctionBeginUser;
  Require(found, "molt-solve printed no%s", key);
  *value = strtod(found + strlen(key), NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TimeMoltSolve(void *ctx, double *seconds)
{
  Comparison *comparison = ctx;
  char        n[32], dt[32], end[32], output[16384];
  // clang-format off
  const char *const words[] = {
      "molt-solve", "-dim", "2", "-da_grid_x", n, "-da_grid_y", n, "-diffusion", "1",
      "-velocity_x", "1", "-initial", "sin(pi*x)*sin(pi*y)", "-ts_dt", dt, "-ts_max_time", end,
      "-progress", "false", "-molt_error_check", "off", NULL};
  // clang-format on

  PetscFunctionBeginUser;
  snprintf(n, sizeof n, "%" PetscInt_FMT, comparison->trial.problem->box.n);
  snprintf(dt, sizeof dt, "%.17g", END_TIME / comparison->trial.steps);
  snprintf(end, sizeof end, "%.17g", END_TIME);
  PetscCall(ChildRun(words, comparison->trial.options, output, sizeof output));
  PetscCall(ReadValue(output, " seconds=", seconds));
  PetscCall(ReadValue(output, " max=", &comparison->largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveInC(Trial *trial)
{
  Molt molt;

  PetscFunctionBeginUser;
  PetscCall(MoltCreate(trial->da, &molt));
  PetscCall(MoltSetDiffusion(molt, 0, 1));
  PetscCall(MoltSetVelocity(molt, 0, 0, 1));
  PetscCall(TrialIntegrateMolt(trial, &molt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Against a reference of zero, the trial's error is the solution's largest value. */
PetscErrorCode MeasureSolve(const Settings *settings)
{
  const Box     box = {.dim = 2, .n = GivenOr(settings->n, 513)};
  const Problem problem = {
      .box = box, .endTime = END_TIME, .solution = Initial, .norm = NORM_INFINITY};
  const Method defaults = {.name = "default", .options = ""};
  Comparison comparison = {.trial = {.problem = &problem, .solver = SolveInC, .method = &defaults}};
  Trial     *inC = &comparison.trial;
  Contender  sides[] = {{TimeMoltSolve, &comparison, 0}, {TrialRun, inC, 0}};

  PetscFunctionBeginUser;
  PetscCall(CapacityCheck(BoxPoints(&box), box.dim, 2));
  inC->options = &settings->molt;
  inC->steps = GivenOr(settings->steps, 20);
  PetscCall(ProblemCreateSolution(&problem, 0, &inC->initial));
  PetscCall(VecDuplicate(inC->initial, &inC->reference));
  PetscCall(VecZeroEntries(inC->reference));
  PetscCall(RaceOnWallClock(2, sides));
  ReportBegin("solve", box.dim, box.n);
  ReportInteger("steps", inC->steps);
  ReportReal("difference", fabs(comparison.largest - inC->error));
  ReportRatio("c_program", "seconds", sides[0].seconds, sides[1].seconds, 1.1);
  PetscCall(VecDestroy(&inC->initial));
  PetscCall(VecDestroy(&inC->reference));
  PetscFunctionReturn(PETSC_SUCCESS);
}
