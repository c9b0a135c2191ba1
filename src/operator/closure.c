#include "operator/closure.h"
#include "grid/face.h"
#include "line/fade.h"
#include "line/polynomial.h"

/* By degree, the least alpha (b - a) that is stable, with a margin. generators/fit_widths.c
   measures them from dense spectra. */
#define NEVER INFINITY
static const double leastWidths[FIT_KINDS][FIT_TERMS] = {
    [FIT_VALUE] = {0, 0, 5.5, 9, 12, 17, 22, NEVER, NEVER},
    [FIT_SLOPE] = {0, 0, 2.5, 5.5, 7.5, 11, 14, NEVER, NEVER},
    [FIT_VALUE_AND_EQUATION] = {0, 0, 0, 0, 4, 6.5, 8, 12, NEVER},
    [FIT_SLOPE_AND_EQUATION] = {0, 0, 0, 0, 0, 4.5, 6.5, 8, NEVER},
    [FIT_INFLOW] = {0, 3, 5.5, 8.5, 12, NEVER, NEVER, NEVER, NEVER}};

/* A fit's weight falls at these multiples of alpha. One that the end hardly constrains must be wide
   to be stable. One whose result only feeds a correction may be narrow, which is more accurate. */
static const double wideRate = 0.5, kernelRate = 1, narrowRate = 2;

/* A Robin inflow is stiff once a / b passes this share of alpha. Its end value then follows the
   fit's slope, and rings unless the fit is wide and of low degree. */
static const double stiffRobinShare = 0.25;

/* So wide a fit needs a line this much longer for each degree, or the ringing is hardly damped. */
static const double stiffRobinLength = 1.4;

/* In kernel widths: on a shorter line a slope fit sees both ends, and is scaled down. */
static const double slopeFitWidths = 4;

enum {
  POINTS_PER_DEGREE = 4, /* with fewer, irregular points make a fit to the data alone swing */
  LEAST_DEGREE_WITH_EQUATION = 3, /* its two conditions then leave two terms to fit */
  SLOPE_FIT_DEGREE = 4            /* gives the second derivative to third order */
};

double FitLeastWidths(FitKind kind, int degree)
{
  return leastWidths[kind][degree];
}

static int DegreeFor(FitKind kind, const Line *line, double widths, int most)
{
  int degree = PetscMin(most, EndFitMaxDegree(line));

  while (widths < FitLeastWidths(kind, degree)) degree--;
  return degree;
}

static int StableDegree(FitKind kind, const Derivative *derivative, int most)
{
  const Line *line = &DerivativeAxis(derivative)->line;

  return DegreeFor(kind, line, DerivativeAlpha(derivative) * line->length, most);
}

static int SecondDegree(const Derivative *derivative, const End *side, int known)
{
  const int most = PetscMin(2 * derivative->order + 1, FIT_TERMS - 1);

  if (known == 1)
    return StableDegree(
        side->a == 0 ? FIT_SLOPE : FIT_VALUE, derivative,
        (int)PetscMin(most, DerivativeAxis(derivative)->line.count / POINTS_PER_DEGREE));
  if (known == 2)
    return PetscMax(LEAST_DEGREE_WITH_EQUATION,
                    StableDegree(side->a == 0 ? FIT_SLOPE_AND_EQUATION : FIT_VALUE_AND_EQUATION,
                                 derivative, most));
  return 2 * known - (side->b == 0);
}

