/* A function of the one-sided derivatives of u, in about one field of memory. Those along the last
   axis need every layer, and are stored. The others are found a thin slab at a time. */
#include "forms/derivative/box.h"

enum {
  THIN_SLABS = 32 /* so that four of them add an eighth of a field */
};

typedef struct {
  const Grid             *grid;
  const Box              *box;
  View                    u, rate;
  View                    from[AXES][2]; /* each starts at its slab's first point */
  const GradientFunction *function;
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

static PetscErrorCode Differentiate(const Visit *visit, int direction, Slab slab)
{
  PetscFunctionBegin;
  for (int from = LOW; from <= HIGH; from++) {
    const Target target = {visit->from[direction][from], 1, false};

    if (!visit->function->wants[direction][from]) continue;
    PetscCall(DerivativeApplyWithin(visit->box->first[OF_VALUE][direction][from], slab, visit->u,
                                    target));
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

      if (!visit->function->wants[d][from]) continue;
      for (PetscInt i = 0; i < count && view.stride != 1; i++)
        inRate[i] = view.values[(skipped + i) * view.stride];
      batch->from[d][from] = view.stride == 1 ? view.values + skipped : inRate;
    }
  PetscCall(visit->function->function(batch, rate, visit->function->ctx));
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

/* The rate serves as work space too. Without one, the last axis is swept twice. */
PetscErrorCode EvaluateBoxGradient(const Evaluation *at, const GradientFunction *function,
                                   const Sum *sum, View *rate)
{
  const Box     *box = (const Box *)at->form;
  const Grid    *grid = box->grid;
  const PetscInt rows = LastAxis(grid)->rows, half = (rows + 1) / 2;
  const bool     apart = sum && sum->started;
  const Operand  operand = {.u = at->u, .v = at->u};
  double        *work;

  PetscFunctionBegin;
  PetscCall(WorkArray(at->equation->work, WorkSize(grid) + (apart ? grid->points : 0), &work));
  *rate = apart ? ArrayView(work + WorkSize(grid)) : sum ? sum->view : ArrayView(NULL);
  Visit visit = {.grid = grid, .box = box, .u = at->u, .rate = *rate, .function = function};
  for (int d = 0; d < grid->dim; d++)
    for (int from = LOW; from <= HIGH; from++) {
      if (function->wants[d][from])
        PetscCall(CloseUpwind(at, box->first[OF_VALUE][d][from], operand, at->equation->values));
      visit.from[d][from] = ArrayView(work);
      work += (ptrdiff_t)(d + 1 < grid->dim ? ThinLayers(grid) : half) * LastAxis(grid)->inner;
    }
  if (sum) { /* the derivative from the low end then takes both halves */
    visit.from[grid->dim - 1][HIGH] = *rate;
    PetscCall(VisitThickSlab(&visit, WholeSlab(grid)));
  } else {
    PetscCall(VisitThickSlab(&visit, (Slab){0, half}));
    PetscCall(VisitThickSlab(&visit, (Slab){half, rows - half}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
