/* What the equation keeps exactly, a step keeps exactly: the Dirichlet data, the sign, and the mass
   of a closed domain. */
#include "forms/residual/residual.h"

/* As a share of max |u|: a pin's miss, or an undershoot, that is round-off. */
static const double roundOff = 1e-14;

enum {
  SIGN_CHECKS = 3 /* times in a step at which zero must be a lower bound */
};

/* Over a field's nodes that are not pins. */
typedef struct {
  double mass, positiveMass, wholeMass, least;
} Totals;

static PetscErrorCode FindTotals(const Balance *balance, const double state[], Totals *totals)
{
  const Padding *padding = PaddingOf(balance);
  const Grid    *grid = padding->grid;
  const View     u = FieldView(grid, state, balance->equation->index);
  long double    mass = 0, positiveMass = 0, wholeMass = 0;

  PetscFunctionBegin;
  for (PetscInt point = 0; point < grid->points; point++) {
    const ptrdiff_t node = padding->node[point];
    const double    weight =
        balance->mobility[node] > 0 ? balance->mass[node] * QuarticWeight(balance, node) : 0;

    mass += weight * u.values[point * u.stride];
    positiveMass += weight * PetscMax(u.values[point * u.stride], 0);
    wholeMass += weight;
  }
  double sums[] = {(double)mass, (double)positiveMass, (double)wholeMass};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_DOUBLE, MPI_SUM, grid->comm));
  *totals = (Totals){.mass = sums[0], .positiveMass = sums[1], .wholeMass = sums[2]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindLeast(const Balance *balance, const double state[], double *least)
{
  const Grid *grid = balance->equation->grid;
  Range range = LocalRange(grid, grid->points, FieldView(grid, state, balance->equation->index));

  PetscFunctionBegin;
  PetscCall(GridReduceRange(grid, &range));
  *least = range.least;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u <- factor max(u, floor) + shift, away from the pins. */
static void Adjust(const Balance *balance, double floor, double factor, double shift,
                   double state[])
{
  const Padding *padding = PaddingOf(balance);
  const View     u = FieldView(padding->grid, state, balance->equation->index);

  for (PetscInt point = 0; point < padding->grid->points; point++)
    if (balance->mobility[padding->node[point]] > 0)
      u.values[point * u.stride] = factor * PetscMax(u.values[point * u.stride], floor) + shift;
}

/* Whether a side or the curve bounds this rank's part of the domain. */
static bool Bounds(const Balance *balance, int s)
{
  if (s == CURVED_SIDE) return balance->shared->mesh.levelSet.function;
  const Side *side = balance->equation->side[s];

  for (PetscInt l = 0; side && l < side->lines; l++)
    if (balance->volume[PaddingOf(balance)->node[side->point[l]]] > 0) return true;
  return false;
}

static bool IsShut(const Balance *balance, const Boundary *boundary)
{
  const bool flat = boundary->type == MOLT_BC_NEUMANN || boundary->type == MOLT_BC_OUTFLOW;

  if (boundary->data.function || boundary->flux.function || boundary->constant != 0) return false;
  return boundary->type == MOLT_BC_FLUX ||
         (flat && !HasFlow(balance->equation) && !HasTensor(balance));
}

static PetscErrorCode FindClosed(const Balance *balance, bool *closed)
{
  const Equation *equation = balance->equation;
  int             leaks = !(equation->traits & CONSERVATIVE);

  PetscFunctionBegin;
  for (int s = 0; s <= CURVED_SIDE; s++)
    leaks |= Bounds(balance, s) && !IsShut(balance, &equation->field->boundary[s]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &leaks, 1, MPI_INT, MPI_MAX, equation->grid->comm));
  *closed = !leaks;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By the comparison principle a field stays positive if nothing would lower it from zero. */
static PetscErrorCode KeepsSign(Residual *residual, const Balance *balance, const double state[],
                                bool *keeps)
{
  const Step    *step = residual->step;
  const Grid    *grid = balance->equation->grid;
  const Padding *padding = PaddingOf(balance);
  const PetscInt field = balance->equation->index;
  double        *zero = residual->work[0], *rate = residual->work[1];
  int            lowers = 0;

  PetscFunctionBegin;
  for (ptrdiff_t i = 0; i < residual->size; i++) zero[i] = i % grid->dof == field ? 0 : state[i];
  for (int check = 0; check < SIGN_CHECKS; check++) {
    Stage stage = StageOf(step, NO_STAGE, step->time + step->dt * check / (SIGN_CHECKS - 1));

    stage.mayReplan = false;
    PetscCall(ResidualEnter(residual, &stage, zero, false));
    PetscCall(ResidualEvaluate(residual, &stage, zero, rate));
    for (PetscInt point = 0; point < grid->points; point++)
      lowers |= balance->mobility[padding->node[point]] > 0 &&
                !(rate[point * grid->dof + field] * step->dt >= -roundOff * step->size);
    for (int s = 0; s < SIDES; s++) {
      const Side *side = balance->equation->side[s];

      for (PetscInt l = 0; side && l < side->pins.count; l++)
        lowers |= side->pins.pinned[l] && side->trace.given[l] < -roundOff * step->size;
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &lowers, 1, MPI_INT, MPI_MAX, grid->comm));
  *keeps = !lowers;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No method of more than first order keeps the sign at long steps, and a source would amplify the
   undershoot. It is cut off, and its mass taken from the rest. In a closed domain the same makes up
   for round-off, which a stiff step magnifies, and for the tolerance of multigrid. */
static PetscErrorCode Keep(Residual *residual, const Balance *balance, const double start[],
                           double state[])
{
  const double negligible = roundOff * residual->step->size;
  double       before, after;
  Totals       wanted, found;
  bool         closed = false;

  PetscFunctionBegin;
  PetscCall(FindClosed(balance, &closed));
  PetscCall(FindLeast(balance, start, &before));
  PetscCall(FindLeast(balance, state, &after));
  bool positive = before >= -negligible && isfinite(after);
  if (positive && after < -negligible) PetscCall(KeepsSign(residual, balance, state, &positive));
  if (!closed && !(positive && after < 0)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindTotals(balance, state, &found));
  wanted = found;
  if (closed) PetscCall(FindTotals(balance, start, &wanted));
  if (!positive) Adjust(balance, -INFINITY, 1, (wanted.mass - found.mass) / found.wholeMass, state);
  else if (found.positiveMass > 0)
    Adjust(balance, 0, fmax(wanted.mass, 0) / found.positiveMass, 0, state);
  else Adjust(balance, 0, 0, fmax(wanted.mass, 0) / found.wholeMass, state);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResidualAccept(Scheme *scheme, const double start[], double state[])
{
  Residual   *residual = ResidualOf(scheme);
  Handover   *handover = &residual->handover;
  const Step *step = residual->step;

  PetscFunctionBegin;
  handover->steps += handover->active && residual->multigrid;
  if (handover->remaining > 0) handover->remaining--;
  else handover->patience = 1;
  for (PetscInt f = 0; f < scheme->problem->dof; f++)
    PetscCall(SidesImpose(scheme->equations[f].side, step->time + step->dt,
                          FieldView(scheme->grid, state, f)));
  ResidualMask(scheme, state);
  for (PetscInt f = 0; f < scheme->problem->dof && !step->mode.adds; f++)
    PetscCall(Keep(residual, &residual->shared.balances[f], start, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A pin that disagrees with its data has it from the step's start, not from its end. */
PetscErrorCode ResidualPrepare(Scheme *scheme, double state[], bool *changed)
{
  const Residual *residual = ResidualOf(scheme);
  const Padding  *padding = &residual->shared.mesh.padding;
  int             differs = 0;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < scheme->problem->dof; f++)
    for (int s = 0; s < SIDES; s++) {
      const Side *side = scheme->equations[f].side[s];

      for (PetscInt l = 0; side && l < side->pins.count; l++) {
        double *u = &state[side->point[l] * scheme->problem->dof + f];

        if (!side->pins.pinned[l] ||
            residual->shared.balances[f].volume[padding->node[side->point[l]]] == 0 ||
            fabs(*u - side->trace.given[l]) <= roundOff * residual->step->size)
          continue;
        *u = side->trace.given[l];
        differs = 1;
      }
    }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &differs, 1, MPI_INT, MPI_MAX, scheme->grid->comm));
  *changed = differs;
  PetscFunctionReturn(PETSC_SUCCESS);
}
