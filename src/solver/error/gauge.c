#include "solver/error/gauge.h"
#include "terms/slope.h"
#include <float.h>

/* The bulk of a field lies within this many spreads of its mean. That takes in all of a sine, and
   little of a spike, which would otherwise set the scale long after it had gone. */
static const double bulkSpreads = 2;

/* What a few dozen stages leave, as a share of max |u|. A field takes a little of the others'. */
static const double roundOff = 128 * DBL_EPSILON, ofOtherFields = 1e-3;

/* The share of a jump between nodes by which a scheme that captures it is unsure of its values. */
static const double frontDoubt = 0.3;

PetscErrorCode GaugeSetUp(Gauge *gauge, const Scheme *scheme)
{
  const PetscInt  dof = scheme->grid->dof;
  const ptrdiff_t size = (ptrdiff_t)scheme->grid->points * dof;
  double         *mask;

  PetscFunctionBegin;
  gauge->scheme = scheme;
  PetscCall(PetscCalloc5(dof, &gauge->extents, dof, &gauge->gaps, dof, &gauge->otherGaps, 2 * dof,
                         &gauge->sums, POINT_BATCH * dof, &gauge->state));
  if (!scheme->problem->levelSet.function) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(size, &gauge->inside));
  PetscCall(PetscMalloc1(size, &mask));
  for (ptrdiff_t i = 0; i < size; i++) mask[i] = 1;
  scheme->form->mask(scheme, mask);
  for (ptrdiff_t i = 0; i < size; i++) gauge->inside[i] = mask[i] != 0;
  PetscCall(PetscFree(mask));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GaugeReset(Gauge *gauge)
{
  PetscFunctionBegin;
  PetscCall(PetscFree5(gauge->extents, gauge->gaps, gauge->otherGaps, gauge->sums, gauge->state));
  PetscCall(PetscFree(gauge->inside));
  PetscCall(PetscFree(gauge->padded));
  PetscCall(PaddingReset(&gauge->padding));
  gauge->scheme = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mean of a sum over the domain's nodes. */
static PetscErrorCode Average(const Grid *grid, double sum, PetscInt count, double *mean)
{
  double sums[] = {sum, (double)count};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, grid->comm));
  *mean = sums[0] / sums[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureExtent(const Gauge *gauge, View u, PetscInt field, Extent *extent)
{
  const Grid *grid = gauge->scheme->grid;
  Range       range = {INFINITY, -INFINITY};
  double      sum = 0;
  PetscInt    count = 0;

  PetscFunctionBegin;
  for (PetscInt point = 0; point < grid->points; point++) {
    const double value = u.values[point * u.stride];

    if (!IsInside(gauge, point, field)) continue;
    range = (Range){PetscMin(value, range.least), PetscMax(range.most, value)};
    sum += value;
    count++;
  }
  PetscCall(GridReduceRange(grid, &range));
  extent->range = range;
  PetscCall(Average(grid, sum, count, &extent->mean));
  const double mean = extent->mean = PetscClipInterval(extent->mean, range.least, range.most);
  sum = 0;
  for (PetscInt point = 0; point < grid->points; point++)
    if (IsInside(gauge, point, field)) sum += fabs(u.values[point * u.stride] - mean);
  PetscCall(Average(grid, sum, count, &extent->spread));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureExtents(Gauge *gauge, Vec u)
{
  const Grid   *grid = gauge->scheme->grid;
  const double *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(u, &values));
  for (PetscInt f = 0; f < grid->dof; f++)
    PetscCall(MeasureExtent(gauge, FieldView(grid, values, f), f, &gauge->extents[f]));
  PetscCall(VecRestoreArrayRead(u, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With d1 and d3 the largest first and third differences among five nodes, d3 (d3 / (d1 + d3))^2:
   of the size of a jump there, and of order h^7 where u is smooth. */
static double Roughness(const Gauge *gauge, PetscInt point)
{
  const Padding *padding = &gauge->padding;
  double         roughness = 0;

  for (int d = 0; d < padding->grid->dim; d++) {
    const Axis    *axis = &padding->grid->axis[d];
    const PetscInt i = axis->first + AxisRowOf(axis, point);
    const PetscInt centre = axis->line.periodic ? i : PetscClipInterval(i, 2, axis->line.count - 3);
    const ptrdiff_t stride = padding->stride[d];
    const double   *u = gauge->padded + padding->node[point] + (centre - i - 2) * stride;
    double          step[4], first = 0;

    for (int j = 0; j < 4; j++) {
      step[j] = u[(j + 1) * stride] - u[j * stride];
      first = PetscMax(first, fabs(step[j]));
    }
    const double third =
        PetscMax(fabs(step[0] - 2 * step[1] + step[2]), fabs(step[1] - 2 * step[2] + step[3]));
    if (third > 0) roughness = PetscMax(roughness, third * PetscSqr(third / (first + third)));
  }
  return roughness;
}

/* Outside the domain both are zero. */
static PetscErrorCode MeasureGap(const Gauge *gauge, View u, View other, bool forgives, Gap *gap)
{
  const Grid *grid = gauge->scheme->grid;
  double      most = 0, sum = 0, net = 0;

  PetscFunctionBegin;
  for (PetscInt point = 0; point < grid->points; point++) {
    const double difference = u.values[point * u.stride] - other.values[point * other.stride];
    double       distance = fabs(difference);

    net += difference;
    sum += distance;
    if (forgives && distance > most) distance -= frontDoubt * Roughness(gauge, point);
    most = PetscMax(most, distance);
  }
  PetscCallMPI(MPI_Allreduce(&most, &gap->most, 1, MPI_DOUBLE, MPI_MAX, grid->comm));
  PetscCall(Average(grid, sum, grid->points, &gap->mean));
  PetscCall(Average(grid, net, grid->points, &net));
  gap->bias = fabs(net);
  if (!isfinite(gap->mean)) *gap = (Gap){INFINITY, INFINITY, INFINITY};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only a nonlinear flow or diffusion keeps a front as narrow as the grid, and the error there from
   adding up. */
static bool SharpensFronts(const Equation *equation)
{
  const Structure *structure = &equation->structure;
  bool             sharpens = structure->speedFromState || structure->potential.function;

  for (int d = 0; d < equation->grid->dim; d++) {
    if (equation->grid->axis[d].line.count < 5) return false;
    sharpens |= (structure->tensor[d][d].dependsOn & MOLT_DEPENDS_ON_U) != 0;
  }
  return sharpens;
}

static PetscErrorCode FillPadded(Gauge *gauge, View u)
{
  PetscFunctionBegin;
  if (!gauge->padded) {
    PetscCall(PaddingSetUp(&gauge->padding, gauge->scheme->grid, 4));
    PetscCall(PetscCalloc1(gauge->padding.size, &gauge->padded));
  }
  PetscCall(PaddingFill(&gauge->padding, u, gauge->padded));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(Gauge *gauge, Vec u, Vec other, bool mayForgive, Gap gaps[])
{
  const Grid   *grid = gauge->scheme->grid;
  const double *values, *others;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(u, &values));
  PetscCall(VecGetArrayRead(other, &others));
  for (PetscInt f = 0; f < grid->dof; f++) {
    const bool forgives = mayForgive && SharpensFronts(&gauge->scheme->equations[f]);
    const View own = FieldView(grid, values, f);

    PetscCall(MeasureGap(gauge, own, FieldView(grid, others, f), false, &gaps[f]));
    const double whole = gaps[f].most;
    if (forgives) PetscCall(FillPadded(gauge, own));
    if (forgives) PetscCall(MeasureGap(gauge, own, FieldView(grid, others, f), true, &gaps[f]));
    if (mayForgive) gauge->atFront = (f == 0 || gauge->atFront) && gaps[f].most < whole / 2;
  }
  PetscCall(VecRestoreArrayRead(other, &others));
  PetscCall(VecRestoreArrayRead(u, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureGaps(Gauge *gauge, Vec u, Vec other, Gap gaps[])
{
  return Compare(gauge, u, other, false, gaps);
}

PetscErrorCode MeasureErrors(Gauge *gauge, Vec u, Vec other, Gap gaps[])
{
  return Compare(gauge, u, other, true, gaps);
}

/* slopes[i] = d(the equation's sources) / d(field `by`), at a batch of points. */
static PetscErrorCode DifferenceSources(Gauge *gauge, const Equation *equation, PetscInt by,
                                        const PointBatch *batch, double time, const double u[],
                                        double slopes[])
{
  const PetscInt dof = gauge->scheme->grid->dof, count = batch->count;
  const double   size = Largest(gauge->extents[by].range);
  double         base[POINT_BATCH] = {0};

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(slopes, count));
  if (!HasPointwiseTerms(equation)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArraycpy(gauge->state, u, count * dof));
  for (PetscInt i = by; i < count * dof; i += dof) {
    const double step = DifferenceStepAt(u[i], size);

    gauge->state[i] += u[i] > gauge->extents[by].mean ? -step : step;
  }
  PetscCall(AddPointwiseAt(equation, count, time, batch->x, u, base));
  PetscCall(AddPointwiseAt(equation, count, time, batch->x, gauge->state, slopes));
  for (PetscInt i = 0; i < count; i++)
    slopes[i] = (slopes[i] - base[i]) / (gauge->state[i * dof + by] - u[i * dof + by]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Raises most[0] to each |J_ff| and sqrt |J_fg J_gf|, which have no units but time's, and most[1]
   to each J_ff. A wave's source is the rate of its rate. */
static PetscErrorCode RaiseRates(Gauge *gauge, PetscInt first, double time, const double u[],
                                 double most[2])
{
  const Scheme *scheme = gauge->scheme;
  PointBatch    batch;
  double        there[POINT_BATCH], back[POINT_BATCH];

  PetscFunctionBegin;
  GridPoints(scheme->grid, first, &batch);
  for (PetscInt f = 0; f < scheme->grid->dof; f++)
    for (PetscInt g = 0; g <= f; g++) {
      const Equation *equation = &scheme->equations[f];

      PetscCall(DifferenceSources(gauge, equation, g, &batch, time, u, there));
      if (g < f)
        PetscCall(DifferenceSources(gauge, &scheme->equations[g], f, &batch, time, u, back));
      for (PetscInt i = 0; i < batch.count; i++) {
        const double square = there[i] * (g < f ? back[i] : IsWave(equation) ? 1 : there[i]);

        if (!IsInside(gauge, first + i, f) || !isfinite(square)) continue;
        most[0] = fmax(most[0], sqrt(fabs(square)));
        if (g == f) most[1] = fmax(most[1], there[i]);
      }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureSourceRates(Gauge *gauge, double time, Vec u, SourceRates *rates)
{
  const Grid   *grid = gauge->scheme->grid;
  const double *values;
  double        most[2] = {0, -INFINITY};
  bool          any = false;

  PetscFunctionBegin;
  *rates = (SourceRates){0, 0};
  for (PetscInt f = 0; f < grid->dof; f++) any |= HasPointwiseTerms(&gauge->scheme->equations[f]);
  if (!any) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(u, &values));
  for (PetscInt first = 0; first < grid->points; first += POINT_BATCH)
    PetscCall(RaiseRates(gauge, first, time, values + (ptrdiff_t)first * grid->dof, most));
  PetscCall(VecRestoreArrayRead(u, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, most, 2, MPI_DOUBLE, MPI_MAX, grid->comm));
  *rates = (SourceRates){most[0], grid->dof == 1 && isfinite(most[1]) ? fmax(0, -most[1]) : 0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void Remember(FieldHistory *history, const Extent *extent)
{
  const double reach = bulkSpreads * extent->spread;

  if (extent->range.most - extent->range.least >= history->foreseen) history->foreseen = 0;
  history->low = fmin(history->low, fmax(extent->range.least, extent->mean - reach));
  history->high = fmax(history->high, fmin(extent->range.most, extent->mean + reach));
}

double ScaleOf(FieldHistory history, const Extent *extent, double memory)
{
  Remember(&history, extent);
  return fmax(fmax(extent->range.most - extent->range.least, history.foreseen),
              memory * (history.high - history.low));
}

double RoundOff(const Gauge *gauge, PetscInt field, double dt)
{
  const PetscInt rateOf = gauge->scheme->equations[field].rateOf;
  double         size = Largest(gauge->extents[field].range);

  for (PetscInt f = 0; f < gauge->scheme->grid->dof; f++) {
    const double share = f == rateOf                                      ? 1 / dt
                         : gauge->scheme->equations[f].rateOf == NO_FIELD ? ofOtherFields
                                                                          : 0;

    size = fmax(size, share * Largest(gauge->extents[f].range));
  }
  return fmax(roundOff * size, DBL_MIN / DBL_EPSILON);
}
