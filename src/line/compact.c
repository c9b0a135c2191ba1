#include "line/compact.h"
#include "line/polynomial.h"

/* A wave of four points then has ten samples along a wall, which its derivatives there need. */
static const double mostResolvedNu = 2.5;

double ResolvedAlpha(const Line *line, double alpha)
{
  return line->x ? alpha : fmin(alpha, mostResolvedNu / line->meanSpacing);
}

/* The second difference is 2 cosh(h d/dx) - 2. Here and below, nu is the unit times h. */
static void FindSeriesOfE(const CompactRule *rule, double nu, EvenSeries e)
{
  EvenSeries difference = {0};

  for (int m = 1; m <= rule->order; m++) difference[m] = 2 * pow(nu, 2 * m) / Factorial(2 * m);
  for (int m = 0; m <= rule->order; m++) {
    e[m] = -difference[m];
    for (int j = 1; j < m; j++) e[m] += rule->decay * difference[j] * e[m - j];
    e[m] /= PetscSqr(rule->loss);
  }
}

/* E^p starts at the 2p-th derivative, so each gamma_p cancels what the lower powers leave there. */
static void FindWeights(const EvenSeries e, CompactRule *rule)
{
  EvenSeries power = {1}, lacking = {0, -1};

  for (int p = 1; p <= rule->order; p++) {
    MultiplyPolynomial(rule->order + 1, power, rule->order + 1, e);
    const double gamma = lacking[p] / power[p];

    for (int m = p; m <= rule->order; m++) lacking[m] -= gamma * power[m];
    rule->weight[rule->order + 1 - p] = gamma;
  }
}

/* The centred difference is 2 sinh(h d/dx), and Simpson's sum 2 h (2 + cosh(h d/dx)) / 3. */
static void FindEndSeries(const EvenSeries e, double nu, double spacing, CompactRule *rule)
{
  const int  terms = rule->order + 1;
  EvenSeries level = {0}, centred, sum;

  for (int m = 0; m < terms; m++) {
    centred[m] = 2 * spacing * pow(nu, 2 * m) / Factorial(2 * m + 1);
    sum[m] = m ? centred[m] * (2 * m + 1) / 3 : centred[m];
  }
  for (int p = 1; p <= rule->order; p++) {
    double *value = rule->value[p], *slope = rule->slope[p], *simpson = rule->simpson[p];

    level[0] = rule->weight[p];
    for (int m = 0; m < terms; m++) value[m] = level[m];
    MultiplyPolynomial(terms, value, terms, e);
    for (int m = 0; m < terms; m++) {
      slope[m] = simpson[m] = level[m] - rule->decay * value[m];
      level[m] = value[m];
    }
    MultiplyPolynomial(terms, slope, terms, centred);
    MultiplyPolynomial(terms, simpson, terms, sum);
  }
}

PetscErrorCode CompactRuleSet(CompactRule *rule, const Decay *decay, double unit, int order,
                              PetscInt rows)
{
  const double spacing = decay->line->meanSpacing, nu = unit * spacing;
  EvenSeries   e;

  PetscFunctionBegin;
  if (!rule->decayTo) PetscCall(PetscMalloc1(rows, &rule->decayTo));
  rule->decay = exp(-decay->nu);
  rule->loss = -expm1(-decay->nu);
  rule->wide = decay->alpha * decay->line->length < 1;
  rule->order = order;
  FindSeriesOfE(rule, nu, e);
  FindWeights(e, rule);
  FindEndSeries(e, nu, spacing, rule);
  for (PetscInt i = 0; i < rows; i++) rule->decayTo[i] = DecayFactor(decay, 0, i);
  rule->liveRows = (PetscInt)fmin((double)rows, ceil(-log(NEGLIGIBLE_DECAY) / decay->nu));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CompactRuleReset(CompactRule *rule)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(rule->decayTo));
  PetscFunctionReturn(PETSC_SUCCESS);
}
