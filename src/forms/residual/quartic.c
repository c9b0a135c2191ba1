/* The fourth-order stencil on a Cartesian box. Fluxes come from the polynomial through the four
   nodes nearest to a face, and a node's rate from the one through the four nearest fluxes. At a
   side the flux through it is one of those, and a stencil that is off centre takes one more point.
 */
#include "forms/residual/balance.h"
#include "line/polynomial.h"

enum {
  WIDEST = 5,
  LEAST_POINTS = 7,
  LEAST_ROWS = 2,   /* a side's flux enters two nodes */
  CORRECTIONS = 200 /* each gains more than a factor of 1.2 */
};

/* Weights on consecutive nodes or faces, from an offset on. */
typedef struct {
  int    offset, count;
  double weight[WIDEST];
} Weights;

/* For one node, and the face after it. */
typedef struct {
  Weights value, slope, roughness; /* at the face; the slope is per spacing */
  Weights gradient;                /* at the node */
  Weights divergence, middle;      /* of the faces' values, at the node; times its width */
  double  ofSide[2];               /* the divergence's weight on the flux through each side */
  double  conserved;
} Entry;

struct Quartic {
  Entry *entry[AXES]; /* by the index on the whole line */
};

/* Flux point j is the face after node j. On a bounded line, -1 and count - 1 are the sides. */
static double FluxPoint(const Line *line, PetscInt j)
{
  if (!line->periodic && (j < 0 || j == line->count - 1)) return LinePoint(line, PetscMax(j, 0));
  return (LinePoint(line, j) + LinePoint(line, j + 1)) / 2;
}

/* The points from `first` on, or if those pass the limits, as many and `more` from a limit. */
static Weights Stencil(PetscInt i, PetscInt first, int count, int more, const PetscInt limit[2])
{
  if (first < limit[LOW]) return (Weights){.offset = (int)(limit[LOW] - i), .count = count + more};
  if (first + count - 1 > limit[HIGH])
    return (Weights){.offset = (int)(limit[HIGH] - count - more + 1 - i), .count = count + more};
  return (Weights){.offset = (int)(first - i), .count = count};
}

/* For the derivative of that order at x, in units of `unit`. */
static Weights Weigh(Weights weights, const Line *line, double (*point)(const Line *, PetscInt),
                     PetscInt i, double x, double unit, int order)
{
  double nodes[WIDEST];

  for (int n = 0; n < weights.count; n++)
    nodes[n] = (point(line, i + weights.offset + n) - x) / unit;
  DerivativeWeights(weights.count, nodes, order, weights.weight);
  return weights;
}

static double Width(const Line *line, PetscInt i)
{
  return FluxPoint(line, i) - FluxPoint(line, i - 1);
}

/* `linked` says which sides have a flux. */
static Entry MakeEntry(const Line *line, const bool linked[2], PetscInt i)
{
  const PetscInt last = line->count - 1, beyond = line->periodic ? WIDEST : 0;
  const PetscInt nodes[2] = {-beyond, last + beyond}, faces[2] = {-beyond, last - 1 + beyond};
  const PetscInt fluxes[2] = {faces[LOW] - linked[LOW], faces[HIGH] + linked[HIGH]};
  const double   x = LinePoint(line, i), face = FluxPoint(line, i), width = Width(line, i);
  const double   step = i < nodes[HIGH] ? LineDistance(line, i, i + 1) : width;
  const Weights  around = Stencil(i, i - 1, 4, 1, nodes);
  Entry          entry = {.conserved = 1};

  entry.value = Weigh(around, line, LinePoint, i, face, step, 0);
  entry.slope = Weigh(around, line, LinePoint, i, face, step, 1);
  if (around.count == 4) entry.roughness = Weigh(around, line, LinePoint, i, face, step, 3);
  entry.gradient = Weigh(Stencil(i, i - 2, 5, 0, nodes), line, LinePoint, i, x, 1, 1);
  entry.middle = Weigh(Stencil(i, i - 2, 4, 0, faces), line, FluxPoint, i, x, width, 0);
  entry.divergence = Weigh(Stencil(i, i - 2, 4, 1, fluxes), line, FluxPoint, i, x, width, 1);
  if (!line->periodic && i + entry.divergence.offset < 0)
    entry.ofSide[LOW] = entry.divergence.weight[0];
  if (!line->periodic && i + entry.divergence.offset + entry.divergence.count > last)
    entry.ofSide[HIGH] = entry.divergence.weight[entry.divergence.count - 1];
  return entry;
}

