#include "operator/closure.h"
#include "grid/face.h"
#include "line/polynomial.h"

/* The least alpha (b - a) at which each degree is stable, with a margin, from dense spectra. */
typedef double DegreeTable[FIT_TERMS];
#define NEVER INFINITY
static const DegreeTable valueOnly = {0, 0, 3, 5, 8, 12, 17, NEVER, NEVER};
static const DegreeTable slopeOnly = {0, 0, 2, 3, 5, 8, 10, NEVER, NEVER};
static const DegreeTable valueAndEquation = {0, 0, 0, 0, 3, 5, 8, 12, NEVER};
static const DegreeTable slopeAndEquation = {0, 0, 0, 0, 0, 3, 5, 8, NEVER};
static const DegreeTable inflow = {0, 2, 4, 7, 12, NEVER, NEVER, NEVER, NEVER};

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

  if (known == 1) return StableDegree(side->b != 0 ? slopeOnly : valueOnly, derivative, most);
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

PetscErrorCode PlanFirstFit(EndFit *fit, const Derivative *derivative, int end)
{
  const FitRequest request = {StableDegree(inflow, derivative, derivative->order + 1),
                              1,
                              end == UpwindEnd(derivative),
                              FIT_OUTPUTS,
                              {{1}},
                              {{0, -1}, {0, 0, 1}, {0, 0, 0, -1}}};

  PetscFunctionBegin;
  PetscCall(EndFitSet(fit, &DerivativeAxis(derivative)->line, end, DerivativeAlpha(derivative),
                      &request));
  PetscFunctionReturn(PETSC_SUCCESS);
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
  const LineWeights weights = {fit->first, fit->points, fit->outputs, fit->pointWeight};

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

/* -u' / alpha and u'' / alpha^2, inward, from the cubic through the end's four points. */
static PetscErrorCode NearestDerivatives(const Derivative *derivative, int end, View u,
                                         double out[])
{
  enum {
    POINTS = 4
  };
  const Axis       *axis = DerivativeAxis(derivative);
  const PetscInt    first = end == LOW ? 0 : axis->line.count - POINTS;
  double            nodes[POINTS], weights[2 * POINTS];
  const LineWeights sums = {first, POINTS, 2, weights};

  PetscFunctionBegin;
  for (int j = 0; j < POINTS; j++)
    nodes[j] = -DerivativeAlpha(derivative) *
               fabs(LineDistance(&axis->line, LineFromEnd(&axis->line, end, 0), first + j));
  DerivativeWeights(POINTS, nodes, 1, weights);
  DerivativeWeights(POINTS, nodes, 2, weights + POINTS);
  PetscCall(FaceSums(derivative->tiling.grid, axis, end, sums, u, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LimitFirstEnd(Derivative *derivative, int end, View u, double scratch[])
{
  const Axis    *axis = DerivativeAxis(derivative);
  const PetscInt lines = axis->lines;
  const double   nu = fmax(1, DecayCell(&derivative->decay, end == LOW ? 0 : axis->line.count - 2));
  double        *data = derivative->end[end].data;

  PetscFunctionBegin;
  PetscCall(NearestDerivatives(derivative, end, u, scratch));
  for (PetscInt l = 0; l < lines && data; l++) {
    const double slope = data[lines + l], bend = nu * data[2 * lines + l];
    const double nearSlope = scratch[l], nearBend = nu * scratch[lines + l];
    const double size = fmin(fabs(slope) + fabs(bend), fabs(nearSlope) + fabs(nearBend));
    const double doubt = 3 * (fabs(slope - nearSlope) + fabs(bend - nearBend)) / size;
    const double trust = size > 0 ? 1 / (1 + PetscSqr(doubt * doubt)) : 0;

    for (int m = 1; m <= FIT_OUTPUTS; m++) data[m * lines + l] *= trust;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LimitSecondEnd(Derivative *derivative, int end, int known, View u, double scratch[])
{
  const PetscInt lines = DerivativeAxis(derivative)->lines;
  const End     *side = &derivative->end[end];
  const double   unit = side->a + side->b * DerivativeAlpha(derivative);

  PetscFunctionBegin;
  PetscCall(NearestDerivatives(derivative, end, u, scratch));
  for (PetscInt l = 0; l < lines && side->data; l++) {
    const double most = unit * (fabs(scratch[l]) + fabs(scratch[lines + l]));

    for (int m = known; m < side->terms; m++)
      side->data[m * lines + l] = PetscClipInterval(side->data[m * lines + l], -most, most);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
