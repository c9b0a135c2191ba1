/* A slope given at an inflow, facing a value at the outflow. The mean of such a problem decays like
   exp(-Peclet), which the kernels' tails, of size exp(-alpha L / 2) and either sign, can turn into
   growth. The stencils have such a tail too. A pull toward the far value outweighs them.

   That mode is flat but for a layer at the far wall. So the pull goes by how far the wall's value
   is from a polynomial fitted to the line, and leaves a smooth solution alone. */
#include "forms/derivative/wall/wall.h"

/* The stencils' own tail decays by this much in a cell. */
static const double stencilDecay = 1.25;

/* The pull is this many times the tail, to outweigh it with either sign, but not so strong that it
   would take up the integrator's margin. */
static const double overTail = 6, strongest = 0.65;

/* A flow's alpha counts up to this multiple of diffusion's. Where only diffusion brings the tail,
   this share of q alpha^2 outweighs it: half as much does not, and twice as much comes back. */
static const double narrowestFlow = 3, diffusionShare = 0.5;

/* A tail that has decayed over this many widths is below round-off. */
static const double deepest = 32;

/* Diffusion alone outweighs the tails up to this Peclet number. The pull is whole at twice that. */
static const double leastPeclet = 2.5;

/* A line bears a constant fit from this many kernel widths, and one more degree for every two. */
static const double widthsForConstant = 5;

enum {
  MOST_DEGREE = 3, /* keeps a smooth solution's fourth order */
  FIT_RATE = 2     /* the weights fall by e^2 along the line */
};

static double WidestKernel(const Wall *wall)
{
  return fmin(NormalChoice(wall, FIRST)->alpha, NormalChoice(wall, SECOND)->wallAlpha);
}

/* 0 if there is nothing to outweigh. A fit with only one condition is wider, and its tail too. */
static double Tail(const Wall *wall)
{
  const Side *side = wall->side, *far = wall->box->equation->side[2 * side->direction + !side->end];
  const Line *line = &side->axis->line;
  const double alpha = fmin(WidestKernel(wall), stencilDecay / line->meanSpacing);
  const double depth = alpha * line->length / (wall->conditions.count > 1 ? 2 : 3);

  if (!NormalChoice(wall, FIRST)->order || !NormalChoice(wall, SECOND)->order ||
      IsDirichlet(side) || far->a == 0)
    return 0;
  return depth < deepest ? fmin(strongest, overTail * exp(-depth)) : 0;
}

/* A line of few cells like the far one counts as a line of few kernel widths. */
static int Degree(const Wall *wall)
{
  const Line  *line = &wall->side->axis->line;
  const int    far = !wall->side->end;
  const double cell =
      fabs(LineDistance(line, LineFromEnd(line, far, 0), LineFromEnd(line, far, 1)));
  const double widths = line->length * fmin(WidestKernel(wall), 1 / cell);

  return (int)PetscClipInterval((widths - widthsForConstant) / 2, 0, MOST_DEGREE);
}

/* The fit gives the far wall's value less the polynomial's. */
PetscErrorCode PlanPull(Wall *wall)
{
  const Line      *line = &wall->side->axis->line;
  const int        far = !wall->side->end;
  const FitRequest request = {
      .degree = Degree(wall), .rate = FIT_RATE, .outputs = 1, .output = {{-1}}};
  EndFit *fit = &wall->layerFit;

  PetscFunctionBegin;
  if (Tail(wall) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EndFitSet(fit, line, far, 1 / line->length, &request));
  fit->pointWeight[LineFromEnd(line, far, 0) - fit->first] += 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rate at which the far wall's tail moves this one. Beyond the given slope, the flow reaches
   this wall only through the conditions of u_xx. A pull that is much stronger than the tail comes
   back late, and makes a mode grow that varies along the wall. */
static double Coupling(const Wall *wall)
{
  const Choice *first = NormalChoice(wall, FIRST), *second = NormalChoice(wall, SECOND);
  const double  byFlow = first->bound * fmin(first->alpha, narrowestFlow * second->wallAlpha);

  if (wall->conditions.count > 1) return byFlow;
  return fmin(byFlow, diffusionShare * second->bound * PetscSqr(second->wallAlpha));
}

static PetscErrorCode Pull(const Wall *wall, View u)
{
  const Choice *second = NormalChoice(wall, SECOND);
  const Side   *side = wall->side;
  const double  tail = Tail(wall);
  double *const jump = wall->box->scratch;

  PetscFunctionBegin;
  if (tail == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ApplyFit(&wall->layerFit, wall->box->grid, side->axis, side->end, u, NULL, jump));
  for (PetscInt l = 0; l < side->lines; l++) {
    const double speed = side->inflow[l], peclet = speed * side->axis->line.length / second->bound;
    const double pull = tail * Coupling(wall) / (speed + second->bound * second->wallAlpha);

    if (peclet > leastPeclet)
      side->trace.given[l] += fmax(0, fmin(peclet / leastPeclet - 1, 1) * pull - side->a) * jump[l];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PullTowardFarWalls(const Box *box, View u)
{
  PetscFunctionBegin;
  for (int side = 0; side < SIDES; side++)
    if (box->wall[side]) PetscCall(Pull(box->wall[side], u));
  PetscFunctionReturn(PETSC_SUCCESS);
}
