/* Divides a shape's boundary into patches, and chooses the nodes and boundary points for each. They
   are thinned in step with the radius, so the cost does not grow with it. Nothing depends on how
   the grid is divided among the ranks. */
#ifndef MOLT_OPERATOR_SAMPLER_H
#define MOLT_OPERATOR_SAMPLER_H

#include "grid/lattice.h"
#include "grid/rim.h"
#include "operator/patch.h"

enum {
  COARSE_RIM,
  FINE_RIM, /* for thin and tiny parts */
  RIM_LEVELS
};

typedef struct {
  int     dim;
  double  radius, nodeSpacing;
  Lattice lattice;
  Rim     rim[RIM_LEVELS];

  /* The latest patch's nodes, and its boundary points with their numbers. */
  Neighbours nodes;
  int        level;
  Site      *rimSite;
  PetscInt  *rimNumber;
} Sampler;

/* The least radius that holds enough nodes for a fit. */
double SamplerLeastRadius(const Shape *shape);

/* Collective. */
PetscErrorCode SamplerSetUp(Sampler *sampler, const Shape *shape, double radius);
PetscErrorCode SamplerReset(Sampler *sampler);

/* The cell of space whose patch serves a segment's end. */
void SamplerCell(const Sampler *sampler, const Site *end, int cell[AXES]);

/* Sets a patch's ball and points, which are valid until the next call. */
PetscErrorCode SamplerPlacePatch(Sampler *sampler, const int cell[AXES], Patch *patch);

/* Gives that patch more boundary points, or says that it has the most already. */
bool SamplerRefinePatch(Sampler *sampler, Patch *patch);

static inline const Site *SamplerRimSite(const Sampler *sampler, PetscInt number)
{
  return &sampler->rim[number % RIM_LEVELS].sample[number / RIM_LEVELS].site;
}

#endif
