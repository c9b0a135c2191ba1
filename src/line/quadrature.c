#include "line/quadrature.h"
#include "line/polynomial.h"
#include "line/row.h"
#include <float.h>
#include <math.h>

typedef void WeightsFn(int count, const double nodes[], double nu, double weights[]);

/* e! sum_j nu^(stride j) / (first + stride j)!, whose terms are all positive. */
static double PositiveSeries(int e, int first, int stride, double nu)
{
  double term = Factorial(e) / Factorial(first), sum = 0;

  for (int n = first; term > sum * DBL_EPSILON / 4;) {
    sum += term;
    for (int s = 0; s < stride; s++) term *= nu / ++n;
  }
  return sum;
}

/* m[e] = int exp(-nu y) y^e dy. The recurrence nu m[e] = e m[e-1] - exp(-nu) is stable upward for
   large nu and downward for small. */
static void KernelMoments(double nu, double m[STENCIL])
{
  const double decay = exp(-nu);

  if (nu > STENCIL) {
    m[0] = (1 - decay) / nu;
    for (int e = 1; e < STENCIL; e++) m[e] = (e * m[e - 1] - decay) / nu;
  } else {
    m[STENCIL - 1] = decay * PositiveSeries(STENCIL - 1, STENCIL, 1, nu);
    for (int e = STENCIL - 1; e > 0; e--) m[e - 1] = (nu * m[e] + decay) / e;
  }
}

void KernelWeights(int count, const double nodes[], double nu, double weights[])
{
  double moments[STENCIL];

  KernelMoments(nu, moments);
  for (int e = 0; e < STENCIL; e++) moments[e] *= nu;
  MomentWeights(count, nodes, moments, weights);
}

void LocalWeights(int count, const double nodes[], double nu, double weights[])
{
  double moments[STENCIL];

  KernelMoments(nu, moments);
  for (int e = STENCIL - 1; e > 0; e--) moments[e] = -e * moments[e - 1];
  moments[0] = 0;
  MomentWeights(count, nodes, moments, weights);
}

/* phi = (exp(-nu y) - d exp(-nu (1 - y))) / (1 - d^2), with d = exp(-nu). */
static void HatFromKernels(WeightsFn *rule, int count, const double nodes[], double nu,
                           double weights[])
{
  const double decay = exp(-nu), norm = -expm1(-2 * nu);
  double       mirrored[STENCIL] = {0}, far[STENCIL];

  for (int j = 0; j < count; j++) mirrored[j] = 1 - nodes[j];
  rule(count, nodes, nu, weights);
  rule(count, mirrored, nu, far);
  for (int j = 0; j < count; j++) weights[j] = (weights[j] - decay * far[j]) / norm;
}

void HatWeights(int count, const double nodes[], double nu, double weights[])
{
  if (nu < 1) {
    const double scale = nu / sinh(nu) * nu;
    double       moments[STENCIL];

    for (int e = 0; e < STENCIL; e++) moments[e] = scale * PositiveSeries(e, e + 2, 2, nu);
    MomentWeights(count, nodes, moments, weights);
  } else HatFromKernels(KernelWeights, count, nodes, nu, weights);
}

void HatLocalWeights(int count, const double nodes[], double nu, double weights[])
{
  HatFromKernels(LocalWeights, count, nodes, nu, weights);
}
