#include "stability/region.h"

enum {
  BISECTIONS = 44 /* of one stride, down to round-off */
};

/* A ray is walked in strides of this much of z, plus a share of the way so far. Both are small
   beside the lobes of a region's edge. */
static const double leastStride = 0.03, strideGrowth = 1.02;

/* At this y the leading power of |R(iy)|^2 - 1 decides, and is above round-off up to order 8. */
static const double slowWave = 0.25, roundOff = 1e-15;

PetscErrorCode RegionSetUp(Region *region, TS ts)
{
  bool changed;

  PetscFunctionBegin;
  PetscCall(IntegratorUpdate(&region->integrator, ts, &changed));
  PetscCall(PetscMalloc1(region->integrator.stages, &region->stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RegionReset(Region *region)
{
  PetscFunctionBegin;
  PetscCall(IntegratorReset(&region->integrator));
  PetscCall(PetscFree(region->stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* R(z) - 1, stage by stage: the monomial form cancels when there are many stages. */
static PetscComplex Increment(const Region *region, PetscComplex z)
{
  const int stages = region->integrator.stages;

  for (int i = 0;; i++) {
    PetscComplex sum = 0;

    for (int j = 0; j < i; j++) sum += region->integrator.a[i * stages + j] * region->stage[j];
    if (i == stages) return z * sum;
    region->stage[i] = 1.0 + z * sum;
  }
}

/* |R(z)|^2 - 1, which keeps its sign near z = 0. */
static double Excess(const Region *region, PetscComplex z)
{
  const PetscComplex w = Increment(region, z);
  const double       x = PetscRealPartComplex(w), y = PetscImaginaryPartComplex(w);

  return x * (2 + x) + y * y;
}

double RegionAmplification(const Region *region, PetscComplex z)
{
  const double factor = PetscAbsComplex(1.0 + Increment(region, z));

  return isnan(factor) ? INFINITY : factor;
}

static double Bisect(const Region *region, PetscComplex lambda, double inside, double outside)
{
  for (int i = 0; i < BISECTIONS; i++) {
    const double middle = (inside + outside) / 2;

    *(Excess(region, middle * lambda) <= 0 ? &inside : &outside) = middle;
  }
  return inside;
}

/* A ray may leave the region and come back, so it is walked from the origin. */
double RegionExit(const Region *region, PetscComplex lambda, double most)
{
  const double stride = leastStride / PetscAbsComplex(lambda);
  double       inside = 0;

  while (isfinite(stride) && inside < most) {
    const double next = fmin(strideGrowth * inside + stride, most);

    if (!(Excess(region, next * lambda) <= 0)) return Bisect(region, lambda, inside, next);
    inside = next;
  }
  return most;
}

bool RegionHoldsWaves(const Region *region)
{
  return Excess(region, PetscCMPLX(0, slowWave)) <= roundOff;
}
