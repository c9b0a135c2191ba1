#include "domain.h"
#include <complex.h>

/* By dimension; each has length 2. */
static const double wavenumber[4][3] = {{0}, {2}, {1.2, 1.6}, {0.96, 1.28, 1.2}};

static int Dimension(const Domain *domain)
{
  return domain->layout.dim ? domain->layout.dim : 2;
}

static double Coefficient(const Domain *domain)
{
  return domain->coefficient ? domain->coefficient : 1;
}

/* The order-th time derivative of Re exp(i k.x + 0.3 i + rate t). */
static double Exact(const Domain *domain, int order, const PetscReal *const x[], PetscInt i,
                    double t)
{
  const double   q = Coefficient(domain);
  double complex rate = -0.5 - 3 * I, phase = 0.3;

  if (domain->drive == FREE) rate = domain->wave ? -2 * sqrt(q) * I : -4 * q;
  for (int d = 0; d < Dimension(domain); d++) phase += wavenumber[Dimension(domain)][d] * x[d][i];
  return creal(cexp(I * phase + rate * t) * (order > 0 ? rate : 1) * (order > 1 ? rate : 1));
}

PetscErrorCode DomainLevelSet(PetscInt n, PetscReal t, const PetscReal *const x[],
                              PetscScalar value[], void *ctx)
{
  const Domain *domain = ctx;

  (void)t;
  for (PetscInt i = 0; i < n; i++) {
    double point[3] = {0};

    for (int d = 0; d < Dimension(domain); d++) point[d] = x[d][i];
    value[i] = domain->shape(point, domain->parameter);
  }
  return 0;
}

PetscErrorCode DomainSolution(PetscInt n, PetscReal t, const PetscReal *const x[],
                              PetscScalar value[], void *ctx)
{
  for (PetscInt i = 0; i < n; i++) value[i] = Exact(ctx, 0, x, i, t);
  return 0;
}

static PetscErrorCode Rate(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar value[],
                           void *ctx)
{
  for (PetscInt i = 0; i < n; i++) value[i] = Exact(ctx, 1, x, i, t);
  return 0;
}

static PetscErrorCode Forcing(PetscInt n, PetscReal t, const PetscReal *const x[],
                              PetscScalar value[], void *ctx)
{
  const Domain *domain = ctx;

  for (PetscInt i = 0; i < n; i++)
    value[i] =
        Exact(ctx, 1 + domain->wave, x, i, t) + 4 * Coefficient(domain) * Exact(ctx, 0, x, i, t);
  return 0;
}

static int Fields(const Domain *domain)
{
  return 1 + domain->wave + (domain->drive == COUPLED);
}

/* The forcing, and terms that vanish on the exact solution. The coupled field is a copy of u. */
static PetscErrorCode Source(PetscInt n, PetscReal t, const PetscReal *const x[],
                             const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Domain *domain = ctx;
  const int     fields = Fields(domain), read = domain->drive == COUPLED ? fields - 1 : 0;

  PetscFunctionBeginUser;
  PetscCall(Forcing(n, t, x, value, ctx));
  for (PetscInt i = 0; i < n; i++) {
    value[i] += PetscSqr(Exact(ctx, 0, x, i, t)) - PetscSqr(u[i * fields + read]);
    if (domain->wave) value[i] += Exact(ctx, 1, x, i, t) - u[i * fields + 1];
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode ApplicationRHS(TS ts, PetscReal t, Vec u, Vec f, void *ctx)
{
  Domain *domain;
  Molt    molt = ctx;

  PetscFunctionBeginUser;
  PetscCall(TSGetApplicationContext(ts, &domain));
  PetscCall(VecZeroEntries(f));
  PetscCall(MoltProjectFunction(molt, domain->wave, t, Forcing, domain, f));
  PetscCall(MoltAddRHS(molt, ts, t, u, f));
  PetscFunctionReturn(0);
}

static PetscErrorCode SetDrive(Domain *domain, const Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(MoltSetGeometryBoundary(run->molt, 0, DomainSolution, domain));
  PetscCall(
      MoltSetBoundary(run->molt, 0, MOLT_SIDE_ALL, MOLT_BC_DIRICHLET, DomainSolution, domain));
  if (domain->drive == FORCED) PetscCall(MoltSetForcing(run->molt, 0, Forcing, domain));
  if (domain->drive == REACTING || domain->drive == COUPLED)
    PetscCall(MoltSetSource(run->molt, 0, Source, domain));
  if (domain->drive == COUPLED)
    PetscCall(MoltSetForcing(run->molt, Fields(domain) - 1, Rate, domain));
  if (domain->drive == APPLICATION) {
    PetscCall(TSSetApplicationContext(run->ts, domain));
    PetscCall(TSSetRHSFunction(run->ts, NULL, ApplicationRHS, run->molt));
  }
  PetscCall(MoltProjectFunction(run->molt, MOLT_ALL_FIELDS, 0, DomainSolution, domain, run->u));
  if (domain->wave) PetscCall(MoltProjectFunction(run->molt, 1, 0, Rate, domain, run->u));
  PetscFunctionReturn(0);
}

PetscErrorCode DomainCreate(Domain *domain, Run *run)
{
  Layout layout = domain->layout;

  PetscFunctionBeginUser;
  layout.dim = Dimension(domain);
  layout.fields = Fields(domain);
  layout.low = -1;
  layout.high = 1;
  if (!layout.points[0]) layout.points[0] = domain->cells + 1;
  PetscCall(RunCreate(layout, run));
  PetscCall(MoltSetGeometry(run->molt, DomainLevelSet, domain));
  if (domain->wave) PetscCall(MoltSetWave(run->molt, 0, 1, sqrt(Coefficient(domain))));
  else PetscCall(MoltSetDiffusion(run->molt, 0, Coefficient(domain)));
  if (domain->drive != UNDRIVEN) PetscCall(SetDrive(domain, run));
  PetscFunctionReturn(0);
}

PetscErrorCode MaskedError(const Run *run, MoltPointFn *f, void *ctx, double *error)
{
  PetscReal time;
  Vec       difference, mask;

  PetscFunctionBeginUser;
  PetscCall(TSGetTime(run->ts, &time));
  PetscCall(VecDuplicate(run->u, &difference));
  PetscCall(VecDuplicate(run->u, &mask));
  PetscCall(MoltGetMask(run->molt, mask));
  if (f) PetscCall(MoltProjectFunction(run->molt, 0, time, f, ctx, difference));
  PetscCall(VecAXPY(difference, -1, run->u));
  PetscCall(VecPointwiseMult(difference, difference, mask));
  PetscCall(VecStrideNorm(difference, 0, NORM_INFINITY, error));
  PetscCall(VecDestroy(&mask));
  PetscCall(VecDestroy(&difference));
  PetscFunctionReturn(0);
}

PetscErrorCode DomainError(Domain domain, double dt, double end, double *error)
{
  const int steps = (int)ceil(end / dt - 1e-9);
  Run       run;

  PetscFunctionBeginUser;
  PetscCall(DomainCreate(&domain, &run));
  PetscCall(RunSteps(&run, end / steps, steps));
  PetscCall(MaskedError(&run, DomainSolution, &domain, error));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}