PetscErrorCode PlanSecondFitOfDegree(EndFit *fit, const Derivative *derivative, int end, int known,
                                     double drift, int degree)
{
  const End   *side = &derivative->end[end];
  const double alpha = DerivativeAlpha(derivative), boundary[2] = {side->a, -side->b * alpha};
  const double equation[3] = {0, -drift, 1};
  FitRequest   request = {.degree = degree,
                          .rate = known == 1 ? wideRate : kernelRate,
                          .conditions = known,
                          .outputs = PetscMin(derivative->order, FIT_OUTPUTS)};

  PetscFunctionBegin;
  for (int j = 0; j < known; j++) {
    request.condition[j][0] = 1;
    MultiplyPolynomial(FIT_TERMS, request.condition[j], 2, boundary);
    for (int power = 0; power < j; power++)
      MultiplyPolynomial(FIT_TERMS, request.condition[j], 3, equation);
  }
  for (int o = 0; o < request.outputs; o++)
    PetscCall(PetscArraycpy(&request.output[o][2 * o + 2], boundary, 2));
  PetscCall(EndFitSet(fit, &DerivativeAxis(derivative)->line, end, alpha, &request));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanSecondFit(EndFit *fit, const Derivative *derivative, int end, int known,
                             double drift)
{
  return PlanSecondFitOfDegree(fit, derivative, end, known, drift,
                               SecondDegree(derivative, &derivative->end[end], known));
}

/* Through u's end value. Output m - 1 is the inward derivative m, over (-alpha)^m. */
static PetscErrorCode PlanFirst(EndFit *fit, const Derivative *derivative, int end, int degree,
                                double rate)
{
  const FitRequest request = {.degree = degree,
                              .rate = rate,
                              .conditions = 1,
                              .outputs = FIT_OUTPUTS,
                              .condition = {{[0] = 1}},
                              .output = {{0, -1}, {0, 0, 1}, {0, 0, 0, -1}}};

  PetscFunctionBegin;
  PetscCall(EndFitSet(fit, &DerivativeAxis(derivative)->line, end, DerivativeAlpha(derivative),
                      &request));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Degree k + 1 is more accurate than k, but for k = 1 it would leave the stability region. */
static int FirstDegree(const Derivative *derivative)
{
  return derivative->order + (derivative->order > 1);
}

PetscErrorCode PlanFirstFitOfDegree(EndFit *fit, const Derivative *derivative, int end, int degree)
{
  return PlanFirst(fit, derivative, end, degree, kernelRate);
}

PetscErrorCode PlanFirstFit(EndFit *fit, const Derivative *derivative, int end)
{
  return PlanFirstFitOfDegree(fit, derivative, end,
                              StableDegree(FIT_INFLOW, derivative, FirstDegree(derivative)));
}

PetscErrorCode PlanFreeInflowFit(EndFit *fit, const Derivative *derivative, int end, double ratio)
{
  const Line  *line = &DerivativeAxis(derivative)->line;
  const double alpha = DerivativeAlpha(derivative), widths = alpha * line->length;

  if (ratio <= stiffRobinShare * alpha) return PlanFirstFit(fit, derivative, end);
  return PlanFirst(fit, derivative, end,
                   DegreeFor(FIT_INFLOW, line, widths / stiffRobinLength, derivative->order),
                   wideRate);
}

/* The scale is not a Fade(): it is exactly 1 on any line that is long enough.
 */
PetscErrorCode PlanSlopeFit(EndFit *fit, const Line *line, int end, double alpha)
{
  const double     scale = PetscSqr(fmin(1, alpha * line->length / slopeFitWidths));
  const FitRequest request = {.degree = SLOPE_FIT_DEGREE,
                              .rate = narrowRate,
                              .outputs = 2,
                              .output = {{0, scale}, {0, 0, scale * scale}}};

  PetscFunctionBegin;
  PetscCall(EndFitSet(fit, line, end, alpha, &request));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ApplyFit(const EndFit *fit, Grid *grid, const Axis *axis, int end, View field,
                        const double conditions[], double outputs[])
{
  const LineWeights weights = {.first = fit->first,
                               .points = fit->points,
                               .count = fit->outputs,
                               .weights = fit->pointWeight};

  PetscFunctionBegin;
  PetscCall(FaceSums(grid, axis, end, weights, field, outputs));
  for (int o = 0; o < fit->outputs && AxisOwnsEnd(axis, end); o++)
    for (int c = 0; c < fit->conditions; c++)
      grid->kernels->transfers->accumulate(axis->lines, fit->conditionWeight[o][c],
                                           conditions + c * axis->lines, 1,
                                           outputs + o * axis->lines);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On rough data a fit's terms would leak through an end with a slope. Term k is a flux as small as
   the sum's own error, and is dropped. The others' flux is of fourth order in h. */
static void MakeFitMassless(End *side, int known, int order)
{
  side->terms = PetscMin(side->terms, PetscMax(known, order));
  side->massless = PetscMin(known, side->terms);
}

/* Terms that the conditions fix have no weight on u, but for round-off that grows with dt. */
static void TakeKnownTerms(const EndFit *fit, const End *side, PetscInt lines, const double given[])
{
  for (int m = 1; m < side->massless; m++)
    for (PetscInt l = 0; l < lines; l++) {
      double term = 0;

      for (int c = 0; c < fit->conditions; c++)
        term += fit->conditionWeight[m - 1][c] * given[c * lines + l];
      side->data[m * lines + l] = term;
    }
}

PetscErrorCode FitSecondEnd(const EndFit *fit, Derivative *derivative, int end, View u,
                            const double given[])
{
  const Axis *axis = DerivativeAxis(derivative);
  double     *data;

  PetscFunctionBegin;
  PetscCall(DerivativeEndData(derivative, end, 1 + fit->outputs, &data));
  if (KeepsMass(derivative) && derivative->end[end].a == 0 && fit->conditions > 1)
    MakeFitMassless(&derivative->end[end], fit->conditions, derivative->order);
  if (data) PetscCall(PetscArraycpy(data, given, axis->lines));
  PetscCall(ApplyFit(fit, derivative->tiling.grid, axis, end, u, given,
                     data ? data + axis->lines : NULL));
  if (data) TakeKnownTerms(fit, &derivative->end[end], axis->lines, given);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FitFirstEnd(const EndFit *fit, Derivative *derivative, int end, View u)
{
  const Axis *axis = DerivativeAxis(derivative);
  double     *data;

  PetscFunctionBegin;
  PetscCall(DerivativeEndData(derivative, end, 1 + fit->outputs, &data));
  if (data) FaceGather(axis, end, u, data);
  PetscCall(
      ApplyFit(fit, derivative->tiling.grid, axis, end, u, data, data ? data + axis->lines : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IgnoreEndValue(Derivative *derivative, int end, double layer, View u)
{
  enum {
    POINTS = 4
  };
  const Axis       *axis = DerivativeAxis(derivative);
  const PetscInt    first = LineFromEnd(&axis->line, end, end == LOW ? 1 : POINTS);
  double            nodes[POINTS], weights[POINTS], *data;
  const LineWeights cubic = {.first = first, .points = POINTS, .count = 1, .weights = weights};

  PetscFunctionBegin;
  LineNodes(&axis->line, LineFromEnd(&axis->line, end, 0), 1, first, POINTS, nodes);
  DerivativeWeights(POINTS, nodes, 0, weights);
  derivative->end[end].distrust = derivative->quadrature.conservative &&
                                          derivative->quadrature.filter &&
                                          derivative->weno.inverseEpsilon > 0
                                      ? 0
                                      : Fade(DerivativeAlpha(derivative) * layer);
  if (derivative->weno.inverseEpsilon > 0) PetscFunctionReturn(LimitEndValue(derivative, end, u));
  PetscCall(DerivativeEndData(derivative, end, 1, &data));
  PetscCall(FaceSums(derivative->tiling.grid, axis, end, cubic, u, data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ExactEndData(PetscInt n, PetscReal t, const PetscReal *const x[],
                            PetscScalar value[], void *ctx)
{
  const ExactDerivative *exact = (const ExactDerivative *)ctx;
  const End             *side = &exact->derivative->end[exact->end];
  const bool             second = exact->derivative->type == MOLT_OPERATOR_DXX;
  const int              order = second ? 2 * exact->term : exact->term;
  const int              outward = -InwardStep(exact->end);
  const double           scale = pow(outward / DerivativeAlpha(exact->derivative), order);
  double                 next[POINT_BATCH] = {0};

  PetscFunctionBegin;
  PetscCall(exact->function(order, n, t, x, value, exact->ctx));
  if (side->b != 0) PetscCall(exact->function(order + 1, n, t, x, next, exact->ctx));
  for (PetscInt i = 0; i < n; i++)
    value[i] = scale * (side->a * value[i] + side->b * outward * next[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
