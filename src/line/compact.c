#include "line/compact.h"
#include "line/polynomial.h"

/* Up to this alpha h, the error is within 1% of the exact kernel's. */
static const double largestNu = 0.5;

/* On a line shorter than the kernel, the carries would cancel. */
bool CompactRuleSuits(const Decay *decay)
{
  return !decay->line->x && decay->nu <= largestNu && decay->alpha * decay->line->length >= 1;
}

/* The second difference is 2 cosh(h d/dx) - 2. */
static void FindSeriesOfE(double nu, double decay, int terms, EvenSeries e)
{
  EvenSeries difference = {0};

  for (int m = 1; m < terms; m++) difference[m] = 2 * pow(nu, 2 * m) / Factorial(2 * m);
  for (int m = 0; m < terms; m++) {
    e[m] = -difference[m];
    for (int j = 1; j < m; j++) e[m] += decay * difference[j] * e[m - j];
    e[m] /= PetscSqr(1 - decay);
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

/* The centred difference is 2 sinh(h d/dx). */
static void FindEndSeries(const EvenSeries e, double nu, double spacing, CompactRule *rule)
{
  const int  terms = rule->order + 1;
  EvenSeries level = {0}, centred;

  for (int m = 0; m < terms; m++) centred[m] = 2 * spacing * pow(nu, 2 * m) / Factorial(2 * m + 1);
  for (int p = 1; p <= rule->order; p++) {
    double *value = rule->value[p], *slope = rule->slope[p];

    level[0] = rule->weight[p];
    for (int m = 0; m < terms; m++) value[m] = level[m];
    MultiplyPolynomial(terms, value, terms, e);
    for (int m = 0; m < terms; m++) {
      slope[m] = level[m] - rule->decay * value[m];
      level[m] = value[m];
    }
    MultiplyPolynomial(terms, slope, terms, centred);
  }
}

PetscErrorCode CompactRuleSet(CompactRule *rule, const Decay *decay, int order, PetscInt rows)
{
  const double spacing = decay->line->meanSpacing, nu = decay->alpha * spacing;
  EvenSeries   e;

  PetscFunctionBegin;
  if (!rule->decayTo) PetscCall(PetscMalloc1(rows, &rule->decayTo));
  rule->decay = exp(-decay->nu);
  rule->order = order;
  FindSeriesOfE(nu, rule->decay, order + 1, e);
  FindWeights(e, rule);
  FindEndSeries(e, nu, spacing, rule);
  for (PetscInt i = 0; i < rows; i++) rule->decayTo[i] = DecayFactor(decay, 0, i);
  rule->liveRows = (PetscInt)fmin((double)rows, ceil(-log(NEGLIGIBLE_DECAY) / nu));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CompactRuleReset(CompactRule *rule)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(rule->decayTo));
  PetscFunctionReturn(PETSC_SUCCESS);
}
