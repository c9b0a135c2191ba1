#include "stability/spectrum.h"

enum {
  SHORTENINGS = 1500 /* which take a limit down to about a fifth */
};

/* Each keeps this much of the limit, which is then good to three digits. */
static const double shortening = 0.999;

/* A double eigenvalue moves by the square root of the round-off. */
static const double splitZero = 1e-6;

PetscErrorCode EigenvaluesAppend(Eigenvalues *values, PetscComplex lambda)
{
  const size_t bytes = (values->count + 1) * sizeof(double);

  PetscFunctionBegin;
  PetscCall(PetscRealloc(bytes, &values->real));
  PetscCall(PetscRealloc(bytes, &values->imaginary));
  values->real[values->count] = PetscRealPartComplex(lambda);
  values->imaginary[values->count++] = PetscImaginaryPartComplex(lambda);
  values->largest = fmax(values->largest, PetscAbsComplex(lambda));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EigenvaluesReset(Eigenvalues *values)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(values->real));
  PetscCall(PetscFree(values->imaginary));
  values->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Eigenvalue i, on the imaginary axis if only its error puts it to the right of that. */
static PetscComplex Settled(const Eigenvalues *values, PetscInt i)
{
  const double real = values->real[i], imaginary = values->imaginary[i];

  if (values->wave && hypot(real, imaginary) < splitZero * values->largest) return 0;
  return PetscCMPLX(real > values->accuracy * values->largest ? real : fmin(real, 0), imaginary);
}

static PetscErrorCode Permute(PetscInt count, const PetscInt order[], double **array)
{
  double *permuted;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(count, &permuted));
  for (PetscInt i = 0; i < count; i++) permuted[i] = (*array)[order[i]];
  PetscCall(PetscFree(*array));
  *array = permuted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EigenvaluesSort(Eigenvalues *values, const Region *region, double dt)
{
  PetscInt *order;
  double   *keys;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(values->count, &order, values->count, &keys));
  for (PetscInt i = 0; i < values->count; i++) {
    order[i] = i;
    keys[i] = -RegionAmplification(region, dt * Settled(values, i));
  }
  PetscCall(PetscSortRealWithArrayInt(values->count, keys, order));
  PetscCall(Permute(values->count, order, &values->real));
  PetscCall(Permute(values->count, order, &values->imaginary));
  PetscCall(PetscFree2(order, keys));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double SpectralRadius(const Eigenvalues *values, const Region *region, double dt)
{
  double radius = 0;

  for (PetscInt i = 0; i < values->count; i++)
    radius = fmax(radius, RegionAmplification(region, dt * Settled(values, i)));
  return radius;
}

static bool HoldsGrowingModes(const Eigenvalues *values, const Region *region, double dt)
{
  for (PetscInt i = 0; i < values->count; i++) {
    const PetscComplex lambda = Settled(values, i);

    if (PetscRealPartComplex(lambda) > 0 && RegionAmplification(region, dt * lambda) > 1)
      return false;
  }
  return true;
}

/* A slow mode's damping may be below the accuracy, so each eigenvalue is moved left by that
   much. A fast mode on the imaginary axis is truly undamped, so the region must hold waves. */
double SpectralStepLimit(const Eigenvalues *values, const Region *region)
{
  const double doubt = values->accuracy * values->largest;
  const bool   holdsWaves = RegionHoldsWaves(region);
  double       limit = INFINITY;

  for (PetscInt i = 0; i < values->count; i++) {
    const PetscComplex lambda = Settled(values, i);
    const double real = PetscRealPartComplex(lambda), imaginary = PetscImaginaryPartComplex(lambda);

    if (!holdsWaves && real > -doubt && fabs(imaginary) > values->largest / 2) return 0;
    limit = RegionExit(region, PetscCMPLX(fmin(real, -doubt), imaginary), limit);
  }
  /* A mode that grows a little as it turns may still be damped by a step that is long enough. */
  for (int i = 0; i < SHORTENINGS; i++) {
    if (HoldsGrowingModes(values, region, limit)) return limit;
    limit *= shortening;
  }
  return 0;
}
