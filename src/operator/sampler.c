#include "operator/sampler.h"

enum {
  NODES_PER_RADIUS = FIT_DEGREE + 1 /* a ball centred on the boundary then fixes every degree */
};

typedef struct {
  int binsPerRadius; /* of the coarse rim */
  int cellBins;      /* along each axis */
  int fewestNodes;   /* a patch with fewer takes the fine rim; one in a corner has somewhat more */
} Density;

/* A surface has far more points than a curve, so it is sampled more thinly, in larger patches. */
static Density DensityFor(int dim)
{
  const Density densities[AXES] = {{.binsPerRadius = 6, .cellBins = 1, .fewestNodes = 0},
                                   {.binsPerRadius = 7, .cellBins = 1, .fewestNodes = 22},
                                   {.binsPerRadius = 4, .cellBins = 2, .fewestNodes = 90}};

  return densities[dim - 1];
}

double SamplerLeastRadius(const Shape *shape)
{
  double widest = 0;

  for (int d = 0; d < AXES; d++) widest = fmax(widest, shape->widestCell[d]);
  return NODES_PER_RADIUS * widest;
}

PetscErrorCode SamplerSetUp(Sampler *sampler, const Shape *shape, double radius)
{
  /* A ball much larger than the shape must still sample it well. */
  const double span = fmin(radius, fmax(shape->extent / 2, SamplerLeastRadius(shape)));
  PetscInt     most = 0;

  PetscFunctionBegin;
  PetscCall(PetscMemzero(sampler, sizeof *sampler));
  sampler->dim = (int)shape->grid->dim;
  sampler->radius = radius;
  sampler->nodeSpacing = span / NODES_PER_RADIUS;
  PetscCall(LatticeSetUp(&sampler->lattice, shape, sampler->nodeSpacing));
  for (int level = 0; level < RIM_LEVELS; level++) {
    PetscCall(RimSetUp(&sampler->rim[level], shape,
                       span / DensityFor(sampler->dim).binsPerRadius / (1 + level),
                       level == FINE_RIM));
    most = PetscMax(most, sampler->rim[level].count);
  }
  PetscCall(PetscMalloc2(most, &sampler->rimSite, most, &sampler->rimNumber));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SamplerReset(Sampler *sampler)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(sampler->rimSite, sampler->rimNumber));
  PetscCall(NeighboursReset(&sampler->nodes));
  for (int level = 0; level < RIM_LEVELS; level++) PetscCall(RimReset(&sampler->rim[level]));
  PetscCall(LatticeReset(&sampler->lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SamplerCell(const Sampler *sampler, const Site *end, int cell[AXES])
{
  RimBin(&sampler->rim[COARSE_RIM], end->x, cell);
  for (int d = 0; d < AXES; d++) cell[d] /= DensityFor(sampler->dim).cellBins;
}

/* The mean of the cell's boundary points. */
static void FindCentre(Sampler *sampler, const int cell[AXES], double centre[AXES])
{
  const Rim *rim = &sampler->rim[COARSE_RIM];
  const int  bins = DensityFor(sampler->dim).cellBins;
  int        low[AXES], high[AXES];

  for (int d = 0; d < AXES; d++) low[d] = cell[d] * bins, high[d] = low[d] + bins - 1;

  const PetscInt count = RimFind(rim, low, high, sampler->rimNumber);
  for (int d = 0; d < AXES; d++) {
    centre[d] = 0;
    for (PetscInt i = 0; i < count; i++)
      centre[d] += rim->sample[sampler->rimNumber[i]].site.x[d] / (double)count;
  }
}

static void FindRimPoints(Sampler *sampler, int level, Patch *patch)
{
  const Rim *rim = &sampler->rim[level];
  int        bound[2][AXES];

  for (int end = LOW; end <= HIGH; end++) {
    double corner[AXES];

    for (int d = 0; d < AXES; d++) corner[d] = patch->centre[d] - InwardStep(end) * patch->radius;
    RimBin(rim, corner, bound[end]);
  }

  const PetscInt inCube = RimFind(rim, bound[LOW], bound[HIGH], sampler->rimNumber);
  sampler->level = level;
  patch->rims = 0;
  patch->rim = sampler->rimSite;
  patch->rimSpacing = rim->spacing;
  for (PetscInt i = 0; i < inCube; i++) {
    const Site *site = &rim->sample[sampler->rimNumber[i]].site;

    if (SquaredDistance(site->x, patch->centre) >= PetscSqr(patch->radius)) continue;
    sampler->rimNumber[patch->rims] = level + RIM_LEVELS * sampler->rimNumber[i];
    sampler->rimSite[patch->rims++] = *site;
  }
}

PetscErrorCode SamplerPlacePatch(Sampler *sampler, const int cell[AXES], Patch *patch)
{
  PetscFunctionBegin;
  patch->radius = sampler->radius;
  FindCentre(sampler, cell, patch->centre);
  PetscCall(LatticeFind(&sampler->lattice, patch->centre, patch->radius, &sampler->nodes));
  patch->nodes = sampler->nodes.count;
  patch->node = sampler->nodes.site;
  patch->nodeSpacing = sampler->nodeSpacing;
  FindRimPoints(sampler,
                patch->nodes < DensityFor(sampler->dim).fewestNodes ? FINE_RIM : COARSE_RIM, patch);
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool SamplerRefinePatch(Sampler *sampler, Patch *patch)
{
  if (sampler->level == FINE_RIM) return false;
  FindRimPoints(sampler, FINE_RIM, patch);
  return true;
}
