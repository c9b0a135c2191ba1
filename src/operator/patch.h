/* Derivatives on a patch of a shape's boundary, from a polynomial of total degree 5. It is fitted,
   in a ball, to u at the nodes and to u, lap u and lap^2 u on the boundary, which the equation
   gives. Fits along one line, without the equation's conditions, or of higher degree are unstable.
 */
#ifndef MOLT_OPERATOR_PATCH_H
#define MOLT_OPERATOR_PATCH_H

#include "grid/levelset.h"

enum {
  FIT_DEGREE = 5,
  MAX_MONOMIALS = 56,
  LAPLACIAN_POWERS = 3
};

/* What a fit takes. With lap u = r - s, the boundary values of s are not all known in advance, and
   those of lap s never are. They come from a cubic through s at the nodes. */
typedef enum {
  NODE_U,
  NODE_SOURCE,  /* all of s: its Laplacian has been left out of RIM_LAPLACIAN_SQUARED */
  NODE_UNKNOWN, /* the part of s that has been left out of RIM_LAPLACIAN as well */
  RIM_U,
  RIM_LAPLACIAN,
  RIM_LAPLACIAN_SQUARED,
  CHANNELS
} Channel;

static inline bool IsOnRim(int channel)
{
  return channel >= RIM_U;
}

/* The monomials x^i y^j z^k / (i! j! k!), by degree, in coordinates that make the ball a unit one.
   A Form is a linear functional, as its values on them. */
typedef struct {
  int dim, count, cubics;
  int power[MAX_MONOMIALS][AXES];
  int second[MAX_MONOMIALS][AXES]; /* the monomial that is its second derivative, or -1 */
} Monomials;

typedef struct {
  double on[MAX_MONOMIALS];
} Form;

typedef struct {
  const Monomials *monomials;
  double           centre[AXES], radius;
  double           nodeSpacing, rimSpacing;
  double           ridge; /* coefficients that the data fix less firmly than this shrink to zero */
  PetscInt         nodes, rims;
  const Site      *node, *rim;
} Patch;

void MonomialsSet(Monomials *monomials, int dim);

/* The second derivative along an axis at a site, and the fourth. */
void PatchDerivativeForms(const Patch *patch, const Site *site, int direction, Form forms[2]);

/* matrix[m * width ...] gives coefficient m of the fit, from the values of the channels that are
   used, one channel after another. */
PetscErrorCode PatchWeights(const Patch *patch, const bool uses[CHANNELS], PetscInt width,
                            double matrix[]);

/* weights = the form's combination of the first `count` columns of such a matrix. */
void FormWeights(const Patch *patch, const Form *form, PetscInt width, const double matrix[],
                 PetscInt count, double weights[]);

#endif
