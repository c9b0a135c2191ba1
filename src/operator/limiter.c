/* Cuts back an end's fitted data near a jump or a front. */
#include "grid/face.h"
#include "line/fade.h"
#include "line/polynomial.h"
#include "operator/closure.h"

enum {
  POINTS = 4
};

/* In kernel widths. With a wide kernel, points that are much closer would magnify round-off from
   step to step. */
static const double leastSeparation = 1.5;

/* The fit is half trusted when it differs from the nearest points by this share of their size. */
static const double tolerableMismatch = 1.0 / 3;

/* -u' / alpha and u'' / alpha^2, inward, from the cubic through four points at the end, with
   `gap` others between them. */
static PetscErrorCode NearestDerivatives(const Derivative *derivative, int end, PetscInt gap,
                                         View u, double out[])
{

  const Axis       *axis = DerivativeAxis(derivative);
  const PetscInt    first = end == LOW ? 0 : axis->line.count - 1 - (POINTS - 1) * (gap + 1);
  double            nodes[POINTS], weights[2 * POINTS];
  const LineWeights sums = {
      .first = first, .points = POINTS, .count = 2, .weights = weights, .gap = gap};

  PetscFunctionBegin;
  for (int j = 0; j < POINTS; j++)
    nodes[j] =
        -DerivativeAlpha(derivative) *
        fabs(LineDistance(&axis->line, LineFromEnd(&axis->line, end, 0), first + j * (gap + 1)));
  DerivativeWeights(POINTS, nodes, 1, weights);
  DerivativeWeights(POINTS, nodes, 2, weights + POINTS);
  PetscCall(FaceSums(derivative->tiling.grid, axis, end, sums, u, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LimitFirstEnd(Derivative *derivative, int end, View u, double scratch[])
{
  const Axis    *axis = DerivativeAxis(derivative);
  const PetscInt lines = axis->lines;
  const double   cell = DecayCell(&derivative->decay, end == LOW ? 0 : axis->line.count - 2);
  const double   nu = fmax(1, cell);
  const double   apart = fmin(ceil(leastSeparation / cell), (double)axis->line.count / POINTS);
  double        *data = derivative->end[end].data;

  PetscFunctionBegin;
  PetscCall(NearestDerivatives(derivative, end, derivative->weno.wide ? (PetscInt)apart - 1 : 0, u,
                               scratch));
  for (PetscInt l = 0; l < lines && data; l++) {
    const double slope = data[lines + l], bend = nu * data[2 * lines + l];
    const double nearSlope = scratch[l], nearBend = nu * scratch[lines + l];
    const double size = fmin(fabs(slope) + fabs(bend), fabs(nearSlope) + fabs(nearBend));
    const double mismatch = (fabs(slope - nearSlope) + fabs(bend - nearBend)) / size;
    const double trust = size > 0 ? Fade(mismatch / tolerableMismatch) : 0;

    for (int m = 1; m <= FIT_OUTPUTS; m++) data[m * lines + l] *= trust;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Newton's series for the end's value from the points inside. It converges fast on smooth data. */
PetscErrorCode LimitEndValue(Derivative *derivative, int end, View u)
{
  enum {
    TERMS = POINTS + 1
  };
  const Axis    *axis = DerivativeAxis(derivative);
  const PetscInt first = LineFromEnd(&axis->line, end, end == LOW ? 1 : TERMS), lines = axis->lines;
  double         nodes[TERMS], weights[TERMS][TERMS] = {{0}}, *data;
  const LineWeights partial = {
      .first = first, .points = TERMS, .count = TERMS, .weights = weights[0]};

  PetscFunctionBegin;
  LineNodes(&axis->line, LineFromEnd(&axis->line, end, 0), 1, first, TERMS, nodes);
  for (int n = 0; n < TERMS; n++) {
    const int skipped = end == LOW ? 0 : TERMS - 1 - n;

    DerivativeWeights(n + 1, nodes + skipped, 0, weights[n] + skipped);
  }
  PetscCall(DerivativeEndData(derivative, end, TERMS, &data));
  PetscCall(FaceSums(derivative->tiling.grid, axis, end, partial, u, data));
  for (PetscInt l = 0; l < lines && data; l++) {
    double term[TERMS];

    for (int n = 1; n < TERMS; n++) term[n] = data[n * lines + l] - data[(n - 1) * lines + l];
    const double size = fabs(term[1]) + fabs(term[2]), rest = fabs(term[3]) + fabs(term[4]);
    if (size > 0) data[l] += Fade(rest / size / tolerableMismatch) * (term[1] + term[2] + term[3]);
  }
  derivative->end[end].terms = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LimitSecondEnd(Derivative *derivative, int end, int known, View u, double scratch[])
{
  const PetscInt lines = DerivativeAxis(derivative)->lines;
  const End     *side = &derivative->end[end];
  const double   unit = side->a + side->b * DerivativeAlpha(derivative);

  PetscFunctionBegin;
  PetscCall(NearestDerivatives(derivative, end, 0, u, scratch));
  for (PetscInt l = 0; l < lines && side->data; l++) {
    const double most = unit * (fabs(scratch[l]) + fabs(scratch[lines + l]));

    for (int m = known; m < side->terms; m++)
      side->data[m * lines + l] = PetscClipInterval(side->data[m * lines + l], -most, most);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
