/* One equation's Laplacian on a shape. */
#ifndef MOLT_FORMS_DERIVATIVE_CURVED_LAPLACIAN_H
#define MOLT_FORMS_DERIVATIVE_CURVED_LAPLACIAN_H

#include "forms/form.h"
#include "operator/rimfit.h"

enum {
  SPARE_FITS = 3
};

typedef struct {
  const Scheme   *scheme;
  const Equation *equation;
  const Shape    *shape;
  CutDerivative   derivative[AXES];
  RimFit          fit;
  RimFit          spare[SPARE_FITS]; /* those that trial steps have lately used, the latest first */
  Site           *endSite;
  Trace           trace; /* at the segments' ends */
  EndJet         *ends;
  double         *rimJets; /* of u, lap u and lap^2 u at the fit's boundary points */
  double         *state;   /* all fields at a batch of boundary points */
  View            rateOfU; /* which takes a wave's damping */
  double          extent;  /* the shape's greatest, along an axis */
  bool            warned;
} CutLaplacian;

PetscErrorCode CutLaplacianSetUp(CutLaplacian *laplacian, const Scheme *scheme, PetscInt field,
                                 const Shape *shape);
PetscErrorCode CutLaplacianReset(CutLaplacian *laplacian);

/* Chooses alpha, and samples the boundary data over the step. Collective. */
PetscErrorCode CutLaplacianPlan(CutLaplacian *laplacian, const Step *step);

/* Shows the fit the application's terms, before Molt's own are added to the sum. Collective. */
PetscErrorCode CutLaplacianStart(CutLaplacian *laplacian, double rhs[], Sum *sum);

/* Its data is the CutLaplacian. */
extern const Calculus cutCalculus;

#endif
