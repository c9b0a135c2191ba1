#include "grid/shape.h"

/* What the ranks must agree on, each entry by its maximum. */
typedef struct {
  double hasNaN, hasNode, farthest[2][AXES];
} Survey;

typedef struct {
  Survey         survey;
  PetscSegBuffer outside, pins;
  Stretch       *open; /* the latest stretch */
} Census;

static PetscErrorCode CountNode(Shape *shape, Census *census, PetscInt point, const Site *site,
                                double level)
{
  Survey   *survey = &census->survey;
  PetscInt *pin;

  PetscFunctionBegin;
  if (isnan(level)) survey->hasNaN = 1;
  if (!(level < 0)) {
    if (!census->open || census->open->first + census->open->count < point) {
      PetscCall(PetscSegBufferGet(census->outside, 1, &census->open));
      *census->open = (Stretch){.first = point};
      shape->stretches++;
    }
    census->open->count++;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (int d = 0; d < AXES; d++) {
    survey->farthest[LOW][d] = PetscMax(survey->farthest[LOW][d], -site->x[d]);
    survey->farthest[HIGH][d] = PetscMax(survey->farthest[HIGH][d], site->x[d]);
  }
  if (IsOnBox(site)) {
    PetscCall(PetscSegBufferGet(census->pins, 1, &pin));
    *pin = point;
    shape->pins++;
  } else survey->hasNode = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountNodes(Shape *shape, Survey *survey)
{
  const Grid *grid = shape->grid;
  Census      census = {0};

  PetscFunctionBegin;
  for (int d = 0; d < AXES; d++)
    census.survey.farthest[LOW][d] = census.survey.farthest[HIGH][d] = -INFINITY;
  PetscCall(PetscSegBufferCreate(sizeof(Stretch), POINT_BATCH, &census.outside));
  PetscCall(PetscSegBufferCreate(sizeof(PetscInt), POINT_BATCH, &census.pins));
  for (PetscInt first = 0; first < grid->points; first += POINT_BATCH) {
    const PetscInt count = PetscMin(POINT_BATCH, grid->points - first);
    PetscInt       index[AXES];
    Site           sites[POINT_BATCH];
    double         levels[POINT_BATCH];

    for (PetscInt i = 0; i < count; i++) {
      NodeIndices(grid, first + i, index);
      sites[i] = NodeSite(grid, index);
    }
    PetscCall(LevelSetAt(shape->levelSet, count, sites, levels));
    for (PetscInt i = 0; i < count; i++)
      PetscCall(CountNode(shape, &census, first + i, &sites[i], levels[i]));
  }
  PetscCall(PetscSegBufferExtractAlloc(census.outside, &shape->outside));
  PetscCall(PetscSegBufferExtractAlloc(census.pins, &shape->pin));
  PetscCall(PetscSegBufferDestroy(&census.outside));
  PetscCall(PetscSegBufferDestroy(&census.pins));
  PetscCallMPI(MPI_Allreduce(&census.survey, survey, sizeof(Survey) / sizeof(double), MPI_DOUBLE,
                             MPI_MAX, grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double WidestCell(const Line *line)
{
  double widest = 0;

  for (PetscInt i = 1; i < line->count; i++) widest = fmax(widest, LineDistance(line, i - 1, i));
  return widest;
}

PetscErrorCode ShapeSetUp(Shape *shape, Grid *grid, LevelSet levelSet)
{
  Survey survey;

  PetscFunctionBegin;
  shape->grid = grid;
  shape->levelSet = levelSet;
  for (const Axis *axis = grid->axis; axis < grid->axis + grid->dim; axis++)
    PetscCheck(axis->line.count >= STENCIL, grid->comm, PETSC_ERR_ARG_SIZ,
               "The grid is too small for the stencil: the %c axis has %" PetscInt_FMT
               " points and needs at least %d",
               axis->name, axis->line.count, STENCIL);
  PetscCall(CountNodes(shape, &survey));
  PetscCheck(survey.hasNaN == 0, grid->comm, PETSC_ERR_FP,
             "The geometry's level set is NaN at some nodes: it needs a sign in the whole box");
  PetscCheck(survey.hasNode > 0, grid->comm, PETSC_ERR_ARG_WRONG,
             "The geometry is empty: its level set is not negative at any node inside the box");
  for (int d = 0; d < AXES; d++) {
    shape->extent = fmax(shape->extent, survey.farthest[LOW][d] + survey.farthest[HIGH][d]);
    if (d < grid->dim) {
      shape->widestCell[d] = WidestCell(&grid->axis[d].line);
      PetscCall(CutsSetUp(&shape->cuts[d], grid, d, levelSet));
      PetscCall(BandMoverSetUp(&shape->mover[d], &shape->cuts[d]));
    }
    shape->firstEnd[d + 1] = shape->firstEnd[d] + 2 * shape->cuts[d].count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShapeReset(Shape *shape)
{
  PetscFunctionBegin;
  for (int d = 0; d < AXES; d++) {
    PetscCall(BandMoverReset(&shape->mover[d]));
    PetscCall(CutsReset(&shape->cuts[d]));
  }
  PetscCall(PetscFree(shape->outside));
  PetscCall(PetscFree(shape->pin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ShapeZeroOutside(const Shape *shape, double array[])
{
  const size_t dof = shape->grid->dof;

  for (PetscInt s = 0; s < shape->stretches; s++)
    memset(array + shape->outside[s].first * dof, 0, shape->outside[s].count * dof * sizeof *array);
}
