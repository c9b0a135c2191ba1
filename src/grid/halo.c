#include "grid/halo.h"
#include "line/fade.h"
#include "line/polynomial.h"

/* Of a fourth difference to the range of an end's points. A jump among them gives 1 or more, and a
   resolved wave far less than a tenth. */
static const double roughAbove = 0.1;

/* The lowest ghost point at one end of a rank's piece. */
static PetscInt FirstGhost(const Axis *axis, int rank, int end)
{
  return end == LOW ? axis->starts[rank] - GHOSTS : axis->starts[rank + 1];
}

/* How many edge rows a rank has at one end, and the first one's point. */
static int EdgeRows(const Axis *axis, int rank, int end, PetscInt *first)
{
  const PetscInt count = axis->line.count;

  *first = FirstGhost(axis, rank, end);
  if (axis->line.periodic || (*first >= 0 && *first + GHOSTS <= count)) return GHOSTS;
  *first = end == LOW ? 0 : count - STENCIL;
  return STENCIL;
}

/* Appends the runs of the receiver's edge rows that the sender has, if there is a list. */
static void ListRuns(const Axis *axis, int sender, int receiver, HaloRun runs[], int *count)
{
  for (int end = LOW; end <= HIGH; end++) {
    PetscInt  first, previous = -2;
    const int rows = EdgeRows(axis, receiver, end, &first);

    for (int e = 0; e < rows; e++) {
      const PetscInt point = (first + e + axis->line.count) % axis->line.count;
      const HaloRun  run = {.rank = sender == axis->rank ? receiver : sender,
                            .end = end,
                            .edgeRow = e,
                            .localRow = point - axis->starts[sender]};

      if (point < axis->starts[sender] || point >= axis->starts[sender + 1]) continue;
      if (point != previous + 1) {
        if (runs) runs[*count] = run;
        ++*count;
      }
      if (runs) runs[*count - 1].count++;
      previous = point;
    }
  }
}

static void SetGhostWeights(Halo *halo, const Line *line, int end, int points)
{
  const Axis *axis = halo->tiling->axis;
  const int   skipped = end == LOW ? 0 : STENCIL - points;
  PetscInt    first;

  halo->edgeRows[end] = EdgeRows(axis, axis->rank, end, &first);
  for (int g = 0; g < GHOSTS; g++) {
    const PetscInt ghost = FirstGhost(axis, axis->rank, end) + g;
    double         nodes[STENCIL];

    if (ghost >= first && ghost < first + halo->edgeRows[end])
      halo->weights[end][g][ghost - first] = 1;
    else {
      LineNodes(line, ghost, 1, first + skipped, points, nodes);
      DerivativeWeights(points, nodes, 0, halo->weights[end][g] + skipped);
    }
  }
}

/* The quartic through five points less the cubic through four, one point further out. */
static void SetRoughnessWeights(Halo *halo, const Line *line, int end, int first)
{
  double  nodes[STENCIL], cubic[STENCIL] = {0};
  double *weights = halo->roughness[end][first] + first;

  LineNodes(line, LineFromEnd(line, end, first - 1), InwardStep(end), LineFromEnd(line, end, first),
            STENCIL - 1, nodes);
  DerivativeWeights(STENCIL - 1, nodes, 0, weights);
  DerivativeWeights(STENCIL - 2, nodes, 0, cubic);
  for (int j = 0; j < STENCIL - 1; j++) weights[j] -= cubic[j];
}

Halo HaloAlong(Halo halo, const Line *line, int lowered)
{
  for (int end = LOW; end <= HIGH; end++) {
    SetGhostWeights(&halo, line, end,
                    lowered < 0 ? STENCIL : LineEndPoints(line, end, STENCIL - (end == lowered)));
    for (int first = 0; first < 2; first++) SetRoughnessWeights(&halo, line, end, first);
  }
  return halo;
}

