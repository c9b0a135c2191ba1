#include "solver/scan.h"
#include "grid/face.h"
#include <float.h>

/* The greatest over a datum's places: its distance from the quintic, the integral of that, its
   change and its size; and whether it was NaN or Inf. */
enum {
  MISS,
  MISSED_AREA,
  CHANGE,
  SIZE,
  BROKEN,
  FINDINGS
};

/* Samples for each shortest event, so that one falls well inside it, and in any window. */
static const double perEvent = 1.1, fewestSamples = JET - 1;

/* As a share of a datum, and of the time, a difference that is round-off. */
static const double noise = 1e3 * DBL_EPSILON, sameTime = 16 * DBL_EPSILON;

/* As a share of the shortest event, a time that may be left out. */
static const double instant = 1e-5;

/* ---- The data and its places ---- */

/* Whether a point is on an even lattice of about `nodes` nodes over the grid, or over one side. */
static bool IsLookout(const Grid *grid, PetscInt point, int side, double nodes)
{
  const double perAxis = floor(pow(nodes, 1.0 / PetscMax(1, (int)grid->dim - (side >= 0))) + 1e-9);
  PetscInt     index[AXES];

  NodeIndices(grid, point, index);
  for (int d = 0; d < grid->dim; d++) {
    const PetscInt count = grid->axis[d].line.count;
    const PetscInt stride = (PetscInt)fmax(1, ceil((double)count / fmax(perAxis, 1)));

    if (side >= 0 && d == side / 2) continue;
    if ((index[d] - count / 2) % stride) return false;
  }
  return true;
}