/* The weights w for which the sum of w times the divergence has only the sides' fluxes. Equal
   weights do that for the second-order stencil, which corrects them. */
static PetscErrorCode FindConserved(const Line *line, Entry entry[])
{
  double *excess; /* of each flux point's weight in the sum, from -1 on */

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(line->count + 1, &excess));
  for (int round = 0; round < CORRECTIONS; round++) {
    double change = 0, mean = 0;

    PetscCall(PetscArrayzero(excess, line->count + 1));
    excess[0] = !line->periodic;
    for (PetscInt i = 0; i < line->count; i++)
      for (int n = 0; n < entry[i].divergence.count; n++)
        excess[1 + WrappedIndex(line, i + entry[i].divergence.offset + n)] +=
            entry[i].conserved * entry[i].divergence.weight[n];
    for (PetscInt i = 0; i < line->count; i++) {
      entry[i].conserved += (change += excess[i]) / 2;
      mean += entry[i].conserved * Width(line, i) / line->length;
    }
    for (PetscInt i = 0; i < line->count; i++) entry[i].conserved /= mean;
  }
  PetscCall(PetscFree(excess));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckAxisSize(const Grid *grid, const Axis *axis)
{
  PetscFunctionBegin;
  PetscCheck(axis->line.count >= LEAST_POINTS, grid->comm, PETSC_ERR_ARG_SIZ,
             "The grid is too small for the fourth-order stencil: the %c axis has %" PetscInt_FMT
             " points and needs at least %d",
             axis->name, axis->line.count, LEAST_POINTS);
  for (int r = 0; r < axis->size; r++)
    PetscCheck(axis->starts[r + 1] - axis->starts[r] >= LEAST_ROWS, grid->comm, PETSC_ERR_ARG_SIZ,
               "The fourth-order stencil needs at least %d points on each rank along the %c axis",
               LEAST_ROWS, axis->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode QuarticCreate(Balance *balance)
{
  const Grid *grid = balance->equation->grid;

  PetscFunctionBegin;
  PetscCall(PetscNew(&balance->quartic));
  for (int d = 0; d < grid->dim; d++) {
    const Line *line = &grid->axis[d].line;
    bool        linked[2];

    PetscCall(CheckAxisSize(grid, &grid->axis[d]));
    for (int end = LOW; end <= HIGH; end++) {
      const Side *side = balance->equation->side[2 * d + end];

      linked[end] = !line->periodic && !(side && IsDirichlet(side) && side->diffuses);
    }
    PetscCall(PetscMalloc1(line->count, &balance->quartic->entry[d]));
    Entry *entry = balance->quartic->entry[d];
    for (PetscInt i = 0; i < line->count; i++) entry[i] = MakeEntry(line, linked, i);
    if (line->periodic || (linked[LOW] && linked[HIGH])) PetscCall(FindConserved(line, entry));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode QuarticDestroy(Quartic **quartic)
{
  PetscFunctionBegin;
  for (int d = 0; d < AXES && *quartic; d++) PetscCall(PetscFree((*quartic)->entry[d]));
  PetscCall(PetscFree(*quartic));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The weighted sum of the values less `base`. */
static double Apply(const Weights *weights, const double *atNode, ptrdiff_t stride, double base)
{
  double sum = 0;

  for (int n = 0; n < weights->count; n++)
    sum += weights->weight[n] * (atNode[(weights->offset + n) * stride] - base);
  return sum;
}

static const Entry *EntryOf(const Balance *balance, int d, ptrdiff_t node)
{
  return &balance->quartic->entry[d][PaddedIndex(PaddingOf(balance), node, d)];
}

double QuarticValue(const Balance *balance, int d, PetscInt i, const double *atNode)
{
  return *atNode + Apply(&balance->quartic->entry[d][i].value, atNode,
                         PaddingOf(balance)->stride[d], *atNode);
}

/* A flow is damped as by third-order upwinding, as far as diffusion does not do that. */
static double FaceFlux(const Balance *balance, int d, ptrdiff_t p, const double v[])
{
  const Entry    *entry = EntryOf(balance, d, p);
  const ptrdiff_t s = PaddingOf(balance)->stride[d];
  double          flux = -balance->conductance[d][p] * Apply(&entry->slope, v + p, s, v[p]);

  if (HasTensor(balance))
    flux -= balance->area[d][p] * Apply(&entry->value, balance->shared->turned + p, s, 0);
  if (!balance->flow[d]) return flux;
  const double flow = balance->flow[d][p],
               drift = flow - (balance->velocity[d] ? balance->velocity[d][p] : 0);
  const double added = balance->fitted[d][p] + fabs(flow) / 2 - balance->conductance[d][p];
  return flux + drift * Apply(&entry->value, v + p, s, 0) +
         added / 6 * Apply(&entry->roughness, v + p, s, v[p]);
}

static PetscErrorCode AddVelocity(const Balance *balance, int d, const double v[])
{
  const Padding  *padding = PaddingOf(balance);
  const ptrdiff_t s = padding->stride[d];
  double         *carried = balance->shared->flux; /* v du/dx at the faces */

  PetscFunctionBegin;
  for (PetscInt point = 0; point < padding->grid->points; point++) {
    const ptrdiff_t p = padding->node[point];
    const double    area = balance->area[d][p];

    carried[p] = area == 0
                     ? 0
                     : balance->velocity[d][p] / area *
                           Apply(&EntryOf(balance, d, p)->slope, v + p, s, v[p]) /
                           FaceLength(&balance->shared->mesh, d, PaddedIndex(padding, p, d), 0);
  }
  PetscCall(PaddingExchange(padding, carried));
  for (PetscInt point = 0; point < padding->grid->points; point++) {
    const ptrdiff_t p = padding->node[point];

    balance->shared->net[p] -=
        balance->volume[p] * Apply(&EntryOf(balance, d, p)->middle, carried + p, s, 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The places of the sides' fluxes stay zero: the links add those. */
PetscErrorCode QuarticAddFaces(const Balance *balance, const double v[])
{
  const Padding *padding = PaddingOf(balance);
  const Grid    *grid = padding->grid;
  const Shared  *shared = balance->shared;

  PetscFunctionBegin;
  for (int d = 0; d < grid->dim && HasTensor(balance); d++)
    for (const ptrdiff_t *p = padding->node; p < padding->node + grid->points; p++)
      shared->gradient[d][*p] =
          Apply(&EntryOf(balance, d, *p)->gradient, v + *p, padding->stride[d], v[*p]);
  for (int d = 0; d < grid->dim; d++) {
    if (HasTensor(balance)) PetscCall(TurnGradient(balance, d));
    PetscCall(PetscArrayzero(shared->flux, padding->size));
    for (const ptrdiff_t *p = padding->node; p < padding->node + grid->points; p++)
      if (balance->area[d][*p] > 0) shared->flux[*p] = FaceFlux(balance, d, *p, v);
    PetscCall(PaddingExchange(padding, shared->flux));
    for (const ptrdiff_t *p = padding->node; p < padding->node + grid->points; p++)
      shared->net[*p] -=
          Apply(&EntryOf(balance, d, *p)->divergence, shared->flux + *p, padding->stride[d], 0);
    if (balance->velocity[d]) PetscCall(AddVelocity(balance, d, v));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void QuarticAddLink(const Balance *balance, const Link *link, int side, double inflow)
{
  const int d = side / 2, inward = InwardStep(side % 2);

  for (int n = 0; n < LEAST_ROWS; n++) {
    const ptrdiff_t node = link->node + n * inward * PaddingOf(balance)->stride[d];

    balance->shared->net[node] -= inward * inflow * EntryOf(balance, d, node)->ofSide[side % 2];
  }
}

double QuarticWeight(const Balance *balance, ptrdiff_t node)
{
  double weight = 1;

  for (int d = 0; d < AXES && balance->quartic; d++)
    if (balance->quartic->entry[d]) weight *= EntryOf(balance, d, node)->conserved;
  return weight;
}
