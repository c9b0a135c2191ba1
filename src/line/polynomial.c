#include "line/polynomial.h"
#include <math.h>

/* Bjorck and Pereyra's solution of the Vandermonde system: the moments of Newton's basis, and then
   the transpose of dividing differences. */
void MomentWeights(int count, const double nodes[], const double moments[], double weights[])
{
  for (int e = 0; e < count; e++) weights[e] = moments[e];
  for (int k = 0; k + 1 < count; k++)
    for (int j = count - 1; j > k; j--) weights[j] -= nodes[k] * weights[j - 1];
  for (int k = count - 2; k >= 0; k--)
    for (int j = k + 1; j < count; j++) {
      weights[j] /= nodes[j] - nodes[j - k - 1];
      weights[j - 1] -= weights[j];
    }
}

void DerivativeWeights(int count, const double nodes[], int order, double weights[])
{
  double moments[MAX_NODES] = {0};

  moments[order] = Factorial(order);
  MomentWeights(count, nodes, moments, weights);
}

double InterpolationGain(int count, const double nodes[], double x)
{
  double gain = 0;

  for (int j = 0; j < count; j++) {
    double basis = 1;

    for (int m = 0; m < count; m++)
      if (m != j) basis *= (x - nodes[m]) / (nodes[j] - nodes[m]);
    gain += fabs(basis);
  }
  return gain;
}

void MultiplyPolynomial(int count, double p[], int factorCount, const double factor[])
{
  for (int e = count - 1; e >= 0; e--) {
    p[e] *= factor[0];
    for (int f = 1; f < factorCount && f <= e; f++) p[e] += factor[f] * p[e - f];
  }
}

double Factorial(int n)
{
  double product = 1;

  for (int i = 2; i <= n; i++) product *= i;
  return product;
}

double Binomial(int n, int k)
{
  return k < 0 || k > n ? 0 : Factorial(n) / (Factorial(k) * Factorial(n - k));
}