static PetscErrorCode PlaceOnNodes(const Gauge *gauge, int side, double nodes, Datum *datum)
{
  const Grid    *grid = gauge->scheme->grid;
  const Axis    *axis = &grid->axis[PetscMax(side, 0) / 2];
  const PetscInt candidates = side < 0 ? grid->points : AxisOwnsEnd(axis, side % 2) * axis->lines;
  const PetscInt room = (PetscInt)fmin(candidates, fmax(nodes, 1) + 1);

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(room, &datum->site, room, &datum->point));
  for (PetscInt c = 0; c < candidates; c++) {
    const PetscInt point = side < 0 ? c : FacePoint(axis, side % 2, c);
    PetscInt       index[AXES];

    if (!IsInside(gauge, point, datum->field) || !IsLookout(grid, point, side, nodes)) continue;
    NodeIndices(grid, point, index);
    datum->site[datum->count] = NodeSite(grid, index);
    datum->point[datum->count++] = point;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A number in [0, 1) that is spread evenly over the sites, whichever rank has them. */
static double Lot(const Grid *grid, const Site *site)
{
  static const double irrational[AXES] = {7548.776662466927, 5698.402909980532, 4301.597090019468};
  double              sum = 0;

  for (int d = 0; d < grid->dim; d++)
    sum += irrational[d] * (site->x[d] - grid->axis[d].line.start) / grid->axis[d].line.length;
  return sum - floor(sum);
}

static PetscErrorCode PlaceOnCurve(const Equation *equation, double nodes, Datum *datum)
{
  const Places *curve = &equation->curve->places;
  double        total = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < curve->count; i++) total += !IsOnBox(&curve->site[i]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_DOUBLE, MPI_SUM, equation->grid->comm));
  PetscCall(PetscMalloc2(curve->count, &datum->site, curve->count, &datum->point));
  for (PetscInt i = 0; i < curve->count; i++) {
    if (IsOnBox(&curve->site[i]) || Lot(equation->grid, &curve->site[i]) * total >= nodes) continue;
    datum->site[datum->count] = curve->site[i];
    datum->point[datum->count++] = -1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ctx is the Equation. */
static PetscErrorCode Sources(PetscInt n, PetscReal t, const PetscReal *const x[],
                              const PetscScalar u[], PetscScalar value[], void *ctx)
{
  for (PetscInt i = 0; i < n; i++) value[i] = 0;
  return AddPointwiseAt((const Equation *)ctx, n, t, x, u, value);
}

/* The function in a slot, and what to call it. The first slots are the sides'. */
static Coefficient DatumIn(const Equation *equation, int slot, const char **name)
{
  const Structure *structure = &equation->structure;
  const int        own = slot - CURVED_SIDE - 1, d = (own - 2) % AXES;

  *name = own < 0   ? "the data on side "
          : own < 2 ? "the source"
          : own < 5 ? "the velocity"
          : own < 8 ? "the drift"
                    : "the diffusivity";
  if (own < 0) {
    const Boundary *boundary = &equation->field->boundary[slot];
    const bool      counts = slot == CURVED_SIDE
                                 ? equation->curve && equation->problem->levelSet.function
                                 : slot < 2 * equation->grid->dim;

    if (!counts) return (Coefficient){0};
    return boundary->flux.function ? boundary->flux
                                   : PointCoefficient(&boundary->data, MOLT_DEPENDS_ON_T);
  }
  if (own == 0)
    return PointCoefficient(&structure->forcing,
                            equation->field->steadyForcing ? 0 : MOLT_DEPENDS_ON_T);
  if (own == 1 && !HasPointwiseTerms(equation)) return (Coefficient){0};
  if (own == 1)
    return (Coefficient){
        .function = Sources, .ctx = (void *)equation, .dependsOn = MOLT_DEPENDS_ON_T};
  if (own < 8) return (own < 5 ? structure->carrier : structure->drift)[d];
  if (own > 8 && !structure->anisotropic) return (Coefficient){0};
  return structure->tensor[d][own < 11 ? d : (d + 1) % AXES];
}

/* With no limit on the nodes, it takes the data that is steady too. */
PetscErrorCode ScanSetUp(Scan *scan, Gauge *gauge, Lookouts lookouts)
{
  const Scheme  *scheme = gauge->scheme;
  const PetscInt most = MOST_DATA * scheme->grid->dof;

  PetscFunctionBegin;
  scan->gauge = gauge;
  PetscCall(PetscCalloc2(most, &scan->datum, most * FINDINGS, &scan->findings));
  for (PetscInt n = 0; n < most; n++) {
    const Equation   *equation = &scheme->equations[n / MOST_DATA];
    const int         slot = (int)(n % MOST_DATA), side = slot <= CURVED_SIDE ? slot : -1;
    const char       *name;
    const Coefficient function = DatumIn(equation, slot, &name);

    if (!function.function || !(function.dependsOn & MOLT_DEPENDS_ON_T || isinf(lookouts.inside)))
      continue;
    Datum *datum = &scan->datum[scan->data++];
    *datum = (Datum){.field = equation->index,
                     .slot = slot,
                     .pins = side >= 0 && IsDirichletCondition(&equation->field->boundary[side]),
                     .function = function};
    PetscCall(PetscSNPrintf(datum->name, sizeof datum->name, "%s%s", name,
                            side < 0 ? "" : SideName(side)));
    if (side == CURVED_SIDE) PetscCall(PlaceOnCurve(equation, 4 * lookouts.onSide, datum));
    else PetscCall(PlaceOnNodes(gauge, side, side < 0 ? lookouts.inside : lookouts.onSide, datum));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ScanReset(Scan *scan)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < scan->data; i++)
    PetscCall(PetscFree2(scan->datum[i].site, scan->datum[i].point));
  PetscCall(PetscFree2(scan->datum, scan->findings));
  *scan = (Scan){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Sampling ---- */

/* On a curve, each field stands at its mean. */
static void GatherState(const Gauge *gauge, const PetscInt point[], PetscInt count,
                        const double u[])
{
  const PetscInt dof = gauge->scheme->grid->dof;

  for (PetscInt i = 0; i < count; i++)
    for (PetscInt f = 0; f < dof; f++)
      gauge->state[i * dof + f] =
          point[i] < 0 ? gauge->extents[f].mean : u[(ptrdiff_t)point[i] * dof + f];
}

/* Lagrange's weights for the samples of a jet, at a share of the step. */
static void QuinticWeights(double share, double weights[JET])
{
  for (int k = 0; k < JET; k++) {
    double above = 1, below = 1;

    for (int j = 0; j < JET; j++)
      if (j != k) above *= share - jetTimes[j], below *= jetTimes[k] - jetTimes[j];
    weights[k] = above / below;
  }
}

static PetscErrorCode SampleBatch(const Gauge *gauge, Coefficient f, const PointBatch *batch,
                                  const Window *window, double findings[FINDINGS])
{
  const PetscInt count = batch->count;
  const double   length = window->to - window->from;
  const int      samples = (int)fmax(fewestSamples, ceil(perEvent * length / window->shortest));
  double         own[JET][POINT_BATCH], value[POINT_BATCH], weights[JET];
  double         miss[POINT_BATCH] = {0}, area[POINT_BATCH] = {0}, change[POINT_BATCH] = {0};

  PetscFunctionBegin;
  for (int k = 0; k < JET; k++)
    PetscCall(f.function(count, window->from + length * jetTimes[k], batch->x, gauge->state, own[k],
                         f.ctx));
  for (int k = 1; k < JET; k++)
    for (PetscInt i = 0; i < count; i++) {
      own[k][i] -= own[0][i];
      change[i] = PetscMax(change[i], fabs(own[k][i]));
    }
  for (int s = 0; s < samples; s++) {
    const double share = (s + 0.5) / samples;

    QuinticWeights(share, weights);
    PetscCall(
        f.function(count, window->from + length * share, batch->x, gauge->state, value, f.ctx));
    for (PetscInt i = 0; i < count; i++) {
      double off = value[i] - own[0][i];

      change[i] = PetscMax(change[i], fabs(off));
      for (int k = 1; k < JET; k++) off -= weights[k] * own[k][i];
      miss[i] = PetscMax(miss[i], fabs(off));
      area[i] += fabs(off);
    }
  }
  for (PetscInt i = 0; i < count; i++) {
    const double found[] = {miss[i], area[i] * length / samples, change[i], fabs(own[0][i])};

    if (!isfinite(area[i])) findings[BROKEN] = 1;
    else
      for (int n = MISS; n < BROKEN; n++) findings[n] = fmax(findings[n], found[n]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleData(Scan *scan, const Window *window)
{
  const double *u;

  PetscFunctionBegin;
  if (!scan->data) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(scan->findings, scan->data * FINDINGS));
  PetscCall(VecGetArrayRead(window->u, &u));
  for (PetscInt n = 0; n < scan->data; n++)
    for (PetscInt first = 0; first < scan->datum[n].count; first += POINT_BATCH) {
      const Datum *datum = &scan->datum[n];
      PointBatch   batch;

      SitePoints(datum->count - first, datum->site + first, &batch);
      GatherState(scan->gauge, datum->point + first, batch.count, u);
      PetscCall(
          SampleBatch(scan->gauge, datum->function, &batch, window, scan->findings + n * FINDINGS));
    }
  PetscCall(VecRestoreArrayRead(window->u, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, scan->findings, (int)scan->data * FINDINGS, MPI_DOUBLE,
                             MPI_MAX, scan->gauge->scheme->grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A miss counts if it is a share of the datum's change in the window, and if its integral is that
   share of the least pulse that must be found. So the window round a jump need not shrink for ever.
 */
PetscErrorCode FindMissedDatum(Scan *scan, Window window, const Datum **missed, bool *louder)
{
  PetscFunctionBegin;
  *missed = NULL;
  *louder = false;
  PetscCall(SampleData(scan, &window));
  for (PetscInt n = 0; n < scan->data; n++) {
    const Datum  *datum = &scan->datum[n];
    const double *found = scan->findings + n * FINDINGS;
    double       *amplitude = &window.fields[datum->field].amplitude[datum->slot];
    const bool    isLouder = found[CHANGE] > 2 * *amplitude;

    *amplitude = fmax(*amplitude, found[CHANGE]);
    if (found[MISS] <= fmax(window.tolerance * found[CHANGE], noise * found[SIZE]) ||
        (!window.isStrict && found[MISSED_AREA] <= window.tolerance * *amplitude * window.shortest))
      continue;
    *missed = datum;
    *louder |= isLouder;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Narrows a window that is missed to the first stretch that is missed although its halves are not.
 */
static PetscErrorCode Bisect(Scan *scan, double finest, Window *window)
{
  const Datum *missed;
  bool         louder;

  PetscFunctionBegin;
  while (window->to - window->from > finest) {
    Window half = *window;

    half.to = (window->from + window->to) / 2;
    PetscCall(FindMissedDatum(scan, half, &missed, &louder));
    if (!missed) {
      half.from = half.to, half.to = window->to;
      PetscCall(FindMissedDatum(scan, half, &missed, &louder));
    }
    if (!missed) break;
    *window = half;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only a jump or a kink is missed by windows of any length. A margin keeps the steps' own round-off
   on the right side of it. */
PetscErrorCode FindReach(Scan *scan, Window window, Reach *reach)
{
  const double start = window.from, margin = sameTime * fmax(fabs(window.from), fabs(window.to));
  const Datum *missed;
  bool         louder;

  PetscFunctionBegin;
  *reach = (Reach){window.to, window.to};
  PetscCall(FindMissedDatum(scan, window, &missed, &louder));
  if (!missed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Bisect(scan, margin, &window));
  reach->end = reach->resume = window.from > start ? window.from : (start + window.to) / 2;
  window.isStrict = true;
  PetscCall(Bisect(scan, margin, &window));
  if (window.to - window.from <= fmax(instant * window.shortest, margin))
    *reach = (Reach){window.from - start > 4 * margin ? window.from - margin : start,
                     window.to + margin};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FindBrokenDatum(Scan *scan, Window window, const Datum **broken)
{
  PetscFunctionBegin;
  *broken = NULL;
  PetscCall(SampleData(scan, &window));
  for (PetscInt n = scan->data - 1; n >= 0; n--)
    if (scan->findings[n * FINDINGS + BROKEN] != 0) *broken = &scan->datum[n];
  PetscFunctionReturn(PETSC_SUCCESS);
}
