#include "equation/terms/terms.h"
#include "equation/wall/wall.h"

/* A range wide enough to difference over. It grows away from zero, where f may not be defined. */
static Range Widened(Range range)
{
  const double size = Largest(range), width = size > 0 ? 1e-7 * size : 1e-30;

  if (range.most - range.least >= width) return range;
  if (range.most >= 0) range.most = range.least + width;
  else range.least = range.most - width;
  return range;
}

/* Small enough to find a slope within 0.1%; a smaller step would pass round-off on to alpha. */
static double DifferenceStep(Range range)
{
  return (range.most - range.least) / 2048;
}

/* If u is zero everywhere, a slope as small as the widening is taken for zero too. */
PetscErrorCode SampleSlopes(StateFunction f, Range range, double u[], double slopes[])
{
  const Range  wide = Widened(range);
  const double step = DifferenceStep(wide), inside = wide.most - wide.least - 2 * step;
  double       values[SLOPE_SAMPLES + 1];

  PetscFunctionBegin;
  u[0] = wide.least;
  for (int s = 1; s < SLOPE_SAMPLES; s++)
    u[s] = u[0] + step + inside * (s - 1) / (SLOPE_SAMPLES - 2);
  u[SLOPE_SAMPLES] = wide.most;
  PetscCall(f.function(SLOPE_SAMPLES + 1, u, values, f.ctx));
  for (int s = 0; s < SLOPE_SAMPLES; s++) {
    slopes[s] = (values[s + 1] - values[s]) / (u[s + 1] - u[s]);
    if (range.least == 0 && range.most == 0 && fabs(slopes[s]) < 100 * wide.most) slopes[s] = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cubic through u and three steps toward the middle of the range. */
PetscErrorCode SlopesAt(StateFunction f, Range range, PetscInt count, const double u[],
                        double slopes[])
{
  static const double weights[] = {-11.0 / 6, 3, -1.5, 1.0 / 3};
  const Range         wide = Widened(range);
  const double        middle = (wide.least + wide.most) / 2, size = DifferenceStep(wide);
  double              shifted[POINT_BATCH] = {0}, values[POINT_BATCH];

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(slopes, count));
  for (int s = 0; s < (int)PETSC_STATIC_ARRAY_LENGTH(weights); s++) {
    for (PetscInt i = 0; i < count; i++) shifted[i] = u[i] + s * (u[i] < middle ? size : -size);
    PetscCall(f.function(count, shifted, values, f.ctx));
    for (PetscInt i = 0; i < count; i++)
      slopes[i] += weights[s] * values[i] / (u[i] < middle ? size : -size);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallSlopes(StateFunction f, Range range, Wall *wall, View u)
{
  PetscFunctionBegin;
  for (PetscInt first = 0; first < WallLines(wall); first += POINT_BATCH) {
    const PetscInt count = PetscMin(POINT_BATCH, WallLines(wall) - first);
    double         values[POINT_BATCH];

    for (PetscInt i = 0; i < count; i++) values[i] = u.values[wall->point[first + i] * u.stride];
    PetscCall(SlopesAt(f, range, count, values, wall->gain + first));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
