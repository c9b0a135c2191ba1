#include "line/rule.h"
#include "line/quadrature.h"
#include "line/polynomial.h"

/* An interpolant that can swing to more than this multiple of its data magnifies a flow's noise. A
   quintic has 1.4 on even points, and 3 where each cell is twice as long as the last. */
static const double mostGain = 3;

static void Negate(double weights[STENCIL])
{
  for (int j = 0; j < STENCIL; j++) weights[j] = -weights[j];
}

/* nu for the cell from point i to point i + step. */
static double CellToward(const Decay *decay, PetscInt i, int step)
{
  return DecayCell(decay, step > 0 ? i : i - 1);
}

/* The nodes to leave out at each end of a cell's stencil. */
static int SkippedNodes(const double nodes[STENCIL])
{
  int skipped = 0;

  while (InterpolationGain(STENCIL - 2 * skipped, nodes + skipped, 0.5) > mostGain) skipped++;
  return skipped;
}

static void SetOneSidedRow(const Decay *decay, PetscInt i, int step, bool subtracts,
                           OneSidedRow *row)
{
  const double nu = CellToward(decay, i, -step);
  double       nodes[STENCIL], weights[STENCIL] = {0};

  LineNodes(decay->line, i, -step, i + 2 * step, STENCIL, nodes);
  const int skipped = SkippedNodes(nodes), count = STENCIL - 2 * skipped;
  row->own = subtracts ? expm1(-nu) : 0;
  if (subtracts) {
    KernelWeights(count, nodes + skipped, nu, weights + skipped);
    Negate(weights);
    weights[2] -= row->own;
  } else LocalWeights(count, nodes + skipped, nu, weights + skipped);
  for (int j = 0; j < CHANGES; j++)
    row->stencil[j] = (j ? row->stencil[j - 1] : 0) - weights[STENCIL - 1 - j];
  row->decay = exp(-nu);
}

PetscErrorCode OneSidedRuleSet(OneSidedRule *rule, const Decay *decay, int step, PetscInt first,
                               PetscInt rows)
{
  const PetscInt last = first + rows - 1, distinct = decay->line->x ? rows : 1;

  PetscFunctionBegin;
  if (!rule->row) PetscCall(PetscMalloc2(distinct, &rule->row, rows, &rule->decayTo));
  rule->step = step;
  rule->subtracts = decay->alpha * decay->line->length < 1;
  rule->uniform = !decay->line->x;
  for (PetscInt i = 0; i < distinct; i++)
    SetOneSidedRow(decay, step > 0 ? first + i : last - i, step, rule->subtracts, &rule->row[i]);
  for (PetscInt i = 0; i < rows; i++)
    rule->decayTo[i] =
        step > 0 ? DecayFactor(decay, first, first + i) : DecayFactor(decay, last - i, last);
  rule->liveRows = 0;
  while (rule->liveRows < rows && rule->decayTo[rule->liveRows] > NEGLIGIBLE_DECAY)
    rule->liveRows++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void HalfSource(const Decay *decay, PetscInt i, int step, PetscInt first, double weights[STENCIL])
{
  const double nu = CellToward(decay, i, step);
  double       nodes[STENCIL];

  LineNodes(decay->line, i, step, first, STENCIL, nodes);
  if (decay->subtracts) {
    HatWeights(STENCIL, nodes, nu, weights);
    Negate(weights);
  } else HatLocalWeights(STENCIL, nodes, nu, weights);
}

static double CellScale(const Decay *decay, PetscInt i)
{
  return -expm1(-2 * DecayCell(decay, i)) / 2;
}

static void SetTwoSidedRow(const Decay *decay, PetscInt i, TwoSidedRow *row)
{
  row->scale = CellScale(decay, i);
  row->decay = exp(-DecayCell(decay, i));
  row->carry = exp(-DecayCell(decay, i - 1)) * (row->scale / CellScale(decay, i - 1));
  for (int j = 0; j <= 2 * GHOSTS; j++) row->stencil[j] = 0;
  for (int step = -1; step <= 1; step += 2) {
    double weights[STENCIL];

    if (!LineHasCell(decay->line, step > 0 ? i : i - 1)) continue;
    HalfSource(decay, i, step, i - 2 * step, weights);
    for (int j = 0; j < STENCIL; j++)
      row->stencil[GHOSTS + (j - 2) * step] += row->scale * weights[j];
  }
}

PetscErrorCode TwoSidedRuleSet(TwoSidedRule *rule, const Decay *decay, PetscInt first,
                               PetscInt rows)
{
  const Line    *line = decay->line;
  const PetscInt distinct = line->x ? rows : 1;

  PetscFunctionBegin;
  if (!rule->row)
    PetscCall(PetscMalloc3(distinct, &rule->row, rows, &rule->gather, rows, &rule->spread));
  rule->uniform = !line->x;
  rule->keep = decay->subtracts;
  for (PetscInt i = 0; i < distinct; i++)
    SetTwoSidedRow(decay, line->x ? first + i : 1, &rule->row[i]);
  for (PetscInt i = 0; i < rows; i++) {
    const double fromFirst = DecayFactor(decay, first, first + i);
    const double scale = rule->row[rule->uniform ? 0 : i].scale;

    rule->gather[i] = fromFirst / scale;
    rule->spread[i] = fromFirst * scale;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OneSidedRuleReset(OneSidedRule *rule)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(rule->row, rule->decayTo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TwoSidedRuleReset(TwoSidedRule *rule)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(rule->row, rule->gather, rule->spread));
  PetscFunctionReturn(PETSC_SUCCESS);
}
