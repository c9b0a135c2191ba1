/* u_tt = lap u on the unit disc, against the table in Christlieb, Gong and Yang (2024). The
   table's rows give the CFL, n, and the errors of the paper, of rk33 and of the defaults. */
#include "domain.h"
#include "published.h"

static const double firstZero = 2.404825557695773, secondZero = 5.520078110286311; /* of J0 */

/* The paper's errors with k = 3 at T = 1, for n = 20, 40, ... cells and dt = cfl / n. */
static const struct {
  double cfl, error[5];
} paper[] = {{0.5, {6.55e-3, 1.14e-3, 1.95e-4, 3.20e-5, 5.02e-6}},
             {1, {3.26e-2, 6.28e-3, 1.11e-3, 1.91e-4, 3.14e-5}},
             {2, {1.13e-1, 3.13e-2, 6.07e-3, 1.08e-3, 1.87e-4}}};

/* Zeros give the defaults. With beta, alpha^2 = beta / dt as in the paper. */
typedef struct {
  const char *integrator;
  int         k;
  double      beta;
} Scheme;

static PetscErrorCode Mode(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar u[],
                           void *ctx)
{
  const double zero = *(const double *)ctx;

  for (PetscInt i = 0; i < n; i++) u[i] = j0(zero * hypot(x[0][i], x[1][i])) * cos(zero * t);
  return 0;
}

static PetscErrorCode Error(Scheme scheme, double zero, int cells, double cfl, double *error)
{
  const double dt = cfl / cells;
  Domain       disc = {.shape = Ball,
                       .parameter = 1,
                       .cells = cells,
                       .wave = true,
                       .drive = UNDRIVEN,
                       .layout.integrator = scheme.integrator};
  Run          run;

  PetscFunctionBeginUser;
  PetscCall(DomainCreate(&disc, &run));
  if (scheme.k) PetscCall(MoltSetOrder(run.molt, scheme.k));
  if (scheme.k == 2) PetscCall(TSSSPSetNumStages(run.ts, 2));
  if (scheme.beta) PetscCall(MoltSetAlpha(run.molt, sqrt(scheme.beta / dt)));
  PetscCall(MoltProjectFunction(run.molt, 0, 0, Mode, &zero, run.u));
  PetscCall(RunSteps(&run, dt, (int)lround(1 / dt)));
  PetscCall(MaskedError(&run, Mode, &zero, error));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckCell(int cells, double cfl, double printed)
{
  double byDefault, rk33;

  PetscFunctionBeginUser;
  PetscCall(Error((Scheme){0}, firstZero, cells, cfl, &byDefault));
  PetscCall(Error((Scheme){MOLT_TSSSPRK33, 3, 0}, firstZero, cells, cfl, &rk33));
  CHECK(rk33 <= printed && 30 * byDefault <= printed, "| %g | %d | %.2e | %.1e | %.1e |", cfl,
        cells, printed, rk33, byDefault);
  CheckPublished(AN_ERROR, rk33, "docs/curved.md", 1, "| %g | %d |", cfl, cells);
  CheckPublished(AN_ERROR, byDefault, "docs/curved.md", 2, "| %g | %d |", cfl, cells);
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckOrder(const char name[], Scheme scheme, double zero, double least,
                                 double most)
{
  double coarse, fine;

  PetscFunctionBeginUser;
  PetscCall(Error(scheme, zero, 80, 1, &coarse));
  PetscCall(Error(scheme, zero, 160, 1, &fine));
  const double order = log2(coarse / fine);
  CHECK(order >= least && order <= most, "%s: %.2e at n = 160, order %.2f", name, fine, order);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int row = 0; row < COUNT(paper); row++)
    for (int level = 0; level < COUNT(paper[row].error); level++)
      PetscCall(CheckCell(20 << level, paper[row].cfl, paper[row].error[level]));
  PetscCall(CheckOrder("the paper's k = 1", (Scheme){MOLT_TSSSPEULER, 1, 1}, firstZero, 0.85, 1.2));
  PetscCall(CheckOrder("the paper's k = 2", (Scheme){TSSSPRKS2, 2, 0.5}, firstZero, 1.85, 2.2));
  PetscCall(CheckOrder("second mode", (Scheme){0}, secondZero, 3.5, INFINITY));
  PetscFunctionReturn(0);
}
