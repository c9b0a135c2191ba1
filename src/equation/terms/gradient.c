#include "equation/terms/gradient.h"

enum {
  THIN_SLABS = 32
};

typedef struct {
  const Grid         *grid;
  const Field        *field;
  View                u, rate;
  View                from[AXES][2]; /* each starts at its slab's first point */
  const GradientTerm *term;
} Visit;

/* In 2D a layer is one line, and a slab should fill its tiles. */
static PetscInt ThinLayers(const Grid *grid)
{
  const PetscInt rows = LastAxis(grid)->rows, unit = grid->dim == 2 ? LANES : 1;

  return grid->dim == 1 ? rows : PetscMin(unit * ((rows - 1) / (unit * THIN_SLABS) + 1), rows);
}

/* Two thin slabs for each axis but the last, and then two halves of a field. */
static ptrdiff_t WorkSize(const Grid *grid)
{
  const ptrdiff_t layers =
      2 * ((grid->dim - 1) * ThinLayers(grid) + (LastAxis(grid)->rows + 1) / 2);

  return layers * LastAxis(grid)->inner;
}

PetscErrorCode PlaceForRate(Molt molt, const Sum *sum, View *rate)
{
  double *work;

  PetscFunctionBegin;
  *rate = sum->view;
  if (!sum->started) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(WorkArray(molt, WorkSize(molt->grid) + sum->points, &work));
  *rate = ArrayView(work + WorkSize(molt->grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AddRate(View rate, Sum *sum)
{
  for (PetscInt i = 0; i < sum->points && sum->started; i++)
    sum->view.values[i * sum->view.stride] += rate.values[i];
  sum->started = true;
}

static PetscErrorCode Differentiate(const Visit *visit, int direction, Slab slab)
{
  PetscFunctionBegin;
  for (int from = LOW; from <= HIGH; from++) {
    const Target target = {visit->from[direction][from], 1, false};

    if (!visit->term->wants[direction][from]) continue;
    PetscCall(DerivativeApplyWithin(visit->field->flow->derivative[OF_VALUE][direction][from], slab,
                                    visit->u, target));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VisitBatch(const Visit *visit, Slab thick, Slab thin, GradientBatch *batch)
{
  const int      last = (int)visit->grid->dim - 1;
  const PetscInt layer = LastAxis(visit->grid)->inner, count = batch->points.count;
  const View     out = visit->rate;
  double         inRate[POINT_BATCH]; /* the one derivative that is kept there may have a stride */
  double         rate[POINT_BATCH];

  PetscFunctionBegin;
  for (int d = 0; d <= last; d++)
    for (int from = LOW; from <= HIGH; from++) {
      const View      view = visit->from[d][from];
      const ptrdiff_t skipped = batch->first - (d < last ? thin : thick).first * layer;

      if (!visit->term->wants[d][from]) continue;
      for (PetscInt i = 0; i < count && view.stride != 1; i++)
        inRate[i] = view.values[(skipped + i) * view.stride];
      batch->from[d][from] = view.stride == 1 ? view.values + skipped : inRate;
    }
  PetscCall(visit->term->function(batch, rate, visit->term->ctx));
  for (PetscInt i = 0; i < count && out.values; i++)
    out.values[(batch->first + i) * out.stride] = rate[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VisitThinSlab(const Visit *visit, Slab thick, Slab thin)
{
  const Grid    *grid = visit->grid;
  const PetscInt layer = LastAxis(grid)->inner, end = (thin.first + thin.layers) * layer;
  GradientBatch  batch = {0};

  PetscFunctionBegin;
  for (int d = 0; d + 1 < grid->dim; d++) PetscCall(Differentiate(visit, d, thin));
  for (batch.first = thin.first * layer; batch.first < end; batch.first += POINT_BATCH) {
    GridPoints(grid, batch.first, &batch.points);
    batch.points.count = PetscMin(batch.points.count, end - batch.first);
    PetscCall(VisitBatch(visit, thick, thin, &batch));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VisitThickSlab(const Visit *visit, Slab thick)
{
  const PetscInt layers = ThinLayers(visit->grid), end = thick.first + thick.layers;

  PetscFunctionBegin;
  PetscCall(Differentiate(visit, (int)visit->grid->dim - 1, thick));
  for (PetscInt first = thick.first; first < end; first += layers)
    PetscCall(VisitThinSlab(visit, thick, (Slab){first, PetscMin(layers, end - first)}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EvaluateGradientTerm(Molt molt, const Field *field, const GradientTerm *term, View u,
                                    View rate)
{
  const Grid    *grid = molt->grid;
  const PetscInt rows = LastAxis(grid)->rows, half = (rows + 1) / 2;
  const Operand  operand = {u, u, false};
  Visit          visit = {grid, field, u, rate, {{{NULL, 0}}}, term};
  double        *work;

  PetscFunctionBegin;
  PetscCall(WorkArray(molt, WorkSize(grid), &work));
  for (int d = 0; d < grid->dim; d++)
    for (int from = LOW; from <= HIGH; from++) {
      if (term->wants[d][from])
        PetscCall(CloseUpwind(molt, field, field->flow->derivative[OF_VALUE][d][from], operand,
                              field->values));
      visit.from[d][from] = ArrayView(work);
      work += (ptrdiff_t)(d + 1 < grid->dim ? ThinLayers(grid) : half) * LastAxis(grid)->inner;
    }
  if (rate.values) { /* the derivative from the low end then takes both halves */
    visit.from[grid->dim - 1][HIGH] = rate;
    PetscCall(VisitThickSlab(&visit, WholeSlab(grid)));
  } else {
    PetscCall(VisitThickSlab(&visit, (Slab){0, half}));
    PetscCall(VisitThickSlab(&visit, (Slab){half, rows - half}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
