#include "line/mass.h"
#include "line/polynomial.h"
#include "line/rule.h"

enum {
  BEFORE = STENCIL / 2 - 1 /* the points of a cell's stencil that lie before the cell */
};

/* The integral over a cell of the quintic through the points from `first` on. */
static void CellWeights(const Line *line, PetscInt cell, PetscInt first, double weights[STENCIL])
{
  double nodes[STENCIL], moments[STENCIL];

  for (int e = 0; e < STENCIL; e++) moments[e] = LineDistance(line, cell, cell + 1) / (e + 1);
  LineNodes(line, cell, 1, first, STENCIL, nodes);
  MomentWeights(STENCIL, nodes, moments, weights);
}

static double MassWeight(const Line *line, PetscInt i)
{
  double sum = 0;

  if (line->periodic) i = (i + line->count) % line->count;
  for (PetscInt cell = i - STENCIL + 1; cell < i + STENCIL - 1; cell++) {
    const PetscInt first =
        line->periodic ? cell - BEFORE : PetscClipInterval(cell - BEFORE, 0, line->count - STENCIL);
    double weights[STENCIL];

    if (!LineHasCell(line, cell) || i < first || i >= first + STENCIL) continue;
    CellWeights(line, cell, first, weights);
    sum += weights[i - first];
  }
  return sum;
}

/* Summing the two points' equations gives alpha int y = tanh(nu / 2) (y_0 + y_1) less the cell's
   sources, which are those for D_0 v - keep v. */
static void FindSurplus(const Decay *decay, PetscInt cell, double ofLevel[STENCIL],
                        double ofSource[STENCIL])
{
  const double own = tanh(DecayCell(decay, cell) / 2) / decay->alpha;
  double       low[STENCIL], high[STENCIL];

  CellWeights(decay->line, cell, cell - BEFORE, ofLevel);
  HalfSource(decay, cell, 1, cell - BEFORE, low);
  HalfSource(decay, cell + 1, -1, cell + 1 + BEFORE, high);
  for (int j = 0; j < STENCIL; j++) ofSource[j] = (low[j] + high[STENCIL - 1 - j]) / decay->alpha;
  for (int j = BEFORE; j <= BEFORE + 1; j++) {
    ofLevel[j] -= own;
    if (decay->subtracts) ofSource[j] += own;
  }
}

/* Each point gives in proportion to its weight. That is the least change, whatever their signs. */
static void TakeSurplus(MassRule *rule, const Decay *decay, PetscInt cell, PetscInt first,
                        PetscInt rows)
{
  const double *weight = rule->weight + (cell - first + 1), norm = hypot(weight[0], weight[1]);
  double        ofLevel[STENCIL], ofSource[STENCIL];

  FindSurplus(decay, cell, ofLevel, ofSource);
  for (int end = LOW; end <= HIGH; end++) {
    const PetscInt row = cell + end - first;
    const double   share = weight[end] / norm / norm;

    for (int j = 0; j < STENCIL && row >= 0 && row < rows; j++) {
      rule->ofLevel[row][j + 1 - end] -= share * ofLevel[j];
      rule->ofSource[row][j + 1 - end] -= share * ofSource[j];
    }
  }
}

PetscErrorCode MassRuleSet(MassRule *rule, const Decay *decay, PetscInt first, PetscInt rows)
{
  PetscFunctionBegin;
  if (!rule->weight) {
    PetscCall(PetscMalloc3(rows, &rule->ofLevel, rows, &rule->ofSource, rows + 2, &rule->weight));
    for (PetscInt i = 0; i < rows + 2; i++)
      rule->weight[i] = MassWeight(decay->line, first - 1 + i);
    rule->positive = true;
    for (PetscInt i = 0; i < decay->line->count && rule->positive; i++)
      rule->positive = MassWeight(decay->line, i) > 0;
  }
  rule->alpha = decay->alpha;
  PetscCall(PetscArrayzero(rule->ofLevel, rows));
  PetscCall(PetscArrayzero(rule->ofSource, rows));
  for (PetscInt row = 0; row < rows; row++) rule->ofLevel[row][GHOSTS] = 1;
  for (PetscInt cell = first - 1; cell < first + rows; cell++)
    if (LineHasCell(decay->line, cell)) TakeSurplus(rule, decay, cell, first, rows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MassRuleReset(MassRule *rule)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(rule->ofLevel, rule->ofSource, rule->weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}
