/* A field's cells, faces and links. Behind a Dirichlet curve the nodes in the shape keep whole
   cells, and a link takes the place of each face that leads out. Behind any other, the curve cuts
   the cells, and each that it cuts has a link. */
#include "forms/residual/balance.h"

/* A node nearer to a Dirichlet curve than this share of a cell is taken to be that far from it. */
static const double leastDistance = 1e-6;

typedef struct {
  Link link;
  Site site;
} Entry;

typedef struct {
  Balance       *balance;
  PetscSegBuffer entries[CURVED_SIDE + 1];
  int            isNaN;
} Builder;

static PetscErrorCode Allocate(ptrdiff_t size, int *count, double *list[], double **array)
{
  PetscFunctionBegin;
  if (*array) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(*count < MOST_ARRAYS, PETSC_COMM_SELF, PETSC_ERR_PLIB, "No room for another array");
  PetscCall(PetscCalloc1(size, array));
  list[(*count)++] = *array;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NewArray(Balance *balance, double **array)
{
  return Allocate(PaddingOf(balance)->size, &balance->arrays, balance->array, array);
}

PetscErrorCode NewSharedArray(Shared *shared, double **array)
{
  return Allocate(shared->mesh.padding.size, &shared->arrays, shared->array, array);
}

static PetscErrorCode AddLink(Builder *builder, PetscInt point, Link link, Site site)
{
  const Grid *grid = builder->balance->equation->grid;
  Entry      *entry;

  PetscFunctionBegin;
  link.point = point;
  link.node = PaddingOf(builder->balance)->node[point];
  for (int d = 0; d < AXES; d++) {
    site.x[d] = Wrapped(&grid->axis[d].line, site.x[d]);
    if (fabs(link.normal[d]) > fabs(link.normal[link.axis])) link.axis = d;
  }
  PetscCall(PetscSegBufferGet(builder->entries[site.side], 1, &entry));
  *entry = (Entry){link, site};
  builder->balance->links++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Site SiteOf(const Cell *cell, int side)
{
  return (Site){{cell->x[0], cell->x[1], cell->x[2]}, side};
}

/* Where diffusion pins a Dirichlet side, nothing is left to enter. */
static PetscErrorCode LinkToSides(Builder *builder, PetscInt point, const Cell *cell,
                                  const Portion *portion)
{
  const Balance *balance = builder->balance;

  PetscFunctionBegin;
  for (int s = 0; s < SIDES; s++) {
    const Side *side = balance->equation->side[s];
    const int   d = s / 2, end = s % 2;

    if (!side || !cell->onSide[d][end] || (IsDirichlet(side) && side->diffuses)) continue;
    Link link = {.area = cell->area[d][end] * portion->open[d][end],
                 .spacing = 2 * cell->scale[d] * (cell->edge[d][HIGH] - cell->edge[d][LOW])};
    link.normal[d] = -InwardStep(end);
    if (link.area > 0) PetscCall(AddLink(builder, point, link, SiteOf(cell, s)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The boundary closes the cell, so its area and normal follow from the faces. */
static PetscErrorCode LinkToCut(Builder *builder, PetscInt point, const Cell *cell,
                                const Portion *portion)
{
  const Site centre = {{portion->centre[0], portion->centre[1], portion->centre[2]}, CURVED_SIDE};
  Link       link = {0};

  PetscFunctionBegin;
  for (int d = 0; d < AXES; d++) {
    link.normal[d] = (portion->open[d][LOW] - portion->open[d][HIGH]) *
                     (cell->area[d][LOW] + cell->area[d][HIGH]) / 2;
    link.area = hypot(link.area, link.normal[d]);
  }
  if (link.area == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = 0; d < AXES; d++) {
    link.normal[d] /= link.area;
    link.distance += link.normal[d] * cell->scale[d] * (centre.x[d] - cell->x[d]);
  }
  PetscCall(AddLink(builder, point, link, centre));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LinkToCrossings(Builder *builder, PetscInt point)
{
  const Mesh     *mesh = &builder->balance->shared->mesh;
  const ptrdiff_t node = mesh->padding.node[point];
  const Cell      cell = CellOf(mesh, node);
  const Site      inner = SiteOf(&cell, CURVED_SIDE);

  PetscFunctionBegin;
  for (int s = 0; s < 2 * mesh->grid->dim; s++) {
    const int d = s / 2, end = s % 2, outward = -InwardStep(end);
    Site      outer = inner;
    double    share;

    if (cell.onSide[d][end] ||
        builder->balance->volume[node + outward * mesh->padding.stride[d]] > 0)
      continue;
    const double step = 2 * (cell.edge[d][end] - cell.x[d]);
    outer.x[d] += step;
    PetscCall(LevelSetCrossings(WrappedLevelSet(mesh), d, 1, &inner, &outer, &share));
    Link link = {.area = cell.area[d][end],
                 .distance = fmax(share, leastDistance) * fabs(step) * cell.scale[d]};
    link.normal[d] = outward;
    PetscCall(AddLink(builder, point, link, outer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddCell(Builder *builder, PetscInt point, bool cuts, double level)
{
  Balance        *balance = builder->balance;
  const Mesh     *mesh = &balance->shared->mesh;
  const ptrdiff_t node = mesh->padding.node[point];
  const Cell      cell = CellOf(mesh, node);
  Portion         portion = {.volume = level < 0, .open = {{1, 1}, {1, 1}, {1, 1}}};

  PetscFunctionBegin;
  builder->isNaN |= isnan(level);
  if (cuts) PetscCall(FindPortion(mesh, &cell, &portion, &builder->isNaN));
  if (portion.volume == 0) PetscFunctionReturn(PETSC_SUCCESS);
  balance->volume[node] = portion.volume * cell.volume;
  for (int d = 0; d < mesh->grid->dim; d++)
    balance->area[d][node] = portion.open[d][HIGH] * cell.area[d][HIGH];
  PetscCall(LinkToSides(builder, point, &cell, &portion));
  if (portion.isCut) PetscCall(LinkToCut(builder, point, &cell, &portion));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddCells(Builder *builder, bool cuts)
{
  const Mesh *mesh = &builder->balance->shared->mesh;

  PetscFunctionBegin;
  for (PetscInt first = 0; first < mesh->grid->points; first += POINT_BATCH) {
    PointBatch batch;
    double     level[POINT_BATCH];

    GridPoints(mesh->grid, first, &batch);
    for (PetscInt i = 0; i < batch.count; i++) level[i] = -1;
    if (mesh->levelSet.function && !cuts)
      PetscCall(mesh->levelSet.function(batch.count, 0, batch.x, level, mesh->levelSet.ctx));
    for (PetscInt i = 0; i < batch.count; i++)
      PetscCall(AddCell(builder, first + i, cuts, level[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CloseFaces(Builder *builder, bool crosses)
{
  const Balance *balance = builder->balance;
  const Padding *padding = PaddingOf(balance);

  PetscFunctionBegin;
  PetscCall(PaddingExchange(padding, balance->volume));
  for (PetscInt point = 0; point < padding->grid->points; point++) {
    const ptrdiff_t node = padding->node[point];
    bool            atEdge = false;

    for (int d = 0; d < padding->grid->dim; d++) {
      const bool open = balance->volume[node + padding->stride[d]] > 0;

      if (!open) balance->area[d][node] = 0;
      atEdge |= !open || balance->volume[node - padding->stride[d]] == 0;
    }
    if (crosses && atEdge && balance->volume[node] > 0) PetscCall(LinkToCrossings(builder, point));
  }
  for (int d = 0; d < padding->grid->dim; d++)
    PetscCall(PaddingExchange(padding, balance->area[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The links come side by side. */
static PetscErrorCode CollectLinks(Builder *builder)
{
  Balance *balance = builder->balance;
  PetscInt next = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(balance->links, &balance->link, balance->links, &balance->site));
  for (int side = 0; side <= CURVED_SIDE; side++) {
    SegBufferCount count;
    Entry         *entry;

    PetscCall(PetscSegBufferGetSize(builder->entries[side], &count));
    PetscCall(PetscSegBufferExtractInPlace(builder->entries[side], &entry));
    for (SegBufferCount i = 0; i < count; i++, next++) {
      balance->link[next] = entry[i].link;
      balance->site[next] = entry[i].site;
    }
    PetscCall(PetscSegBufferDestroy(&builder->entries[side]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckShape(const Builder *builder)
{
  const Padding *padding = PaddingOf(builder->balance);
  MPI_Comm       comm = padding->grid->comm;
  int            found[2] = {builder->isNaN, 0};

  PetscFunctionBegin;
  for (PetscInt point = 0; point < padding->grid->points; point++)
    found[1] |= builder->balance->volume[padding->node[point]] > 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, 2, MPI_INT, MPI_MAX, comm));
  PetscCheck(!found[0], comm, PETSC_ERR_FP,
             "The geometry's level set is NaN at some nodes: it needs a sign in the whole box");
  PetscCheck(found[1], comm, PETSC_ERR_ARG_WRONG,
             "The geometry is empty: its level set is not negative at any node inside the box");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FindCells(Balance *balance)
{
  const Mesh *mesh = &balance->shared->mesh;
  const bool  curved = mesh->levelSet.function;
  const bool  dirichlet = IsDirichletCondition(&balance->equation->field->boundary[CURVED_SIDE]);
  Builder     builder = {.balance = balance};

  PetscFunctionBegin;
  PetscCall(NewArray(balance, &balance->volume));
  for (int d = 0; d < mesh->grid->dim; d++) PetscCall(NewArray(balance, &balance->area[d]));
  for (int side = 0; side <= CURVED_SIDE; side++)
    PetscCall(PetscSegBufferCreate(sizeof(Entry), POINT_BATCH, &builder.entries[side]));
  PetscCall(AddCells(&builder, curved && !dirichlet));
  PetscCall(CloseFaces(&builder, curved && dirichlet));
  PetscCall(CollectLinks(&builder));
  PetscCall(CheckShape(&builder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double ReachOf(const Balance *balance, int d, ptrdiff_t node)
{
  const Mesh  *mesh = &balance->shared->mesh;
  const double radius = LinePoint(&mesh->grid->axis[0].line, PaddedIndex(&mesh->padding, node, 0));
  double       sum = 0;

  for (int back = 0; back <= 1; back++) {
    const double area = balance->area[d][node - back * mesh->padding.stride[d]];

    if (area > 0)
      sum += area / 2 * FaceLength(mesh, d, PaddedIndex(&mesh->padding, node, d) - back, radius);
  }
  return sum;
}
