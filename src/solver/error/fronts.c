/* A scheme that captures a shock or a front spreads it over a few nodes, and is unsure of the
   values there at any dt. That doubt is mostly the grid's, and no error in time. */
#include "solver/error/gauge.h"

/* A front rises by this share of the range from one node to the next, and is as sharp as a wave of
   15 points. */
static const double leastRise = 0.05, leastSharpness = 0.15;

/* Some of an error at a front outlasts it, so this share counts however rough u is. */
static const double countsAnyway = 0.25;

/* A Hamiltonian's fronts are kinks, which leave no doubt. One has this share of the mean slope. */
static const double leastKink = 0.5;

enum {
  WIDTH = 5
};

/* With d1 and d3 the largest first and third differences among five nodes, d1 and d3 / (d1 + d3).
 */
typedef struct {
  double rise, sharpness;
} Slope;

static Slope SlopeAt(const Gauge *gauge, PetscInt point, int d)
{
  const Padding *padding = &gauge->padding;
  const Axis    *axis = &padding->grid->axis[d];
  const PetscInt i = axis->first + AxisRowOf(axis, point);
  const PetscInt first =
      axis->line.periodic ? i - 2 : PetscClipInterval(i - 2, 0, axis->line.count - WIDTH);
  const ptrdiff_t stride = padding->stride[d];
  const double   *u = gauge->padded + padding->node[point] + (first - i) * stride;
  double          step[WIDTH - 1], rise = 0;

  for (int j = 0; j < WIDTH - 1; j++) {
    step[j] = u[(j + 1) * stride] - u[j * stride];
    rise = PetscMax(rise, fabs(step[j]));
  }
  const double third =
      PetscMax(fabs(step[0] - 2 * step[1] + step[2]), fabs(step[1] - 2 * step[2] + step[3]));
  return (Slope){rise, third > 0 ? third / (rise + third) : 0};
}

/* Only a nonlinear flow or diffusion keeps a front as narrow as the grid. */
static bool SharpensFronts(const Equation *equation)
{
  const Structure *structure = &equation->structure;
  bool             sharpens = structure->speedFromState || structure->potential.function;

  for (int d = 0; d < equation->grid->dim; d++) {
    if (equation->grid->axis[d].line.count < WIDTH) return false;
    sharpens |= (structure->tensor[d][d].dependsOn & MOLT_DEPENDS_ON_U) != 0;
  }
  return sharpens && !equation->problem->levelSet.function;
}

/* The doubt is the roughness, d1 sharpness^3: of the size of a jump, and of order h^7 where u is
 * smooth. */
static PetscErrorCode Forgive(Gauge *gauge, PetscInt field, View u, View other, Gap *gap)
{
  const Range range = gauge->extents[field].range;
  const bool  hasKinks = gauge->scheme->equations[field].structure.speedFromGradient;
  const Grid *grid = gauge->scheme->grid;
  double      found[2] = {0, 0}; /* the greatest error, and the greatest rise that is sharp */

  PetscFunctionBegin;
  if (!gauge->padded) {
    PetscCall(PaddingSetUp(&gauge->padding, grid, WIDTH - 1));
    PetscCall(PetscCalloc1(gauge->padding.size, &gauge->padded));
  }
  PetscCall(PaddingFill(&gauge->padding, u, gauge->padded));
  for (PetscInt point = 0; point < grid->points; point++) {
    double roughness = 0;

    for (int d = 0; d < grid->dim; d++) {
      const Slope slope = SlopeAt(gauge, point, d);

      roughness = PetscMax(roughness, slope.rise * PetscSqr(slope.sharpness) * slope.sharpness);
      if (slope.sharpness > leastSharpness) found[1] = PetscMax(found[1], slope.rise);
    }
    found[0] =
        PetscMax(found[0], fabs(u.values[point * u.stride] - other.values[point * other.stride]) -
                               !hasKinks * roughness);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, 2, MPI_DOUBLE, MPI_MAX, grid->comm));
  gap->most = fmax(found[0], countsAnyway * gap->most);
  gauge->atFront |=
      found[1] > (hasKinks ? leastKink / (double)grid->axis[0].line.count : leastRise) *
                     (range.most - range.least);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeasureErrors(Gauge *gauge, Vec u, Vec other, Gap gaps[])
{
  const Grid   *grid = gauge->scheme->grid;
  const double *values, *others;

  PetscFunctionBegin;
  PetscCall(MeasureGaps(gauge, u, other, gaps));
  gauge->atFront = false;
  PetscCall(VecGetArrayRead(u, &values));
  PetscCall(VecGetArrayRead(other, &others));
  for (PetscInt f = 0; f < grid->dof; f++)
    if (SharpensFronts(&gauge->scheme->equations[f]) && isfinite(gaps[f].most))
      PetscCall(
          Forgive(gauge, f, FieldView(grid, values, f), FieldView(grid, others, f), &gaps[f]));
  PetscCall(VecRestoreArrayRead(other, &others));
  PetscCall(VecRestoreArrayRead(u, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
