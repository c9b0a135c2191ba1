/* u_xx and u_xxxx at the ends of this rank's segments. Neighbouring ends share one patch's fit. */
#ifndef MOLT_OPERATOR_RIMFIT_H
#define MOLT_OPERATOR_RIMFIT_H

#include "grid/shape.h"
#include "operator/cut.h"
#include "operator/patch.h"
#include <petscsf.h>

/* One patch as a matrix. With many ends it is cheaper to find the coefficients first. */
typedef struct {
  PetscInt  ends, width;
  PetscInt *end, *input;
  double   *weights;
  double   *forms; /* NULL if the weights give the derivatives at once */
} PatchMap;

typedef struct {
  const Shape *shape;
  double       radius;
  bool         uses[CHANNELS];

  PetscInt rims; /* the boundary points that the rim's channels are for */
  Site    *rim;
  double  *channel[CHANNELS]; /* the inputs, for the caller to fill; NULL if not used */

  Monomials monomials;
  PetscInt  nodes, patches;
  PatchMap *patch;
  PetscSF   fetch;
  double   *inputs, *gathered, *outputs;
} RimFit;

/* The radius that suits alpha. It changes in steps, so a slightly different dt keeps the fits. */
double RimFitRadius(const Shape *shape, double alpha);

/* Collective. */
PetscErrorCode RimFitSetUp(RimFit *fit, const Shape *shape, double radius,
                           const bool uses[CHANNELS]);
PetscErrorCode RimFitReset(RimFit *fit);

/* Fills a channel of the nodes, if it is used, with scale times a field. Collective. */
PetscErrorCode RimFitFetch(const RimFit *fit, Channel channel, View field, double scale);

/* Sets the derivatives of every end, from the channels. */
PetscErrorCode RimFitApply(const RimFit *fit, EndJet ends[]);

#endif
