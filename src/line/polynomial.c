#include "line/polynomial.h"

void MomentWeights(int count, const double nodes[], const double moments[], double weights[])
{
  for (int j = 0; j < count; j++) {
    double lagrange[MAX_NODES] = {1}, denominator = 1, sum = 0;

    for (int other = 0; other < count; other++) {
      const double root[2] = {-nodes[other], 1};

      if (other == j) continue;
      MultiplyPolynomial(count, lagrange, 2, root);
      denominator *= nodes[j] - nodes[other];
    }
    for (int e = count - 1; e >= 0; e--) sum += lagrange[e] * moments[e];
    weights[j] = sum / denominator;
  }
}

void DerivativeWeights(int count, const double nodes[], int order, double weights[])
{
  double moments[MAX_NODES] = {0};

  moments[order] = Factorial(order);
  MomentWeights(count, nodes, moments, weights);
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
