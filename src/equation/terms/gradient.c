#include "equation/terms/gradient.h"

enum {
  THIN_SLABS = 32
};

typedef struct {
  const Grid  *grid;
  const Field *field;
  View         u;
  View         from[AXES][2]; /* each starts at its slab's first point */
  GradientFn  *use;
  void        *ctx;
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

PetscErrorCode SpareForGradients(Molt molt, View *spare)
{
  double *work;

  PetscFunctionBegin;
  PetscCall(WorkArray(molt, WorkSize(molt->grid) + molt->grid->points, &work));
  *spare = ArrayView(work + WorkSize(molt->grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Differentiate(const Visit *visit, int direction, Slab slab)
{
  PetscFunctionBegin;
  for (int from = LOW; from <= HIGH; from++) {
    const Target target = {visit->from[direction][from], 1, false};

    PetscCall(DerivativeApplyWithin(visit->field->flow->derivative[OF_VALUE][direction][from], slab,
                                    visit->u, target));
  }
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
    for (int d = 0; d < grid->dim; d++) {
      const PetscInt skipped = batch.first - (d + 1 < grid->dim ? thin : thick).first * layer;
      const View     low = visit->from[d][LOW], high = visit->from[d][HIGH];

      for (PetscInt i = 0; i < batch.points.count; i++) {
        const double below = low.values[(skipped + i) * low.stride];
        const double above = high.values[(skipped + i) * high.stride];

        batch.mean[d][i] = (above + below) / 2;
        batch.half[d][i] = (above - below) / 2;
      }
    }
    PetscCall(visit->use(&batch, visit->ctx));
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

PetscErrorCode VisitGradients(Molt molt, const Field *field, View u, View spare, GradientFn *use,
                              void *ctx)
{
  const Grid    *grid = molt->grid;
  const PetscInt rows = LastAxis(grid)->rows, half = (rows + 1) / 2;
  const Operand  operand = {u, u, false};
  Visit          visit = {grid, field, u, {{{NULL, 0}}}, use, ctx};
  double        *work;

  PetscFunctionBegin;
  PetscCall(WorkArray(molt, WorkSize(grid), &work));
  for (int d = 0; d < grid->dim; d++)
    for (int from = LOW; from <= HIGH; from++) {
      PetscCall(CloseUpwind(molt, field, field->flow->derivative[OF_VALUE][d][from], operand,
                            field->values));
      visit.from[d][from] = ArrayView(work);
      work += (ptrdiff_t)(d + 1 < grid->dim ? ThinLayers(grid) : half) * LastAxis(grid)->inner;
    }
  if (spare.values) {
    visit.from[grid->dim - 1][HIGH] = spare;
    PetscCall(VisitThickSlab(&visit, WholeSlab(grid)));
  } else {
    PetscCall(VisitThickSlab(&visit, (Slab){0, half}));
    PetscCall(VisitThickSlab(&visit, (Slab){half, rows - half}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
