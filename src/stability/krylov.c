/* The modes that matter are not extreme ones of A, and lie in clusters. They are the dominant ones
   of a power of the step, R(dt A)^n, which also pulls the clusters apart. */
#include "stability/krylov.h"

enum {
  PRODUCTS = 10,    /* for each Krylov vector, so that they match its orthogonalisation in cost */
  ATTEMPTS = 4,     /* the last takes 125 times the products of the first */
  POWER_FACTOR = 5, /* from one attempt to the next; odd, like the power itself */
  RESTARTS = 6,     /* in the first attempt; each further one may take as many more */
  POWER_ITERATIONS = 20, /* max |lambda| is needed only roughly */
  TRIALS = 60            /* of steps: several times what doubling and then bisecting needs */
};

/* The relative precision of the limit. */
static const double precision = 2e-3;

/* A true mode's residual under A may exceed the tolerance that it met under the power. */
static const double residualSlack = 10;

/* The first trial lies this far past the estimated limit, since an unstable step tells the most. */
static const double overshoot = 1.2;

typedef struct {
  const Dynamics *dynamics;
  Eigenvalues    *values;
  EPS             eps;
  Mat             power;
  double          dt;
  int             steps;
  PetscInt        givenRestarts;     /* by -eps_max_it, or negative */
  Vec             mode[2], image[2]; /* real and imaginary parts of x and A x */
} Search;

