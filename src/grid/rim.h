/* A thinned copy of a shape's whole boundary, the same on every rank. Space is divided into cubic
   bins, and each bin that has segment ends is stood for by the one nearest its middle. */
#ifndef MOLT_GRID_RIM_H
#define MOLT_GRID_RIM_H

#include "grid/shape.h"

typedef struct {
  int    bin[AXES];
  int    facing; /* the end's axis and side, if those are told apart */
  Site   site;
  double offCentre;
} RimSample;

typedef struct {
  const Grid *grid;
  double      spacing;
  PetscInt    count;
  RimSample  *sample; /* sorted by bin */
} Rim;

/* With byFacing a bin keeps one end for each way that they face, so that both walls of a thin part
   are kept. Collective. */
PetscErrorCode RimSetUp(Rim *rim, const Shape *shape, double spacing, bool byFacing);
PetscErrorCode RimReset(Rim *rim);

void RimBin(const Rim *rim, const double x[AXES], int bin[AXES]);

/* Orders bins with x fastest. */
int CompareBins(const int a[AXES], const int b[AXES]);

/* Lists the samples in the bins from low to high, inclusive, and returns how many there are. */
PetscInt RimFind(const Rim *rim, const int low[AXES], const int high[AXES], PetscInt found[]);

#endif
