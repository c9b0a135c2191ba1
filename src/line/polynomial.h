/* Polynomials as coefficient arrays, lowest degree first. */
#ifndef MOLT_LINE_POLYNOMIAL_H
#define MOLT_LINE_POLYNOMIAL_H

enum {
  MAX_NODES = 12
};

/* The weights w for which sum_j w[j] p(nodes[j]) = sum_e moments[e] (coefficient e of p), for
   every p of degree below count. */
void MomentWeights(int count, const double nodes[], const double moments[], double weights[]);

/* The weights of the interpolant's derivative of the given order at 0. */
void DerivativeWeights(int count, const double nodes[], int order, double weights[]);

/* The most by which the interpolant at x can exceed its data: the Lebesgue function. */
double InterpolationGain(int count, const double nodes[], double x);

/* p *= factor, in place. Terms past p's count coefficients are dropped. */
void MultiplyPolynomial(int count, double p[], int factorCount, const double factor[]);

double Factorial(int n);
double Binomial(int n, int k);

#endif
