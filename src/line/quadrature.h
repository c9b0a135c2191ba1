/* Integrals of an interpolant p against a kernel over one cell, scaled to [0, 1], with nu = alpha
   h. Each function gives the weights of p's values at up to STENCIL nodes, to round-off for any nu.
 */
#ifndef MOLT_LINE_QUADRATURE_H
#define MOLT_LINE_QUADRATURE_H

/* J = nu int exp(-nu y) p dy */
void KernelWeights(int count, const double nodes[], double nu, double weights[]);

/* The local term p(0) - exp(-nu) p(1) - J = -int exp(-nu y) p' dy, free of cancellation. */
void LocalWeights(int count, const double nodes[], double nu, double weights[]);

/* H = nu int phi p dy, with the half hat phi = sinh(nu (1 - y)) / sinh(nu) */
void HatWeights(int count, const double nodes[], double nu, double weights[]);

/* p(0) coth(nu) - p(1) / sinh(nu) - H = int phi' p' dy / nu, free of cancellation. */
void HatLocalWeights(int count, const double nodes[], double nu, double weights[]);

#endif
