#include "terms/slope.h"

/* The narrowest range to difference over: as a share of the values, and if all of them are zero. */
static const double narrowest = 1e-7, narrowestAtZero = 1e-30;

/* Small enough to find a slope within 0.1%; a smaller step would pass round-off on to alpha. */
static const double stepsInRange = 2048;

/* If u is zero everywhere, a slope below this many times the range comes from f's curvature. */
static const double flatAtZero = 100;

/* The first balances truncation and round-off. The second keeps a value near zero above the
   round-off of terms in which it is added to others. */
static const double oneSidedStep = 1e-7, leastOfSize = 1e-3;

double DifferenceStepAt(double u, double size)
{
  return oneSidedStep * fmax(fabs(u), leastOfSize * (size > 0 ? size : 1));
}

PetscErrorCode OperandOf(const Evaluation *at, StateFunction f, Operand *operand)
{
  const PetscInt points = at->equation->grid->points;
  const View     u = at->u;
  double        *values;

  PetscFunctionBegin;
  PetscCall(WorkArray(at->equation->work, points, &values));
  *operand = (Operand){.u = u, .v = ArrayView(values), .function = f};
  for (PetscInt first = 0; first < points; first += POINT_BATCH) {
    const PetscInt count = PetscMin(POINT_BATCH, points - first);
    double         gathered[POINT_BATCH];

    for (PetscInt i = 0; i < count && u.stride != 1; i++)
      gathered[i] = u.values[(first + i) * u.stride];
    PetscCall(
        f.function(count, u.stride == 1 ? u.values + first : gathered, values + first, f.ctx));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A range wide enough to difference over. It grows away from zero, where f may not be defined. */
static Range Widened(Range range)
{
  const double size = Largest(range), width = size > 0 ? narrowest * size : narrowestAtZero;

  if (range.most - range.least >= width) return range;
  if (range.most >= 0) range.most = range.least + width;
  else range.least = range.most - width;
  return range;
}

static double DifferenceStep(Range range)
{
  return (range.most - range.least) / stepsInRange;
}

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
    if (range.least == 0 && range.most == 0 && fabs(slopes[s]) < flatAtZero * wide.most)
      slopes[s] = 0;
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
