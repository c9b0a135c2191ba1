/* How fast an error dies away, which says how many steps' errors add up. */
#include "solver/planner.h"

/* A step damps what it does not resolve. In a flow that is itself an error, which stays. So the
   damping that is seen counts by diffusion's share in it, q / (q + v^2 dt / 4). */
double TrustInDamping(const Scheme *scheme, double dt)
{
  double trust = 1;

  for (PetscInt f = 0; f < scheme->problem->dof; f++) {
    const Equation *equation = &scheme->equations[f];
    const double    q = TotalDiffusivity(equation);
    double          swept = 0;

    for (int d = 0; d < scheme->grid->dim; d++) swept += PetscSqr(TotalSpeed(equation, d)) * dt / 4;
    if (IsWave(equation) || (HasFlow(equation) && !equation->structure.laplacian)) return 0;
    if (q > 0) trust = fmin(trust, q / (q + swept));
  }
  return trust;
}

static bool LetsOut(const Boundary *boundary)
{
  return boundary->type == MOLT_BC_DIRICHLET || boundary->type == MOLT_BC_ROBIN;
}

/* The rate at which a flow that has data where it enters renews the domain. */
static double Flushing(const Equation *equation)
{
  double rate = 0;

  for (int d = 0; d < equation->grid->dim; d++) {
    const Boundary *ends = &equation->field->boundary[2 * d];

    if (LetsOut(&ends[LOW]) || LetsOut(&ends[HIGH]))
      rate += fabs(equation->structure.velocity[d]) / equation->grid->axis[d].line.length;
  }
  return rate;
}

double KeptByStep(const Scheme *scheme, double measured, SourceRates sources, double dt)
{
  double rate = INFINITY;

  for (PetscInt f = 0; f < scheme->problem->dof; f++)
    rate = fmin(rate, Flushing(&scheme->equations[f]) + sources.damping);
  return fmin(1 - TrustInDamping(scheme, dt) * (1 - measured), exp(-rate * dt));
}

/* Diffusion's slowest mode is a quarter wave for each end that lets u out. */
double SlowestFading(const Equation *equation, SourceRates sources)
{
  double rate = Flushing(equation) + sources.damping;

  for (int d = 0; d < equation->grid->dim && !IsWave(equation); d++) {
    const Boundary *ends = &equation->field->boundary[2 * d];
    const int       open = LetsOut(&ends[LOW]) + LetsOut(&ends[HIGH]);

    rate += TotalDiffusivity(equation) *
            PetscSqr(open * PETSC_PI / 2 / equation->grid->axis[d].line.length);
  }
  return rate;
}