static PetscErrorCode MultiplyByPower(Mat power, Vec x, Vec y)
{
  const Search *search;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(power, &search));
  PetscCall(VecCopy(x, y));
  for (int i = 0; i < search->steps; i++) PetscCall(DynamicsStep(search->dynamics, search->dt, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SearchSetUp(Search *search)
{
  const Dynamics *dynamics = search->dynamics;
  PetscInt        count;

  PetscFunctionBegin;
  for (int p = 0; p < 2; p++)
    PetscCall(MatCreateVecs(dynamics->A, &search->mode[p], &search->image[p]));
  PetscCall(VecGetLocalSize(dynamics->noise, &count));
  PetscCall(MatCreateShell(DynamicsComm(dynamics), count, count, dynamics->size, dynamics->size,
                           search, &search->power));
  PetscCall(MatShellSetOperation(search->power, MATOP_MULT, SHELL_OPERATION(MultiplyByPower)));
  PetscCall(EPSGetTolerances(search->eps, &search->values->accuracy, &search->givenRestarts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SearchReset(Search *search)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&search->power));
  for (int p = 0; p < 2; p++) {
    PetscCall(VecDestroy(&search->mode[p]));
    PetscCall(VecDestroy(&search->image[p]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Roughly max |lambda|. Two products at a time, since one maps a wave's u to u_t and back. */
static PetscErrorCode EstimateLargest(const Search *search)
{
  double square = 1;

  PetscFunctionBegin;
  PetscCall(VecCopy(search->dynamics->noise, search->mode[0]));
  for (int i = 0; i < POWER_ITERATIONS && square > 0; i += 2) {
    PetscCall(MatMult(search->dynamics->A, search->mode[0], search->image[0]));
    PetscCall(MatMult(search->dynamics->A, search->image[0], search->mode[0]));
    PetscCall(VecNormalize(search->mode[0], &square));
  }
  search->values->largest = sqrt(square);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* lambda = x^H A x for the unit vector x in mode, and |A x - lambda x|^2 = |A x|^2 - |lambda|^2. */
static PetscErrorCode RayleighQuotient(const Search *search, PetscComplex *lambda, double *residual)
{
  double dots[2][2], norms[2];

  PetscFunctionBegin;
  for (int p = 0; p < 2; p++) {
    PetscCall(MatMult(search->dynamics->A, search->mode[p], search->image[p]));
    PetscCall(VecMDot(search->image[p], 2, search->mode, dots[p]));
    PetscCall(VecNorm(search->image[p], NORM_2, &norms[p]));
  }
  *lambda = PetscCMPLX(dots[0][0] + dots[1][1], dots[1][0] - dots[0][1]);
  *residual =
      sqrt(fmax(0, PetscSqr(norms[0]) + PetscSqr(norms[1]) - PetscSqr(PetscAbsComplex(*lambda))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A vector of the power may mix modes of A that the step treats alike; it gives no eigenvalue. */
static PetscErrorCode KeepEigenvalues(const Search *search, PetscInt count)
{
  Eigenvalues *values = search->values;
  PetscComplex lambda = 0;
  double       residual = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(EPSGetEigenvector(search->eps, i, search->mode[0], search->mode[1]));
    PetscCall(RayleighQuotient(search, &lambda, &residual));
    if (residual <= residualSlack * values->accuracy * values->largest)
      PetscCall(EigenvaluesAppend(values, lambda));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Long waves of advection form a continuum along the unit circle, on which Krylov-Schur stalls. A
   higher power thins that out, and its eigenvalues need fewer digits. */
static PetscErrorCode SolveForPower(Search *search, PetscInt *count)
{
  const int  stages = search->dynamics->region->integrator.stages;
  const bool given = search->givenRestarts > 0;

  PetscFunctionBegin;
  *count = 0;
  for (int attempt = 0, factor = 1; attempt < (given ? 1 : ATTEMPTS) && !*count;
       factor *= POWER_FACTOR) {
    attempt++;
    search->steps = factor * ((PRODUCTS / stages) | 1); /* odd, to keep -1 apart from 1 */
    PetscCall(EPSSetTolerances(search->eps, factor * search->values->accuracy,
                               given ? search->givenRestarts : attempt * RESTARTS));
    PetscCall(EigensolverRun(search->eps, search->power, search->dynamics->noise, count));
  }
  PetscCall(EigensolverCheck(search->eps, *count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The spectral radius of a step; 1 if it is above 1 by less than the tolerance. */
static PetscErrorCode TryStep(Search *search, double dt, double *radius)
{
  PetscInt count;
  double   real, imaginary;

  PetscFunctionBegin;
  search->dt = dt;
  PetscCall(SolveForPower(search, &count));
  PetscCall(EPSGetEigenvalue(search->eps, 0, &real, &imaginary));
  PetscCall(KeepEigenvalues(search, count));
  *radius = pow(hypot(real, imaginary), 1.0 / search->steps);
  if (*radius <= 1 + search->values->accuracy) *radius = fmin(*radius, 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An unstable step's dominant eigenvalue bounds the limit from above, and the next trial is just
   below that bound. Where it yields no eigenvalue, as when A is far from normal, the search
   bisects. */
static PetscErrorCode FindLimit(Search *search, double *limit)
{
  const Region *region = search->dynamics->region;
  double        dt = overshoot * RegionExit(region, -search->values->largest, INFINITY);
  double        good = 0, bad = INFINITY, radius = 0;

  PetscFunctionBegin;
  for (int i = 0; i < TRIALS; i++) {
    PetscCall(TryStep(search, dt, &radius));
    *(radius <= 1 ? &good : &bad) = dt;

    const double bound = SpectralStepLimit(search->values, region);
    const bool   bounded = bound <= bad && isfinite(bound);
    bad = fmin(bad, bound);
    *limit = bounded ? bound : good;
    if (good >= (1 - precision) * bad) PetscFunctionReturn(PETSC_SUCCESS);
    dt = bounded ? (1 - precision) * bad : isfinite(bad) ? (good + bad) / 2 : 2 * good;
  }
  SETERRQ(DynamicsComm(search->dynamics), PETSC_ERR_NOT_CONVERGED,
          "The search for the stability limit did not converge: use a smaller grid");
}

static PetscErrorCode Find(Search *search, double dt, Spectral *spectral)
{
  PetscFunctionBegin;
  PetscCall(SearchSetUp(search));
  PetscCall(EstimateLargest(search));
  PetscCall(TryStep(search, dt, &spectral->radius));
  PetscCall(FindLimit(search, &spectral->stepLimit));
  spectral->radius =
      fmax(spectral->radius, SpectralRadius(search->values, search->dynamics->region, dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FindOutermostModes(EPS eps, const Dynamics *dynamics, double dt, Spectral *spectral)
{
  Search search = {.dynamics = dynamics, .values = &spectral->values, .eps = eps};

  PetscFunctionBegin;
  const PetscErrorCode failure = Find(&search, dt, spectral);
  PetscCall(SearchReset(&search));
  PetscCall(failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}
