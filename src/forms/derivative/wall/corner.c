/* Corners at which the data is incompatible: the derivative across one wall, as the equation gives
   it there, differs by m from that of the other wall's data. Each wall's corrections cancel the
   forcing over their reach phi. Together they would leave 1 - phi(x) - phi(y) of it, which is -1 in
   the corner. So the walls share m out, which leaves a little more than (1 - phi(x)) (1 - phi(y)).

   A kernel as wide as the box cancels nearly all of the forcing everywhere, and the least
   unevenness would reverse the rest. There the conditions fade out instead.

   In 3D each point of an edge is such a corner. */
#include "forms/derivative/wall/wall.h"
#include "line/polynomial.h"

/* A mismatch is ignored below the first of these shares of the conditions near the corner, and
   counts wholly from the second. */
static const double ignoredUpTo = 0.01, wholeFrom = 0.05;

/* An estimate may be out by this multiple of its distance from those of lower degree. */
static const double caution = 3;

/* phi falls like exp(-sqrt(k) alpha s). A reach that falls this much slower keeps the sign where
   three walls meet too. */
static const double slower = 0.35;

/* The lengths of a line, in such reaches, at which the conditions start to fade, and have faded. */
static const double fadesFrom = 3.5, fadedAt = 2;

/* The fade is this multiple of the reach, so that it is complete over all of such a line. */
static const double fadeGain = 3;

/* A flow's own terms do not quite vanish in the corner, so the walls then share out more than m. */
static const double withFlow = 1.25;

/* The points of a corner's differences lie at most half a kernel width apart. The mismatch is the
   data's, however wide the kernel, so they also span a small part of a line. */
static const double gapsPerWidth = 2, gapsPerLine = 64;

enum {
  MOST_EDGES = 12
};

/* For a point of an edge, as rates of change of u. Each is a sum over the ranks. */
typedef struct {
  double mismatch[2][ESTIMATES]; /* m, and the like for the next condition */
  double size[2];                /* of each wall's conditions nearby */
} Sums;

typedef struct {
  const Wall *wall[2];
  const Axis *axis; /* the third one */
  Sums       *sums; /* for the whole edge */
} Edge;

typedef struct {
  Edge     edge[MOST_EDGES];
  int      count;
  PetscInt points;
} Edges;

static double ReachRate(const Wall *wall)
{
  return slower * sqrt(HighestChoice(wall)->order) * HighestChoice(wall)->wallAlpha;
}

/* cosh(gamma (L - s)), scaled so that B of it is 1. */
static double Reach(const Wall *wall, double s)
{
  const Side  *side = wall->side;
  const double gamma = ReachRate(wall), length = side->axis->line.length;
  const double loss = -expm1(-2 * gamma * length);

  return (exp(-gamma * s) + exp(gamma * (s - 2 * length))) /
         (side->a * (2 - loss) + side->b * gamma * loss);
}

/* 1 for a Dirichlet wall, and 0 for one with a given slope. */
static double Stiffness(const Wall *wall)
{
  return wall->side->a > 0 ? wall->side->a * Reach(wall, 0) : 0;
}

/* The size of B at the kernel's scale. */
static double BoundaryUnit(const Wall *wall)
{
  return fabs(wall->side->a) + wall->side->b * HighestChoice(wall)->wallAlpha;
}

static bool HasConditions(const Wall *wall)
{
  return wall && ConditionedDerivative(wall) && LiveConditions(wall) > 1;
}

