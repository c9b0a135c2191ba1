#include "operator/closure.h"
#include "grid/face.h"
#include "line/fade.h"
#include "line/polynomial.h"

/* The least alpha (b - a) at which each degree is stable, with a margin, from dense spectra. */
typedef double DegreeTable[FIT_TERMS];
#define NEVER INFINITY
static const DegreeTable valueOnly = {0, 0, 5.5, 9, 12, 17, 22, NEVER, NEVER};
static const DegreeTable slopeOnly = {0, 0, 2.5, 5.5, 7.5, 11, 14, NEVER, NEVER};
static const DegreeTable valueAndEquation = {0, 0, 0, 0, 4, 6.5, 8, 12, NEVER};
static const DegreeTable slopeAndEquation = {0, 0, 0, 0, 0, 4.5, 6.5, 8, NEVER};
static const DegreeTable inflow = {0, 3, 5.5, 8.5, 12, NEVER, NEVER, NEVER, NEVER};

static int StableDegree(const DegreeTable table, const Derivative *derivative, int most)
{
  const Line *line = &DerivativeAxis(derivative)->line;
  int         degree = PetscMin(most, EndFitMaxDegree(line));

  while (DerivativeAlpha(derivative) * line->length < table[degree]) degree--;
  return degree;
}

static int SecondDegree(const Derivative *derivative, const End *side, int known)
{
  const int most = PetscMin(2 * derivative->order + 1, FIT_TERMS - 1);

  if (known == 1) /* with fewer than four points a term, irregular ones make it swing */
    return StableDegree(side->a == 0 ? slopeOnly : valueOnly, derivative,
                        (int)PetscMin(most, DerivativeAxis(derivative)->line.count / 4));
  if (known == 2)
    return PetscMax(
        3, StableDegree(side->a == 0 ? slopeAndEquation : valueAndEquation, derivative, most));
  return 2 * known - (side->b == 0);
}

PetscErrorCode PlanSecondFit(EndFit *fit, const Derivative *derivative, int end, int known,
                             double drift)
{
  const End   *side = &derivative->end[end];
  const double alpha = DerivativeAlpha(derivative), boundary[2] = {side->a, -side->b * alpha};
  const double equation[3] = {0, -drift, 1};
  FitRequest   request = {SecondDegree(derivative, side, known),
                        known == 1 ? 0.5 : 1,
                          known,
                          PetscMin(derivative->order, FIT_OUTPUTS),
                          {{0}},
                          {{0}}};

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

static PetscErrorCode PlanFirst(EndFit *fit, const Derivative *derivative, int end, int degree,
                                double rate)
{
  const FitRequest request = {degree,      rate,  1,
                              FIT_OUTPUTS, {{1}}, {{0, -1}, {0, 0, 1}, {0, 0, 0, -1}}};

  PetscFunctionBegin;
  PetscCall(EndFitSet(fit, &DerivativeAxis(derivative)->line, end, DerivativeAlpha(derivative),
                      &request));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One degree above k pays in accuracy, but k = 1 has no room for it in the stability region. */
static int FirstDegree(const Derivative *derivative)
{
  return derivative->order + (derivative->order > 1);
}

PetscErrorCode PlanFirstFit(EndFit *fit, const Derivative *derivative, int end)
{
  return PlanFirst(fit, derivative, end, StableDegree(inflow, derivative, FirstDegree(derivative)),
                   1);
}

/* When a / b is large the end's value follows the fit's slope, and rings unless the fit is wide and
   of low degree. */
PetscErrorCode PlanFreeInflowFit(EndFit *fit, const Derivative *derivative, int end, double ratio)
{
  const bool stiff = ratio > DerivativeAlpha(derivative) / 4;
  const int  most = stiff ? derivative->order : FirstDegree(derivative);

  return PlanFirst(fit, derivative, end, StableDegree(inflow, derivative, most), stiff ? 0.5 : 1);
}

PetscErrorCode PlanSlopeFit(EndFit *fit, const Line *line, int end, double alpha)
{
  const double     fade = PetscSqr(fmin(1, alpha * line->length / 4));
  const FitRequest request = {4, 2, 0, 2, {{0}}, {{0, fade}, {0, 0, fade * fade}}};

  PetscFunctionBegin;
  PetscCall(EndFitSet(fit, line, end, alpha, &request));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ApplyFit(const EndFit *fit, Grid *grid, const Axis *axis, int end, View field,
                        const double conditions[], double outputs[])
{
  const LineWeights weights = {fit->first, fit->points, fit->outputs, fit->pointWeight, 0};

  PetscFunctionBegin;
  PetscCall(FaceSums(grid, axis, end, weights, field, outputs));
  for (int o = 0; o < fit->outputs && AxisOwnsEnd(axis, end); o++)
    for (int c = 0; c < fit->conditions; c++)
      grid->kernels->transfers->accumulate(axis->lines, fit->conditionWeight[o][c],
                                           conditions + c * axis->lines, 1,
                                           outputs + o * axis->lines);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FitSecondEnd(const EndFit *fit, Derivative *derivative, int end, View u,
                            const double given[])
{
  const Axis *axis = DerivativeAxis(derivative);
  double     *data;

  PetscFunctionBegin;
  PetscCall(DerivativeEndData(derivative, end, 1 + fit->outputs, &data));
  if (data) PetscCall(PetscArraycpy(data, given, axis->lines));
  PetscCall(ApplyFit(fit, derivative->tiling.grid, axis, end, u, given,
                     data ? data + axis->lines : NULL));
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
  const LineWeights cubic = {first, POINTS, 1, weights, 0};

  PetscFunctionBegin;
  LineNodes(&axis->line, LineFromEnd(&axis->line, end, 0), 1, first, POINTS, nodes);
  DerivativeWeights(POINTS, nodes, 0, weights);
  derivative->end[end].distrust =
      derivative->quadrature.conservative && derivative->quadrature.filter &&
              derivative->weno.inverseEpsilon > 0
          ? 0
          : Fade(DerivativeAlpha(derivative) * layer);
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
