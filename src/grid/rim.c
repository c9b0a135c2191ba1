#include "grid/rim.h"

/* In bins, from the box's low corner. The shift keeps the bins' faces away from the grid's lines.
 */
static double BinCoordinate(const Rim *rim, int d, double x)
{
  const Line *line = &rim->grid->axis[d].line;

  return (PetscClipInterval(x - line->start, 0, line->length) + line->finestSpacing / 2) /
         rim->spacing;
}

void RimBin(const Rim *rim, const double x[AXES], int bin[AXES])
{
  for (int d = 0; d < AXES; d++) bin[d] = d < rim->grid->dim ? (int)BinCoordinate(rim, d, x[d]) : 0;
}

int CompareBins(const int a[AXES], const int b[AXES])
{
  for (int d = AXES - 1; d >= 0; d--)
    if (a[d] != b[d]) return a[d] < b[d] ? -1 : 1;
  return 0;
}

static int CompareGroups(const RimSample *a, const RimSample *b)
{
  const int byBin = CompareBins(a->bin, b->bin);

  return byBin ? byBin : a->facing - b->facing;
}

/* A total order, so that the choice does not depend on the ranks. */
static int CompareSamples(const void *first, const void *second)
{
  const RimSample *a = (const RimSample *)first, *b = (const RimSample *)second;
  const int        byGroup = CompareGroups(a, b);

  if (byGroup) return byGroup;
  if (a->offCentre != b->offCentre) return a->offCentre < b->offCentre ? -1 : 1;
  for (int d = 0; d < AXES; d++)
    if (a->site.x[d] != b->site.x[d]) return a->site.x[d] < b->site.x[d] ? -1 : 1;
  return a->site.side - b->site.side;
}

static PetscInt Thin(PetscInt count, RimSample samples[])
{
  PetscInt kept = 0;

  if (count > 0) qsort(samples, count, sizeof *samples, CompareSamples);
  for (PetscInt i = 0; i < count; i++)
    if (!kept || CompareGroups(&samples[kept - 1], &samples[i])) samples[kept++] = samples[i];
  return kept;
}

static PetscErrorCode GatherSamples(Rim *rim, int count, const RimSample own[])
{
  MPI_Comm     comm = rim->grid->comm;
  MPI_Datatype type;
  int          ranks, *counts, *starts;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscMalloc2(ranks, &counts, ranks, &starts));
  PetscCallMPI(MPI_Allgather(&count, 1, MPI_INT, counts, 1, MPI_INT, comm));
  rim->count = 0;
  for (int r = 0; r < ranks; r++) {
    starts[r] = (int)rim->count;
    rim->count += counts[r];
  }
  PetscCall(PetscMalloc1(rim->count, &rim->sample));
  PetscCallMPI(MPI_Type_contiguous(sizeof(RimSample), MPI_BYTE, &type));
  PetscCallMPI(MPI_Type_commit(&type));
  PetscCallMPI(MPI_Allgatherv(own, count, type, rim->sample, counts, starts, type, comm));
  PetscCallMPI(MPI_Type_free(&type));
  PetscCall(PetscFree2(counts, starts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RimSetUp(Rim *rim, const Shape *shape, double spacing, bool byFacing)
{
  RimSample *own;

  PetscFunctionBegin;
  rim->grid = shape->grid;
  rim->spacing = spacing;
  PetscCall(PetscCalloc1(ShapeEnds(shape), &own));
  for (PetscInt e = 0; e < ShapeEnds(shape); e++) {
    RimSample *sample = &own[e];

    sample->site = *ShapeEnd(shape, e);
    sample->facing = byFacing ? 2 * ShapeEndAxis(shape, e) + (int)(e % 2) : 0;
    RimBin(rim, sample->site.x, sample->bin);
    for (int d = 0; d < rim->grid->dim; d++)
      sample->offCentre +=
          PetscSqr(BinCoordinate(rim, d, sample->site.x[d]) - sample->bin[d] - 0.5);
  }
  PetscCall(GatherSamples(rim, (int)Thin(ShapeEnds(shape), own), own));
  rim->count = Thin(rim->count, rim->sample);
  PetscCall(PetscFree(own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RimReset(Rim *rim)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(rim->sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first sample that is not before a bin. */
static PetscInt FirstFrom(const Rim *rim, const int bin[AXES])
{
  PetscInt low = 0, high = rim->count;

  while (low < high) {
    const PetscInt middle = low + (high - low) / 2;

    if (CompareBins(rim->sample[middle].bin, bin) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

PetscInt RimFind(const Rim *rim, const int low[AXES], const int high[AXES], PetscInt found[])
{
  PetscInt count = 0;

  for (int z = low[2]; z <= high[2]; z++)
    for (int y = low[1]; y <= high[1]; y++) {
      const int first[AXES] = {low[0], y, z}, last[AXES] = {high[0], y, z};

      for (PetscInt i = FirstFrom(rim, first);
           i < rim->count && CompareBins(rim->sample[i].bin, last) <= 0; i++)
        found[count++] = i;
    }
  return count;
}
