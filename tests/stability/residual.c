/* The residual form's spectra and limits, against the Fourier symbols of its operator. */
#include "studies.h"

static const double q = 0.7;

/* Where rk104's region ends on the negative real axis. */
static const double realInterval = 13.917;

/* The three-point Laplacian's eigenvalue for mode m of a unit line; NAN if there is no such mode.
 */
static double Laplacian(MoltBoundaryType side, int points, int m)
{
  const int cells = side == MOLT_BC_PERIODIC ? points : points - 1;

  if (side == MOLT_BC_DIRICHLET && (m == 0 || m == cells)) return NAN;
  return -q *
         PetscSqr(2 * cells * sin((side == MOLT_BC_PERIODIC ? 1 : 0.5) * PETSC_PI * m / cells));
}

/* (1 - (1 - S)^k) L, with S the product of the axes' 1 / (1 - tau L_d). */
static double Symbol(Layout layout, int mode, int k, double tau)
{
  double L = 0, S = 1;

  for (int d = 0; d < layout.dim; mode /= layout.points[d++]) {
    const double along =
        Laplacian(SideType(layout, 2 * d), layout.points[d], mode % layout.points[d]);

    L += along;
    S /= 1 - tau * along;
  }
  return (1 - pow(1 - S, k)) * L;
}

/* The largest gap between the sorted eigenvalues and symbols, over the largest symbol. */
static PetscErrorCode CompareSpectrum(const Run *run, MoltStability study, int k, double tau,
                                      double *fastest, double *gap)
{
  const PetscReal *real, *imaginary;
  PetscReal       *expected, *found;
  PetscInt         nodes, modes = 0, count;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(run->u, &nodes));
  PetscCall(MoltStabilityGetSpectrum(study, &count, &real, &imaginary, NULL));
  PetscCall(PetscMalloc2(nodes, &expected, count, &found));
  for (int mode = 0; mode < nodes; mode++) {
    expected[modes] = Symbol(run->layout, mode, k, tau);
    modes += !isnan(expected[modes]);
  }
  PetscCall(PetscArraycpy(found, real, count));
  PetscCall(PetscSortReal(modes, expected));
  PetscCall(PetscSortReal(count, found));
  *fastest = -expected[0];
  *gap = count == modes ? 0 : INFINITY;
  for (PetscInt i = 0; i < count && i < modes; i++)
    *gap = fmax(*gap, hypot(found[i] - expected[i], imaginary[i]) / *fastest);
  PetscCall(PetscFree2(expected, found));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSymbols(Problem problem, double dt)
{
  MoltStability study;
  PetscInt      k;
  PetscReal     beta, radius, betaMax, fastest = 0, gap = 0;
  Run           run;

  PetscFunctionBeginUser;
  problem.q = q;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(MoltSetForm(run.molt, MOLT_FORM_RESIDUAL));
  PetscCall(TSSetTimeStep(run.ts, dt));
  PetscCall(MoltStabilityCreate(run.molt, run.ts, NULL, &study));
  PetscCall(MoltGetParameters(run.molt, 0, MOLT_TERM_DIFFUSION, 0, &k, NULL, NULL));
  PetscCall(MoltStabilityGetStep(study, &beta, &radius, NULL));
  PetscCall(MoltStabilityGetLimit(study, &betaMax, NULL));
  PetscCall(CompareSpectrum(&run, study, problem.order ? problem.order : k,
                            dt / (problem.beta ? problem.beta : beta), &fastest, &gap));
  CHECK(gap < 1e-9, "%s, dt = %g: the spectrum is the symbol to %.1e", Describe(problem), dt, gap);

  const double limit = beta * realInterval / (dt * fastest);
  CHECK(fabs(betaMax / limit - 1) < 1e-4, "  the limit is %.6g, expected %.6g", betaMax, limit);
  CHECK((radius <= 1 + 1e-9) == (beta <= limit) && (problem.beta || beta < limit),
        "  beta = %.4g has the radius %.6g", beta, radius);
  PetscCall(MoltStabilityDestroy(&study));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckImplicitIsRefused(void)
{
  Problem       problem = {{1, .points = {16}}, .q = q};
  MoltStability study;
  Run           run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(TSSetType(run.ts, TSROSW));
  CHECK_ERROR(MoltStabilityCreate(run.molt, run.ts, NULL, &study), "needs an explicit");
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunStudies(void)
{
  const Layout layouts[] = {{1, {32}, .sides = "P"},
                            {1, {33}, .sides = "D"},
                            {1, {33}, .sides = "N"},
                            {2, {10, 9}, .sides = "PPDD"},
                            {3, {6, 6, 7}, .sides = "NNPPDD"}};
  const double steps[] = {1e-4, 0.02, 10};

  PetscFunctionBeginUser;
  for (int l = 0; l < COUNT(layouts); l++) {
    for (int s = 0; s < COUNT(steps); s++)
      PetscCall(CheckSymbols((Problem){.layout = layouts[l]}, steps[s]));
    PetscCall(CheckSymbols((Problem){layouts[l], .order = 1, .beta = 15}, 1));
    PetscCall(CheckSymbols((Problem){layouts[l], .order = 4, .beta = 2}, 0.1));
  }
  PetscCall(CheckImplicitIsRefused());
  PetscFunctionReturn(0);
}
