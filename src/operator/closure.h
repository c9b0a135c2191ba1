/* Boundary derivatives that the data does not give, estimated from the field near the end. The
   degrees and widths here keep the operators' spectra within their periodic limits; a line that is
   only a few kernel widths long takes a lower degree. */
#ifndef MOLT_OPERATOR_CLOSURE_H
#define MOLT_OPERATOR_CLOSURE_H

#include "line/fit.h"
#include "operator/derivative.h"

/* What a fit is given at the end. */
typedef enum {
  FIT_VALUE,
  FIT_SLOPE,
  FIT_VALUE_AND_EQUATION,
  FIT_SLOPE_AND_EQUATION,
  FIT_INFLOW, /* the value, for u_x */
  FIT_KINDS
} FitKind;

/* The least alpha (b - a) at which a degree is used; infinite if it never is. */
double FitLeastWidths(FitKind kind, int degree);

/* These two take the degree as given, stable or not. The rest is as for the plans below. */
PetscErrorCode PlanSecondFitOfDegree(EndFit *fit, const Derivative *derivative, int end, int known,
                                     double drift, int degree);
PetscErrorCode PlanFirstFitOfDegree(EndFit *fit, const Derivative *derivative, int end, int degree);

/* For u_xx, with s the distance from the end in kernel widths. The fit is given B L^j u for
   j < known, where L = d^2/ds^2 - drift d/ds. */
PetscErrorCode PlanSecondFit(EndFit *fit, const Derivative *derivative, int end, int known,
                             double drift);

/* Fills the end's data from u and from given[j * lines + line] = B L^j u. */
PetscErrorCode FitSecondEnd(const EndFit *fit, Derivative *derivative, int end, View u,
                            const double given[]);

/* For u_x, upwind. The fit passes through u's end value. */
PetscErrorCode PlanFirstFit(EndFit *fit, const Derivative *derivative, int end);
PetscErrorCode FitFirstEnd(const EndFit *fit, Derivative *derivative, int end, View u);

/* The upwind fit for a u + b du/dn = g with a / b = ratio, whose end value is not pinned. */
PetscErrorCode PlanFreeInflowFit(EndFit *fit, const Derivative *derivative, int end, double ratio);

/* For u_x, downwind, where the end's value may lie across a boundary layer: the derivative takes an
   extrapolated one. A layer thinner than the kernel would spoil z_b too, which then fades out
   unless a flux's filter is there to damp it. */
PetscErrorCode IgnoreEndValue(Derivative *derivative, int end, double layer, View u);

/* Polynomials ring near a jump or a front. These cut back what a fit to u has put in an end's data,
   unless it agrees with the points next to the end. They use scratch[2 * lines]. */
PetscErrorCode LimitFirstEnd(Derivative *derivative, int end, View u, double scratch[]);

/* The value that IgnoreEndValue() gives a nonlinear rule: near a jump, the next point's. */
PetscErrorCode LimitEndValue(Derivative *derivative, int end, View u);
PetscErrorCode LimitSecondEnd(Derivative *derivative, int end, int known, View u, double scratch[]);

/* The first two scaled inward derivatives of any field, from a narrow fit. */
PetscErrorCode PlanSlopeFit(EndFit *fit, const Line *line, int end, double alpha);

/* outputs[o * lines + line], on the rank that has the end. Collective over the ranks that share the
   lines. */
PetscErrorCode ApplyFit(const EndFit *fit, Grid *grid, const Axis *axis, int end, View field,
                        const double conditions[], double outputs[]);

/* One term of an end's data, from the user's exact derivatives. */
typedef struct {
  const Derivative *derivative;
  int               end, term;
  MoltDerivativeFn *function;
  void             *ctx;
} ExactDerivative;

/* ctx is an ExactDerivative; at most POINT_BATCH points. */
MoltPointFn ExactEndData;

#endif