PetscErrorCode HaloSetUp(Halo *halo, const Tiling *tiling, int lowered)
{
  const Axis  *axis = tiling->axis;
  const size_t edge = (size_t)STENCIL * tiling->batchTiles;
  int          sends = 0;

  PetscFunctionBegin;
  halo->tiling = tiling;
  for (int r = 0; r < axis->size; r++) ListRuns(axis, axis->rank, r, NULL, &sends);
  PetscCall(PetscMalloc2(sends, &halo->send, sends + 2 * STENCIL, &halo->requests));
  for (int r = 0; r < axis->size; r++) {
    ListRuns(axis, axis->rank, r, halo->send, &halo->sends);
    if (r != axis->rank) ListRuns(axis, r, axis->rank, halo->receive, &halo->receives);
  }
  PetscCall(RowsCreate((2 + sends) * edge + GHOSTS, &halo->storage, &halo->edge[LOW]));
  halo->edge[HIGH] = halo->edge[LOW] + edge;
  halo->ghosts = halo->edge[HIGH] + edge;
  halo->outbox = halo->ghosts + GHOSTS;
  *halo = HaloAlong(*halo, &axis->line, lowered);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HaloReset(Halo *halo)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(halo->send, halo->requests));
  PetscCall(PetscFree(halo->storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies a run of local rows; a folded line's values go to lane 0. */
static void CopyRun(const Batch *batch, int array, const HaloRun *run, Row *out)
{
  const Tiling *tiling = batch->tiling;

  if (!tiling->folded)
    for (int t = 0; t < batch->tiles; t++)
      tiling->grid->kernels->sweeps->copy(run->count, BatchArray(batch, t, array) + run->localRow,
                                          1, out + t, batch->tiles);
  else
    for (int row = 0; row < run->count; row++)
      out[row].lane[0] = *FoldedValue(batch, array, run->localRow + row);
}

static PetscErrorCode ExchangeEdges(const Halo *halo, const Batch *batch, int array)
{
  const Axis     *axis = halo->tiling->axis;
  const ptrdiff_t tiles = LineTiles(batch);
  MPI_Request    *request = halo->requests;
  Row            *outbox = halo->outbox;

  PetscFunctionBegin;
  for (const HaloRun *run = halo->receive; run < halo->receive + halo->receives; run++)
    PetscCallMPI(MPI_Irecv(halo->edge[run->end] + run->edgeRow * tiles,
                           (int)(run->count * tiles * LANES), MPI_DOUBLE, run->rank, run->end,
                           axis->comm, request++));
  for (const HaloRun *run = halo->send; run < halo->send + halo->sends; run++) {
    if (run->rank == axis->rank) {
      CopyRun(batch, array, run, halo->edge[run->end] + run->edgeRow * tiles);
      continue;
    }
    CopyRun(batch, array, run, outbox);
    PetscCallMPI(MPI_Isend(outbox, (int)(run->count * tiles * LANES), MPI_DOUBLE, run->rank,
                           run->end, axis->comm, request++));
    outbox += run->count * tiles;
  }
  if (axis->size > 1)
    PetscCallMPI(MPI_Waitall((int)(request - halo->requests), halo->requests, MPI_STATUSES_IGNORE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One tile's GHOSTS rows at an end, from the low one up. */
static void GhostsFromEdge(const Halo *halo, const Batch *batch, int end, int tile, Row *ghosts)
{
  const SweepKernels *kernels = halo->tiling->grid->kernels->sweeps;
  const Row          *edge = halo->edge[end] + tile;

  if (halo->edgeRows[end] == GHOSTS) kernels->copy(GHOSTS, edge, LineTiles(batch), ghosts, 1);
  else kernels->combine(GHOSTS, halo->weights[end], edge, LineTiles(batch), ghosts);
}

static void FillFolded(const Halo *halo, const Batch *batch, int array)
{
  for (int end = LOW; end <= HIGH; end++) {
    GhostsFromEdge(halo, batch, end, 0, halo->ghosts);
    for (int outward = 1; outward <= GHOSTS; outward++) {
      for (int slot = 0; slot < batch->slots; slot++)
        *SlotValue(batch, array, slot, end, outward) =
            slot == EndSlot(batch, 0, end)
                ? halo->ghosts[end == LOW ? GHOSTS - outward : outward - 1].lane[0]
                : *SlotValue(batch, array, slot - InwardStep(end), !end, 1 - outward);
      for (int lane = 1; lane < LANES; lane++)
        *SlotValue(batch, array, LANES + lane, end, outward) = 0;
    }
  }
}

PetscErrorCode HaloFill(const Halo *halo, const Batch *batch, int array)
{
  PetscFunctionBegin;
  PetscCall(ExchangeEdges(halo, batch, array));
  if (halo->tiling->folded) FillFolded(halo, batch, array);
  else
    for (int t = 0; t < batch->tiles; t++) {
      Row *rows = BatchArray(batch, t, array);

      GhostsFromEdge(halo, batch, LOW, t, rows - GHOSTS);
      GhostsFromEdge(halo, batch, HIGH, t, rows + BatchRows(batch, t));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 1 on smooth data, to high order, and near 0 if the edge rows have a jump. One fourth difference
   would not do: it changes sign as the jump passes. */
static double EdgeSmoothness(const Halo *halo, const Batch *batch, int end, int line, double noise)
{
  const double first = ((const double *)HaloEndRow(halo, batch, end, 0))[line];
  double       range = 0, roughness[2] = {0, 0};

  for (int j = 1; j < STENCIL; j++) {
    const double change = ((const double *)HaloEndRow(halo, batch, end, j))[line] - first;

    range = PetscMax(range, fabs(change));
    for (int n = 0; n < 2; n++) roughness[n] += halo->roughness[end][n][j] * change;
  }
  return Fade(PetscMax(fabs(roughness[0]), fabs(roughness[1])) / (roughAbove * range + noise));
}

void HaloFlattenRoughEnd(const Halo *halo, const Batch *batch, int array, int end, double noise)
{
  const Axis    *axis = halo->tiling->axis;
  const PetscInt inside = end == LOW ? axis->first : axis->line.count - axis->first - axis->rows;

  for (int l = 0; l < batch->lines && halo->edgeRows[end] == STENCIL; l++) {
    const double first = ((const double *)HaloEndRow(halo, batch, end, 0))[l];
    const double trust = EdgeSmoothness(halo, batch, end, l, noise);

    for (int outward = (int)inside + 1; outward <= GHOSTS; outward++) {
      double *ghost = SlotValue(batch, array, EndSlot(batch, l, end), end, outward);

      *ghost = first + trust * (*ghost - first);
    }
  }
}