static PetscErrorCode SetRows(Wall *wall)
{
  const Axis    *axis = wall->side->axis;
  const PetscInt end = LineFromEnd(&axis->line, wall->side->end, 0);
  double         total = 0;

  PetscFunctionBegin;
  if (!wall->reach) PetscCall(PetscMalloc2(axis->rows, &wall->reach, axis->rows, &wall->nearness));
  for (PetscInt i = 0; i < axis->line.count; i++) {
    const double s = fabs(LineDistance(&axis->line, end, i));
    const double near = exp(-HighestChoice(wall)->wallAlpha * s);

    total += near;
    if (i < axis->first || i >= axis->first + axis->rows) continue;
    wall->reach[i - axis->first] = wall->side->a > 0 ? Reach(wall, s) : 0;
    wall->nearness[i - axis->first] = near;
  }
  for (PetscInt row = 0; row < axis->rows; row++) wall->nearness[row] /= total;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Weights for B L^power over ConditionUnit()^power, on nodes that are in kernel widths. */
static void SetWeights(const Wall *wall, int power, int points, const double nodes[],
                       double weights[])
{
  const double diffusion[3] = {0, NormalSecond(wall) ? -Drift(wall) : 0, 1}, flow[3] = {0, -1, 0};
  const double gap = nodes[1];
  double form[CORNER_POINTS] = {wall->side->a, -wall->side->b * HighestChoice(wall)->wallAlpha};
  double scaled[CORNER_POINTS];

  if (power) MultiplyPolynomial(CORNER_POINTS, form, 3, NormalSecond(wall) ? diffusion : flow);
  for (int m = 0; m < points; m++) {
    form[m] *= Factorial(m) / pow(gap, m);
    scaled[m] = nodes[m] / gap;
  }
  MomentWeights(points, scaled, form, weights);
}

PetscErrorCode PlanCorners(Wall *wall)
{
  PetscFunctionBegin;
  if (wall->box->grid->dim == 1 || !HasConditions(wall)) PetscFunctionReturn(PETSC_SUCCESS);
  const Line    *line = &wall->side->axis->line;
  const double   alpha = HighestChoice(wall)->wallAlpha;
  const double   gaps = fmax(gapsPerWidth * alpha * line->length, gapsPerLine);
  const int      points = (int)PetscMin(CORNER_POINTS, line->count);
  CornerStencil *stencil = &wall->corner;
  double         nodes[CORNER_POINTS] = {0};

  *stencil = (CornerStencil){.points = points};
  for (int n = 0; n < points; n++) {
    stencil->point[n] =
        LineFromEnd(line, wall->side->end, n * (PetscInt)fmax(1, line->count / gaps));
    nodes[n] = alpha * fabs(LineDistance(line, stencil->point[0], stencil->point[n]));
  }
  for (int power = 0; power < 2; power++)
    for (int e = 0; e < ESTIMATES; e++)
      SetWeights(wall, power, points - e, nodes, stencil->weight[power][e]);
  PetscCall(SetRows(wall));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Walls with a given slope cancel none of the forcing. */
static Edges FindEdges(const Box *box)
{
  Edges edges = {.count = 0};

  for (int pair = 0; pair < SIDES * SIDES; pair++) {
    const int   one = pair / SIDES, other = pair % SIDES;
    const Wall *first = box->wall[one], *second = box->wall[other];

    if (one / 2 >= other / 2 || !HasConditions(first) || !HasConditions(second) ||
        (first->side->a <= 0 && second->side->a <= 0))
      continue;
    const Axis *axis = &box->grid->axis[AXES - one / 2 - other / 2];
    edges.edge[edges.count++] = (Edge){.wall = {first, second}, .axis = axis};
    edges.points += axis->line.count;
  }
  return edges;
}

static double *Condition(const Wall *wall, int j)
{
  return ConditionedDerivative(wall)->end[wall->side->end].data + j * wall->side->lines;
}

/* The step in a wall's arrays that leads along an axis. */
static PetscInt Stride(const Wall *wall, const Axis *along)
{
  const Axis *normal = wall->side->axis;

  return along > normal ? along->inner / normal->rows : along->inner;
}

/* Adds this rank's share of the other wall's B L^power, of one wall's condition j. */
static void AddAlong(const Edge *edge, PetscInt row, int which, int j, int power, double scale,
                     double estimates[ESTIMATES])
{
  const Wall          *wall = edge->wall[which], *other = edge->wall[!which];
  const CornerStencil *stencil = &other->corner;
  const Axis          *axis = other->side->axis;

  if (!wall->side->lines) return;
  const double  *values = Condition(wall, j) + row * Stride(wall, edge->axis);
  const PetscInt stride = Stride(wall, axis);
  for (int n = 0; n < stencil->points; n++) {
    const PetscInt i = stencil->point[n] - axis->first;

    for (int e = 0; e < ESTIMATES && i >= 0 && i < axis->rows; e++)
      estimates[e] += scale * stencil->weight[power][e][n] * values[i * stride];
  }
}

/* This rank's share of the mean size of one wall's conditions near the other. */
static double SizeAlong(const Edge *edge, PetscInt row, int which)
{
  const Wall    *wall = edge->wall[which], *other = edge->wall[!which];
  const PetscInt stride = Stride(wall, other->side->axis);
  double         sum = 0;

  for (int j = 1; j < LiveConditions(wall) && wall->side->lines; j++) {
    const double *values = Condition(wall, j) + row * Stride(wall, edge->axis);

    for (PetscInt i = 0; i < other->side->axis->rows; i++)
      sum += other->nearness[i] * fabs(values[i * stride]);
  }
  return sum * ConditionUnit(wall) / BoundaryUnit(wall);
}

/* With primes for the second wall, mismatch j is B' L'^j (B L u) - B L (B' L'^j u). */
static void Measure(const Edge *edge)
{
  const double scale =
      ConditionUnit(edge->wall[0]) / (BoundaryUnit(edge->wall[0]) * BoundaryUnit(edge->wall[1]));

  for (PetscInt row = 0; row < edge->axis->rows; row++) {
    Sums *sums = &edge->sums[edge->axis->first + row];

    for (int j = 0; j < 2; j++) {
      AddAlong(edge, row, 0, 1, j, scale, sums->mismatch[j]);
      AddAlong(edge, row, 1, j, 1, -scale, sums->mismatch[j]);
    }
    for (int which = 0; which < 2; which++) sums->size[which] = SizeAlong(edge, row, which);
  }
}

/* Not Fade(): a wide kernel would magnify what that leaves. */
static double Ramp(double x, double zeroAt, double oneAt)
{
  return PetscClipInterval((x - zeroAt) / (oneAt - zeroAt), 0, 1);
}

/* The size of a mismatch, less what a grid too coarse for the data could have made of none. */
static double Certain(const double estimates[ESTIMATES])
{
  double rest = fabs(estimates[0]);

  for (int e = 1; e < ESTIMATES; e++) rest -= caution * fabs(estimates[e] - estimates[0]);
  return rest;
}

/* From 0 for compatible data to 1, by the first `orders` mismatches. */
static double Doubt(Sums sums, int orders)
{
  const double most = fmax(Certain(sums.mismatch[0]), orders > 1 ? Certain(sums.mismatch[1]) : 0);
  const double size = (sums.size[0] + sums.size[1]) / 2;

  return size > 0 ? Ramp(most / size, ignoredUpTo, wholeFrom) : 0;
}

/* How much the forcing varies, over the grid and as the walls see it, as a share of its size.
   Collective. */
static PetscErrorCode FindUnevenness(const Box *box, const Sum *others, double *share)
{
  Range seen = NoValues(), terms = {0, 0};

  PetscFunctionBegin;
  for (int s = 0; s < SIDES; s++) {
    const Wall *wall = box->wall[s];

    if (!HasConditions(wall) || wall->side->a <= 0 || !wall->side->lines) continue;
    const Range own = LocalRange(box->grid, wall->side->lines, ArrayView(Condition(wall, 1)));
    seen.least = fmin(seen.least, own.least * ConditionUnit(wall) / wall->side->a);
    seen.most = fmax(seen.most, own.most * ConditionUnit(wall) / wall->side->a);
  }
  if (others->started) terms = LocalRange(box->grid, others->points, others->view);
  PetscCall(GridReduceRange(box->grid, &seen));
  PetscCall(GridReduceRange(box->grid, &terms));
  const double spread = seen.most - seen.least + terms.most - terms.least;
  *share = spread < Largest(seen) ? spread / Largest(seen) : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What all the walls do about a mismatch. */
typedef struct {
  double fade;  /* from 0 to 1 */
  double share; /* of m, for two walls together */
} Remedy;

/* Of n stiff walls that meet, each keeps 1 / n of an even forcing. A flow makes any uneven. */
static PetscErrorCode ChooseRemedy(const Box *box, const Sum *others, Remedy *remedy)
{
  double     shortest = INFINITY, stiffness[AXES] = {0}, uneven = 1;
  const bool flows = HasFlow(box->equation);

  PetscFunctionBegin;
  for (int s = 0; s < SIDES; s++) {
    const Wall *wall = box->wall[s];

    if (!HasConditions(wall) || wall->side->a <= 0) continue;
    shortest = fmin(shortest, ReachRate(wall) * wall->side->axis->line.length);
    stiffness[s / 2] = 1;
  }
  if (!flows && shortest < fadesFrom) PetscCall(FindUnevenness(box, others, &uneven));
  remedy->fade = uneven * Ramp(shortest, fadesFrom, fadedAt);
  remedy->share =
      (1 - remedy->fade) * (2 - 2 / fmax(2, stiffness[0] + stiffness[1] + stiffness[2]));
  if (flows) remedy->share *= withFlow;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For each of a wall's lines, the most that any edge asks for. */
typedef struct {
  double *fade, *rise, *fall;
} Changes;

/* A wall takes the more of m, the larger its own conditions and the stiffer the other wall. */
static double Share(const Edge *edge, int which, Sums sums)
{
  const double own = sums.size[which] * Stiffness(edge->wall[!which]);

  return own > 0 ? own / (own + sums.size[!which] * Stiffness(edge->wall[which])) : 0;
}

static void AddEdge(const Edge *edge, int which, Remedy remedy, Changes changes)
{
  const Wall    *wall = edge->wall[which], *other = edge->wall[!which];
  const PetscInt stride = Stride(wall, other->side->axis);
  const double   scale =
      remedy.share * BoundaryUnit(wall) * BoundaryUnit(other) / ConditionUnit(wall);

  for (PetscInt row = 0; row < edge->axis->rows; row++) {
    const Sums   sums = edge->sums[edge->axis->first + row];
    const double fade = fadeGain * remedy.fade * Doubt(sums, 2) * other->side->a;
    const double change = -scale * Share(edge, which, sums) * Doubt(sums, 1) * sums.mismatch[0][0];

    for (PetscInt i = 0, l = row * Stride(wall, edge->axis); i < other->side->axis->rows;
         i++, l += stride) {
      changes.fade[l] = PetscMax(changes.fade[l], fade * other->reach[i]);
      changes.rise[l] = PetscMax(changes.rise[l], change * other->reach[i]);
      changes.fall[l] = PetscMin(changes.fall[l], change * other->reach[i]);
    }
  }
}

static PetscErrorCode Mend(const Wall *wall, const Edges *edges, Remedy remedy)
{
  const PetscInt lines = wall->side->lines;
  double *const  scratch = wall->box->scratch;
  const Changes  changes = {.fade = scratch, .rise = scratch + lines, .fall = scratch + 2 * lines};

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(scratch, 3 * lines));
  for (int e = 0; e < 2 * edges->count; e++)
    if (edges->edge[e / 2].wall[e % 2] == wall)
      AddEdge(&edges->edge[e / 2], e % 2, remedy, changes);
  for (int j = 1; j < LiveConditions(wall) && remedy.fade > 0; j++) {
    double *values = Condition(wall, j);

    for (PetscInt l = 0; l < lines; l++) values[l] *= PetscMax(0, 1 - changes.fade[l]);
  }
  double *first = Condition(wall, 1);
  for (PetscInt l = 0; l < lines; l++) first[l] += changes.rise[l] + changes.fall[l];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MendCorners(const Box *box, const Sum *others)
{
  Edges          edges = FindEdges(box);
  const PetscInt count = edges.points * (PetscInt)(sizeof(Sums) / sizeof(double));
  Row           *workspace;
  PetscMPIInt    length;
  Remedy         remedy = {0, 0};
  bool           doubted = false;

  PetscFunctionBegin;
  if (!edges.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GridWorkspace(box->grid, count / LANES + 1, &workspace));
  Sums *const sums = (Sums *)workspace, *next = sums;
  PetscCall(PetscArrayzero(sums, edges.points));
  for (Edge *edge = edges.edge; edge < edges.edge + edges.count; edge++) {
    edge->sums = next;
    next += edge->axis->line.count;
    Measure(edge);
  }
  PetscCall(PetscMPIIntCast(count, &length));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, length, MPI_DOUBLE, MPI_SUM, box->grid->comm));
  for (PetscInt i = 0; i < edges.points; i++) doubted |= Doubt(sums[i], 2) > 0;
  if (!doubted) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ChooseRemedy(box, others, &remedy));
  for (int s = 0; s < SIDES; s++)
    if (HasConditions(box->wall[s]) && box->wall[s]->side->lines)
      PetscCall(Mend(box->wall[s], &edges, remedy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
