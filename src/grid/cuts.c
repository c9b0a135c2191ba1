#include "grid/cuts.h"

/* Strided lines are loaded several tiles at a time, as long as every rank gets two bands. */
static PetscErrorCode MakeBands(Cuts *cuts)
{
  const Axis    *axis = cuts->axis;
  const PetscInt share = axis->lines / LANES / axis->size / 2;
  const PetscInt lines =
      LANES * (axis->inner > 1 ? PetscClipInterval(share, 1, MAX_BAND_TILES) : 1);

  PetscFunctionBegin;
  cuts->bands = (axis->lines + lines - 1) / lines;
  PetscCall(PetscCalloc1(cuts->bands, &cuts->band));
  for (PetscInt b = 0; b < cuts->bands; b++) {
    Band *band = &cuts->band[b];

    band->firstLine = b * lines;
    band->lines = (int)PetscMin(lines, axis->lines - band->firstLine);
    band->tiles = (band->lines + LANES - 1) / LANES;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sites and the level set's values along one whole line. */
typedef struct {
  Site   *node;
  double *level;
} Scan;

/* Until LocateEnds(), an end inside the box stands at the first node outside the shape. */
static PetscErrorCode ScanLine(Cuts *cuts, LevelSet levelSet, PetscInt line, Scan scan,
                               PetscSegBuffer found)
{
  const PetscInt last = cuts->axis->line.count - 1;
  PetscInt       index[AXES];

  PetscFunctionBegin;
  NodeIndices(cuts->grid, AxisPoint(cuts->axis, line, 0), index);
  for (PetscInt i = 0; i <= last; i++) {
    index[cuts->direction] = i;
    scan.node[i] = NodeSite(cuts->grid, index);
  }
  if (IsOnBox(&scan.node[1])) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LevelSetAt(levelSet, last + 1, scan.node, scan.level));
  for (PetscInt i = 1; i < last; i++) {
    const PetscInt first = i;
    Cut           *cut;

    while (i < last && scan.level[i] < 0) i++;
    if (i == first) continue;
    PetscCall(PetscSegBufferGet(found, 1, &cut));
    *cut = (Cut){.segment = {.first = first, .points = i - first, .cut = {1, 1}},
                 .lane = (int)(line % LANES),
                 .end = {scan.node[first - 1], scan.node[i]}};
    if (scan.level[first - 1] >= 0) cut->end[LOW].side = CURVED_SIDE;
    if (scan.level[i] >= 0) cut->end[HIGH].side = CURVED_SIDE;
    cuts->count++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ScanBands(Cuts *cuts, LevelSet levelSet)
{
  const PetscInt points = cuts->axis->line.count;
  PetscSegBuffer found;
  Scan           scan;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(points, &scan.node, points, &scan.level));
  PetscCall(PetscSegBufferCreate(sizeof(Cut), POINT_BATCH, &found));
  FOR_EACH_BAND_OF (b, cuts, cuts->axis->rank) {
    Band *band = &cuts->band[b];

    band->firstSegment[0] = cuts->count;
    for (int l = 0; l < band->lines; l++) {
      PetscCall(ScanLine(cuts, levelSet, band->firstLine + l, scan, found));
      band->firstSegment[l / LANES + 1] = cuts->count;
    }
  }
  PetscCall(PetscSegBufferExtractAlloc(found, &cuts->cut));
  PetscCall(PetscSegBufferDestroy(&found));
  PetscCall(PetscFree2(scan.node, scan.level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LocateEnds(const Cuts *cuts, LevelSet levelSet, int end)
{
  PetscFunctionBegin;
  for (PetscInt next = 0; next < cuts->count;) {
    Site   inner[POINT_BATCH], outer[POINT_BATCH];
    Cut   *cut[POINT_BATCH];
    double share[POINT_BATCH];
    int    count = 0;

    for (; next < cuts->count && count < POINT_BATCH; next++) {
      const Segment *segment = &cuts->cut[next].segment;

      if (IsOnBox(&cuts->cut[next].end[end])) continue;
      cut[count] = &cuts->cut[next];
      inner[count] = outer[count] = cut[count]->end[end];
      inner[count++].x[cuts->direction] =
          LinePoint(&cuts->axis->line, segment->first + (end == LOW ? 0 : segment->points - 1));
    }
    PetscCall(LevelSetCrossings(levelSet, cuts->direction, count, inner, outer, share));
    for (int i = 0; i < count; i++) {
      cut[i]->end[end] = outer[i];
      cut[i]->segment.cut[end] = share[i];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank on the lines needs each band's span, in order to send its piece. */
static PetscErrorCode ShareSpans(const Cuts *cuts)
{
  const PetscInt points = cuts->axis->line.count;
  PetscInt      *extent; /* how far the segments go toward each end, from the other one */

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(2 * cuts->bands, &extent));
  FOR_EACH_BAND_OF (b, cuts, cuts->axis->rank) {
    const Band *band = &cuts->band[b];

    for (PetscInt s = band->firstSegment[0]; s < band->firstSegment[band->tiles]; s++) {
      const Segment *segment = &cuts->cut[s].segment;

      extent[2 * b + LOW] = PetscMax(extent[2 * b + LOW], points - segment->first);
      extent[2 * b + HIGH] = PetscMax(extent[2 * b + HIGH], segment->first + segment->points);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extent, (int)(2 * cuts->bands), MPIU_INT, MPI_MAX,
                             cuts->axis->comm));
  for (PetscInt b = 0; b < cuts->bands; b++) {
    cuts->band[b].first = points - extent[2 * b + LOW];
    cuts->band[b].rows = PetscMax(extent[2 * b + HIGH] - cuts->band[b].first, 0);
  }
  PetscCall(PetscFree(extent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CutsSetUp(Cuts *cuts, Grid *grid, int direction, LevelSet levelSet)
{
  PetscFunctionBegin;
  cuts->grid = grid;
  cuts->axis = &grid->axis[direction];
  cuts->direction = direction;
  PetscCall(MakeBands(cuts));
  PetscCall(ScanBands(cuts, levelSet));
  for (int end = LOW; end <= HIGH; end++) PetscCall(LocateEnds(cuts, levelSet, end));
  PetscCall(ShareSpans(cuts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CutsReset(Cuts *cuts)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(cuts->band));
  PetscCall(PetscFree(cuts->cut));
  PetscFunctionReturn(PETSC_SUCCESS);
}
