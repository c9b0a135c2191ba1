/* The derivatives that a balance lends to fluxes and Hamiltonians. These are not in the Jacobian,
   so each is bounded by a kernel of its own: a limited upwind difference, times 1 - D^2 with D = 1
   - (1 - width^2 d^2/dx^2)^-1. */
#include "forms/residual/balance.h"

/* Such a derivative is at most 0.87 / width, and ra34pw2 bears 1.5 / dt on the imaginary axis. So
   the width is this times speed times dt, for each axis that takes a share. */
static const double widthOverTravel = 0.65;

/* A speed may grow by this factor before the width has to follow. */
static const double headroom = 1.1;

static double SpeedOutsideStencil(const Equation *equation, int d)
{
  double speed = 0;

  for (const Term *term = equation->terms; term; term = term->nextPresent)
    if (!term->type->inStencil) speed += term->speed[d];
  return speed;
}

/* The ends are insulated, so the kernel keeps the mass. */
static PetscErrorCode FactorSmoother(Balance *balance, int d)
{
  const Mesh     *mesh = &balance->shared->mesh;
  const ptrdiff_t s = mesh->padding.stride[d];
  const double    squared = PetscSqr(balance->smoothing[d]);
  double         *values = balance->shared->plain[0];

  PetscFunctionBegin;
  for (Diagonal which = LOWER; which < DIAGONALS; which++) {
    for (PetscInt point = 0; point < mesh->grid->points; point++) {
      const ptrdiff_t node = mesh->padding.node[point], face = node - (which == LOWER) * s;
      const double    radius =
          LinePoint(&mesh->grid->axis[0].line, PaddedIndex(&mesh->padding, node, 0));

      values[point] = which == MIDDLE || balance->area[d][face] == 0
                          ? 0
                          : squared * balance->area[d][face] / balance->volume[node] /
                                FaceLength(mesh, d, PaddedIndex(&mesh->padding, face, d), radius);
    }
    PetscCall(TridiagonalSet(&balance->smoother[d], which, values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanSmoothers(Balance *balance, const Stage *stage, bool isStart)
{
  Grid *grid = balance->equation->grid;

  PetscFunctionBegin;
  for (int d = 0; d < grid->dim; d++) {
    const double width = widthOverTravel * grid->dim * stage->step->dt *
                         SpeedOutsideStencil(balance->equation, d) / balance->leastCapacity;

    if (width == balance->smoothing[d] || (!isStart && width < headroom * balance->smoothing[d]))
      continue;
    balance->smoothing[d] = width;
    if (!balance->smoother[d].storage) PetscCall(TridiagonalSetUp(&balance->smoother[d], grid, d));
    PetscCall(FactorSmoother(balance, d));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 1 - D^2 = S + S (1 - S). Spoils the values. */
static PetscErrorCode Smooth(Balance *balance, int d, double values[], Target out)
{
  const PetscInt points = balance->equation->grid->points;
  double        *once = balance->shared->plain[1];

  PetscFunctionBegin;
  if (balance->smoothing[d] == 0) {
    for (PetscInt i = 0; i < points; i++) {
      double *to = &out.view.values[i * out.view.stride];

      *to = (out.add ? *to : 0) + out.scale * values[i];
    }
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TridiagonalSolve(&balance->smoother[d], ArrayView(values),
                             (Target){ArrayView(once), 1, false}));
  for (PetscInt i = 0; i < points; i++) values[i] = 2 * values[i] - once[i];
  PetscCall(TridiagonalSolve(&balance->smoother[d], ArrayView(values), out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* v at a face, from one end. It is the upwind value beside a side, but the mean beside a pin. */
static double Reconstruct(const Balance *balance, int d, int from, bool limits, ptrdiff_t face,
                          const double v[])
{
  const ptrdiff_t s = PaddingOf(balance)->stride[d], step = InwardStep(from) * s;
  const ptrdiff_t upwind = face + from * s;
  const double    across = v[upwind + step] - v[upwind], before = v[upwind] - v[upwind - step];

  if (balance->area[d][face - step] == 0)
    return v[upwind] + (balance->mobility[upwind] > 0 ? 0 : across / 2);
  return v[upwind] + (limits ? Smoothness(across, before) : 1) * (across + before) / 4;
}

/* A side passes the node's own value, unless the flux through it is given. */
static PetscErrorCode Differentiate(const Evaluation *at, int d, int from, View v, bool isFlux,
                                    Target out)
{
  Balance        *balance = (Balance *)at->form;
  const Mesh     *mesh = &balance->shared->mesh;
  const Boundary *boundary = &balance->equation->field->boundary[2 * d];
  const bool      limits = !at->stage->step->mode.frozen;
  double         *padded = balance->shared->operand, *values = balance->shared->plain[0];

  PetscFunctionBegin;
  PetscCall(PaddingFill(&mesh->padding, v, padded));
  for (PetscInt point = 0; point < mesh->grid->points; point++) {
    const ptrdiff_t node = mesh->padding.node[point];
    const Cell      cell = CellOf(mesh, node);
    double          value[2];

    for (int end = LOW; end <= HIGH; end++)
      value[end] = !cell.onSide[d][end] ? Reconstruct(balance, d, from, limits,
                                                      node - !end * mesh->padding.stride[d], padded)
                   : isFlux && boundary[end].type == MOLT_BC_FLUX ? 0
                                                                  : padded[node];
    values[point] =
        isFlux ? (cell.area[d][HIGH] * value[HIGH] - cell.area[d][LOW] * value[LOW]) / cell.volume
               : (value[HIGH] - value[LOW]) /
                     (cell.scale[d] * (cell.edge[d][HIGH] - cell.edge[d][LOW]));
  }
  PetscCall(Smooth(balance, d, values, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddUpwind(const Evaluation *at, int direction, int from, Operand operand,
                                Range range, double scale, Sum *sum)
{
  (void)range;
  return Differentiate(at, direction, from, operand.v, operand.function.function,
                       SumTarget(sum, scale));
}

static PetscErrorCode EvaluateGradient(const Evaluation *at, const GradientFunction *function,
                                       const Sum *sum, View *rate)
{
  Shared       *shared = ((Balance *)at->form)->shared;
  const Grid   *grid = shared->mesh.grid;
  GradientBatch batch = {0};

  PetscFunctionBegin;
  for (int s = 0; s < 2 * grid->dim; s++) {
    double **derivative = &shared->oneSided[s / 2][s % 2];

    if (!function->wants[s / 2][s % 2]) continue;
    PetscCall(NewSharedArray(shared, derivative));
    PetscCall(
        Differentiate(at, s / 2, s % 2, at->u, false, (Target){ArrayView(*derivative), 1, false}));
  }
  *rate = sum && !sum->started ? sum->view : ArrayView(shared->plain[0]);
  for (batch.first = 0; batch.first < grid->points; batch.first += POINT_BATCH) {
    GridPoints(grid, batch.first, &batch.points);
    for (int s = 0; s < 2 * grid->dim; s++)
      if (function->wants[s / 2][s % 2])
        batch.from[s / 2][s % 2] = shared->oneSided[s / 2][s % 2] + batch.first;
    PetscCall(function->function(&batch, rate->values + batch.first, function->ctx));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Calculus balanceCalculus = {.addUpwind = AddUpwind, .evaluateGradient = EvaluateGradient};
