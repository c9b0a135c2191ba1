/* One field's q lap u, or c^2 lap u, on a shape. */
#ifndef MOLT_EQUATION_CURVED_LAPLACIAN_H
#define MOLT_EQUATION_CURVED_LAPLACIAN_H

#include "equation/terms/terms.h"
#include "operator/rimfit.h"

typedef struct {
  const Shape  *shape;
  CutDerivative derivative[AXES];
  RimFit        fit;
  Site         *endSite;
  EndJet       *ends;
  double       *endJets, *endValues; /* of g */
  double       *rimJets;             /* of u, lap u and lap^2 u at the fit's boundary points */
  double       *state;               /* all fields at a batch of boundary points */
  bool          warned;
} CutLaplacian;

PetscErrorCode CutLaplacianSetUp(CutLaplacian *laplacian, const Shape *shape);
PetscErrorCode CutLaplacianReset(CutLaplacian *laplacian);

/* Chooses alpha, and samples the boundary data over the step. Collective. */
PetscErrorCode CutLaplacianPlan(Molt molt, Field *field, CutLaplacian *laplacian);

/* Adds the sources and the Laplacian to the sum, and a wave's damping to its u_t. Collective. */
PetscErrorCode CutLaplacianAddTerms(Molt molt, Field *field, const CutLaplacian *laplacian,
                                    PetscReal t, const double state[], double rhs[], Sum *sum);

#endif
