/* u_xx on a uniform line. With d = exp(-alpha h), the operator

     E = -(second difference) / ((1 - d)^2 - d (second difference))

   has D_0's kernel and is a multiple of D_0 to fourth order. It needs no quadrature, for it is two
   recurrences on differences, in either order:

     r_i = d r_(i-1) + v_i - v_(i-1),    (E v)_i = d (E v)_(i+1) + r_i - r_(i+1).

   The sum of gamma_p E^p u takes the place of w_1 + ... + w_k. Its weights make it agree with
   -u_xx / alpha^2 through the 2k-th derivative, as that sum does. As d vanishes, it becomes the
   central difference of order 2k. */
#ifndef MOLT_LINE_COMPACT_H
#define MOLT_LINE_COMPACT_H

#include "line/line.h"

/* Past this alpha h, d changes the central difference's error by less than 1e-5 of itself. */
#define LARGEST_COMPACT_NU 16.0

/* An operator, by its weights on d^2m / dx^2m / unit^2m. */
typedef double EvenSeries[MAX_LEVELS + 1];

/* By Horner's rule, level p finds E v_p, where v_p = E v_(p-1) + weight[p] u. The series give,
   from u or its slope, what an end needs of z = v_p - d E v_p. */
typedef struct {
  double     decay, loss; /* d and 1 - d */
  bool       wide;        /* the kernel is longer than the line */
  int        order;
  double     weight[MAX_LEVELS + 1];
  EvenSeries value[MAX_LEVELS + 1];   /* of u, gives E v_p */
  EvenSeries slope[MAX_LEVELS + 1];   /* of u_x, gives z_(i+1) - z_(i-1) */
  EvenSeries simpson[MAX_LEVELS + 1]; /* of u, gives h (z_(i-1) + 4 z_i + z_(i+1)) / 3 */
  double    *decayTo;                 /* d^i */
  PetscInt   liveRows;                /* those in which that is above round-off */
} CompactRule;

/* However large alpha is, the rule spans k cells. This is the alpha that goes by its true width,
   for all that is fitted or differenced at an end. It is alpha itself on a non-uniform line. */
double ResolvedAlpha(const Line *line, double alpha);

/* The sum comes out as -u_xx / unit^2. For pieces of up to `rows` points. Only the first call
   allocates. */
PetscErrorCode CompactRuleSet(CompactRule *rule, const Decay *decay, double unit, int order,
                              PetscInt rows);
PetscErrorCode CompactRuleReset(CompactRule *rule);

#endif
