#include "line/weno.h"
#include "line/polynomial.h"
#include "line/quadrature.h"

enum {
  CUBIC_POINTS = CUBIC_TERMS + 1
};

/* Below this nu the kernel spans cells, and rings at fronts that look smooth on the grid. */
static const double wideBelow = 1.9;

/* In epsilons, the roughness that the filter's xi ignores. For a pointwise rule that is a kink
   whose slope turns by about the data's typical slope; for a flux, a jump of a few per cent of its
   range. */
static const double kinkFloor = 3e6, jumpFloor = 2000;

/* Turns xi off. With a wide kernel it would react to the roughness that it makes, and round-off
 * would grow. */
static const double unreachableFloor = 1e30;

/* Values are centred from the first nu on, and wholly from the second. A wider kernel takes rough
   modes to the integrator's limit, which centring would make them pass. */
static const double centredFrom = 0.4, whollyCentredFrom = 0.9;

PetscErrorCode FaceLineCreate(const Line *points, int step, Line *faces)
{
  PetscFunctionBegin;
  *faces = *points;
  PetscCall(PetscMalloc1(points->count, &faces->x));
  for (PetscInt i = 0; i < points->count; i++)
    faces->x[i] = (LinePoint(points, i) + LinePoint(points, i + step)) / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Weights of `count` values that sum to zero, as weights of their differences times width[]. */
static void ToDifferences(int count, const double weights[], const double width[], double scale,
                          double result[])
{
  double partial = 0;

  for (int j = 0; j + 1 < count; j++) {
    partial -= weights[j];
    result[j] = scale * partial * width[j];
  }
}

static double FilterFloor(const WenoRule *rule, double nu)
{
  return nu < wideBelow ? unreachableFloor : rule->conservative ? jumpFloor : kinkFloor;
}

/* The weights are for means over cells, but a point of an uneven line lies off its cell's centre.
   So each value is moved there along the cubic's own slope. Otherwise the error is first-order and
   rough, and any other derivative in the equation makes one of order zero from it. */
static void CentreValues(const WenoRule *rule, const Line *faces, PetscInt first, double share,
                         double weights[CUBIC_TERMS])
{
  double moved[CUBIC_TERMS] = {0};

  for (int j = 0; j < CUBIC_TERMS; j++) {
    const PetscInt i = first + j * rule->step;
    const double   offset =
        (LinePoint(faces, i - rule->step) + LinePoint(faces, i)) / 2 - LinePoint(rule->points, i);
    double nodes[CUBIC_TERMS], slope[CUBIC_TERMS];

    LineNodes(rule->points, i, rule->step, first, CUBIC_TERMS, nodes);
    DerivativeWeights(CUBIC_TERMS, nodes, 1, slope);
    for (int m = 0; m < CUBIC_TERMS; m++)
      moved[m] += weights[j] * slope[m] * offset / LineDistance(rule->points, i, i + rule->step);
  }
  for (int m = 0; m < CUBIC_TERMS; m++) weights[m] += share * moved[m];
}

/* The local term. As nu grows, nu times it tends to -p'(0). */
static void TermWeights(const WenoRule *rule, int count, const double nodes[], double nu,
                        double weights[])
{
  if (rule->local) {
    DerivativeWeights(count, nodes, 1, weights);
    for (int j = 0; j < count; j++) weights[j] /= -nu;
  } else LocalWeights(count, nodes, nu, weights);
}

static void SetRow(const WenoRule *rule, const Decay *decay, PetscInt i, WenoRow *row)
{
  const Line  *line = decay->line;
  const int    step = rule->step;
  const double nu = DecayCell(decay, step > 0 ? i - 1 : i);
  const double cell = fabs(LineDistance(line, i - step, i)) / line->meanSpacing;
  double       nodes[STENCIL], centred[STENCIL], width[STENCIL - 1], weights[STENCIL];
  double       quintic[STENCIL - 1];

  /* The kernel runs upwind from point i, so the nodes in sweep order fall from 3 to -2. */
  LineNodes(line, i, step, i - 3 * step, STENCIL, nodes);
  const double stretch = fabs(LineDistance(line, i, i + step) / LineDistance(line, i - step, i));
  for (int j = 0; j < STENCIL; j++) {
    nodes[j] *= -stretch;
    centred[j] = nodes[j] - 0.5;
  }
  for (int j = 0; j + 1 < STENCIL; j++)
    width[j] = rule->conservative ? (nodes[j] - nodes[j + 1]) * cell : 1;
  for (int r = 0; r < CUBICS; r++) {
    TermWeights(rule, CUBIC_POINTS, nodes + r, nu, weights);
    ToDifferences(CUBIC_POINTS, weights, width + r, 1, row->local[r]);
    DerivativeWeights(CUBIC_POINTS, centred + r, 2, weights);
    ToDifferences(CUBIC_POINTS, weights, width + r, 1 / cell, row->second[r]);
    DerivativeWeights(CUBIC_POINTS, centred + r, 3, weights);
    ToDifferences(CUBIC_POINTS, weights, width + r, sqrt(13.0 / 12) / cell, row->third[r]);
  }
  TermWeights(rule, STENCIL, nodes, nu, weights);
  ToDifferences(STENCIL, weights, width, 1, quintic);
  row->linear[0] = quintic[0] / row->local[0][0];
  row->linear[2] = quintic[STENCIL - 2] / row->local[2][CUBIC_TERMS - 1];
  row->linear[1] = 1 - row->linear[0] - row->linear[2];
  const double share = fmin(
      (decay->alpha * line->finestSpacing - centredFrom) / (whollyCentredFrom - centredFrom), 1);
  for (int r = 0; r < CUBICS && rule->points && share > 0; r++) {
    CentreValues(rule, line, i + (r - 2) * step, share, row->local[r]);
    CentreValues(rule, line, i + (r - 2) * step, share, row->second[r]);
    CentreValues(rule, line, i + (r - 2) * step, share, row->third[r]);
  }
  row->decay = rule->local ? 0 : exp(-nu);
  row->inverseWidth = 1 / cell;
  row->filterFloor = FilterFloor(rule, nu);
}

PetscErrorCode WenoRuleSet(WenoRule *rule, const Decay *decay, PetscInt first, PetscInt rows)
{
  const PetscInt distinct = decay->line->x ? rows + 1 : 1;

  PetscFunctionBegin;
  if (!rule->row) PetscCall(PetscMalloc1(distinct, &rule->row));
  rule->uniform = !decay->line->x;
  rule->wide = !rule->local && decay->alpha * decay->line->finestSpacing < wideBelow;
  for (PetscInt i = 0; i < distinct; i++)
    SetRow(rule, decay, rule->step > 0 ? first + i : first + rows - 1 - i, &rule->row[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WenoRuleReset(WenoRule *rule)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(rule->row));
  PetscFunctionReturn(PETSC_SUCCESS);
}
