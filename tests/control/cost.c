/* What error control costs beside the best constant step, in evaluations of the right-hand side. */
#include "truth.h"

static PetscErrorCode Solve(const Case *c, const Truth *truth, double tolerance, int steps,
                            double *error, PetscInt *cost)
{
  MoltFormType form;
  Run          run;

  PetscFunctionBeginUser;
  PetscCall(CreateCase(c, &run));
  PetscCall(MoltGetForm(run.molt, &form));
  PetscCall(MoltSetForm(run.molt, form));
  PetscCall(MoltSetErrorCheck(run.molt, MOLT_ERROR_CHECK_OFF));
  if (tolerance > 0) PetscCall(TSSetTolerances(run.ts, PETSC_DEFAULT, NULL, tolerance, NULL));
  PetscCall(TSSetTimeStep(run.ts, c->duration / steps));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(ErrorFrom(truth, run.u, error));
  PetscCall(MoltGetRHSCount(run.molt, cost));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* The constant step is the longest that gives no larger an error. */
static PetscErrorCode FindRatio(const Case *c, const Truth *truth, double tolerance, double *ratio)
{
  PetscInt controlled, constant;
  double   target, error;
  int      tooFew = 1, enough = 2;

  PetscFunctionBeginUser;
  PetscCall(Solve(c, truth, tolerance, 8, &target, &controlled));
  for (error = INFINITY; error > target && enough < controlled; tooFew = enough / 2)
    PetscCall(Solve(c, truth, 0, enough *= 2, &error, &constant));
  while (enough > 1.05 * tooFew + 1) {
    const int steps = (tooFew + enough) / 2;

    PetscCall(Solve(c, truth, 0, steps, &error, &constant));
    *(error > target ? &tooFew : &enough) = steps;
  }
  PetscCall(Solve(c, truth, 0, enough, &error, &constant));
  *ratio = (double)controlled / (double)constant;
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSmooth(void)
{
  PetscReal ratios[200];
  PetscInt  count = 0, problems = 7;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-problems", &problems, NULL));
  for (int seed = 0; seed < 2 * PetscMin(problems, COUNT(ratios) / 2); seed += 2) {
    Case  c;
    Truth truth;

    MakeCase(seed, &c);
    PetscCall(FindTruth(&c, 1000, &truth));
    for (int digits = 3; digits <= 5; digits += 2) {
      PetscCall(FindRatio(&c, &truth, pow(10, -digits), &ratios[count]));
      printf("%s, tolerance 1e-%d: %.2f times the best constant step\n", c.name, digits,
             ratios[count++]);
    }
    PetscCall(VecDestroy(&truth.u));
  }
  PetscCall(PetscSortReal(count, ratios));
  CHECK(ratios[count / 2] <= 2,
        "smooth problems cost %.2f times the best constant step in the median; 90%% under %.2f, "
        "all under %.2f",
        ratios[count / 2], ratios[count * 9 / 10], ratios[count - 1]);
  PetscFunctionReturn(0);
}

/* ---- From a jump to a late time ---- */

typedef struct {
  Run    reference;
  double largest;
} Escort;

static PetscErrorCode Jump(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                           void *ctx)
{
  (void)t, (void)ctx;
  for (PetscInt i = 0; i < n; i++) u[i] = fabs(x[0][i] - 0.5) < 0.2;
  return 0;
}

static PetscErrorCode StartFromJump(MoltFormType form, double tolerance, Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {129}, .sides = "DN"}, run));
  PetscCall(MoltSetDiffusion(run->molt, 0, 1));
  PetscCall(MoltSetForm(run->molt, form));
  PetscCall(MoltSetErrorCheck(run->molt, MOLT_ERROR_CHECK_OFF));
  PetscCall(TSDestroy(&run->ts));
  PetscCall(MoltCreateTS(run->molt, &run->ts));
  if (tolerance > 0) PetscCall(TSSetTolerances(run->ts, tolerance, NULL, 0, NULL));
  PetscCall(TSSetMaxTime(run->ts, 1));
  PetscCall(TSSetMaxSteps(run->ts, PETSC_MAX_INT));
  PetscCall(MoltProjectFunction(run->molt, 0, 0, Jump, NULL, run->u));
  PetscFunctionReturn(0);
}

static PetscErrorCode Compare(TS ts, PetscInt step, PetscReal t, Vec u, void *ctx)
{
  Escort *escort = ctx;
  double  error;

  PetscFunctionBeginUser;
  (void)ts;
  if (!step) PetscFunctionReturn(0);
  PetscCall(TSSetMaxTime(escort->reference.ts, t));
  PetscCall(TSSolve(escort->reference.ts, escort->reference.u));
  PetscCall(Distance(u, escort->reference.u, &error));
  escort->largest = fmax(escort->largest, error);
  PetscFunctionReturn(0);
}

static PetscErrorCode LargestError(MoltFormType form, double tolerance, double dt, double *largest,
                                   PetscInt *cost)
{
  Escort escort = {.largest = 0};
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(StartFromJump(form, 1e-6, &escort.reference));
  PetscCall(StartFromJump(form, tolerance, &run));
  PetscCall(TSSetTimeStep(run.ts, dt));
  PetscCall(TSMonitorSet(run.ts, Compare, &escort, NULL));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(MoltGetRHSCount(run.molt, cost));
  *largest = escort.largest;
  PetscCall(RunDestroy(&run));
  PetscCall(RunDestroy(&escort.reference));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckRough(MoltFormType form, int stages)
{
  double   controlled, constant;
  PetscInt cost, tenfold;

  PetscFunctionBeginUser;
  PetscCall(LargestError(form, 1e-3, 0.02, &controlled, &cost));
  PetscCall(LargestError(form, 0, stages / (10.0 * (double)cost), &constant, &tenfold));
  CHECK(controlled < 10 * 1e-3 && controlled < constant,
        "from a jump, the largest error is %.1e in %d evaluations; with constant steps %.1e in %d",
        controlled, (int)cost, constant, (int)tenfold);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckSmooth());
  PetscCall(CheckRough(MOLT_FORM_DERIVATIVE, 10));
  PetscCall(CheckRough(MOLT_FORM_RESIDUAL, 4));
  PetscFunctionReturn(0);
}
