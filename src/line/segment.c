#include "line/segment.h"
#include "line/quadrature.h"

/* An end that is nearer its point than this share of a cell would make the interpolants
   ill-conditioned, so they leave it out. */
static const double leastCut = 0.2;

/* One or two points alone give too low a degree, so they keep their ends for longer. */
static const double leastCutOfShortSegment = 0.02;

/* Beside 1, this is below round-off. Dropping it keeps the recurrence out of the denormals. */
static const double negligibleExcess = 1e-20;

static bool IsInterpolated(const Segment *segment, int end)
{
  return segment->cut[end] >= (segment->points > 2 ? leastCut : leastCutOfShortSegment);
}

static int EndRows(const Segment *segment)
{
  return (int)PetscMin(segment->points, 2 * GHOSTS);
}

static PetscInt EndRowPoint(const Segment *segment, int row)
{
  return row < GHOSTS ? row : segment->points - EndRows(segment) + row;
}

/* The first of the points that an end row has weights for. */
static PetscInt EndRowWindow(const Segment *segment, int row)
{
  return row < GHOSTS ? 0 : PetscMax(segment->points - STENCIL, 0);
}

/* Knots are the points, numbered from 0, with the ends as -1 and `points`. This is the signed
   distance of knot j from point i. */
static double KnotOffset(const Segment *segment, const Line *line, PetscInt i, PetscInt j)
{
  const PetscInt near = PetscClipInterval(j, 0, segment->points - 1), first = segment->first;

  return LineDistance(line, first + i, first + near) +
         segment->cut[j < 0 ? LOW : HIGH] * LineDistance(line, first + near, first + j);
}

/* Adds factor times the half hat's integral over the cell from a row's point toward one end. */
static void AddCell(SegmentRule *rule, const Segment *segment, const Decay *decay, int row,
                    int step, double factor)
{
  const PetscInt i = EndRowPoint(segment, row), last = segment->points - 1;
  const PetscInt lowest = -(PetscInt)IsInterpolated(segment, LOW);
  const PetscInt highest = last + IsInterpolated(segment, HIGH);
  const int      count = (int)PetscMin(STENCIL, highest - lowest + 1);
  const PetscInt first =
      PetscClipInterval(i + (step > 0) - STENCIL / 2, lowest, highest - count + 1);
  const double cell = KnotOffset(segment, decay->line, i, i + step);
  const double share = i + step < 0 ? segment->cut[LOW] : i + step > last ? segment->cut[HIGH] : 1;
  double       nodes[STENCIL], weights[STENCIL];

  for (int j = 0; j < count; j++) nodes[j] = KnotOffset(segment, decay->line, i, first + j) / cell;
  HatWeights(count, nodes, share * DecayCell(decay, segment->first + i - (step < 0)), weights);
  for (PetscInt knot = first; knot < first + count; knot++) {
    const double weight = factor * weights[knot - first];

    if (knot < 0 || knot > last) rule->onEnd[row][knot < 0 ? LOW : HIGH] += weight;
    else rule->onPoint[row][knot - EndRowWindow(segment, row)] += weight;
  }
}

static const TwoSidedRow *LineRow(const TwoSidedRule *rule, const Segment *segment, PetscInt i)
{
  return rule->row + (rule->uniform ? 0 : segment->first + i);
}

/* Row i has the diagonal s (coth nu_low + coth nu_high). The recurrence is for 1 / p - 1, which
   keeps its digits as nu -> 0. */
static void SetPivots(const Segment *segment, const TwoSidedRule *lineRule, const double nu[2],
                      double pivots[])
{
  const PetscInt last = segment->points - 1;
  const double   scale = LineRow(lineRule, segment, last)->scale;
  double         excess = 2 * LineRow(lineRule, segment, 0)->scale / expm1(2 * nu[LOW]);

  for (PetscInt i = 0; i < last; i++) {
    const double pivot = 1 / (1 + excess);

    pivots[i * LANES] = pivot;
    excess *=
        pivot * LineRow(lineRule, segment, i)->decay * LineRow(lineRule, segment, i + 1)->carry;
    if (excess < negligibleExcess) excess = 0;
  }
  pivots[last * LANES] = 1 / (excess + 2 * scale + 2 * scale / expm1(2 * nu[HIGH]));
}

void SegmentRuleSet(SegmentRule *rule, const Segment *segment, const Decay *decay,
                    const TwoSidedRule *lineRule, double pivots[])
{
  const PetscInt last = segment->points - 1;
  const double   nu[2] = {segment->cut[LOW] * DecayCell(decay, segment->first - 1),
                          segment->cut[HIGH] * DecayCell(decay, segment->first + last)};

  memset(rule, 0, sizeof *rule);
  SetPivots(segment, lineRule, nu, pivots);
  for (int row = 0; row < EndRows(segment); row++) {
    const PetscInt i = EndRowPoint(segment, row);
    const double   factor = pivots[i * LANES] * LineRow(lineRule, segment, i)->scale;

    for (int step = -1; step <= 1; step += 2) AddCell(rule, segment, decay, row, step, -factor);
    if (i == 0) rule->onEndY[LOW] = factor / sinh(nu[LOW]);
    if (i == last) rule->onEndY[HIGH] = factor / sinh(nu[HIGH]);
    pivots[i * LANES] *= -1;
  }
}

void SegmentEndSources(const SegmentRule *rule, const Segment *segment, const double v[],
                       const double before[2], const double after[2], double t[])
{
  const int rows = EndRows(segment), width = (int)PetscMin(segment->points, STENCIL);

  for (int row = 0; row < rows; row++) {
    const double *window = v + EndRowWindow(segment, row) * LANES;
    double        sum = rule->onEnd[row][LOW] * before[LOW] + rule->onEnd[row][HIGH] * before[HIGH];

    for (ptrdiff_t j = 0; j < width; j++) sum += rule->onPoint[row][j] * window[j * LANES];
    t[EndRowPoint(segment, row) * LANES] = sum;
  }
  t[0] += rule->onEndY[LOW] * (after[LOW] - before[LOW]);
  t[(segment->points - 1) * LANES] += rule->onEndY[HIGH] * (after[HIGH] - before[HIGH]);
}
