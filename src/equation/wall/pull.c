/* A slope given at an inflow, facing a value at the outflow. The mean of such a problem decays like
   exp(-Peclet), which the kernels' tails, of size exp(-alpha L / 2) and either sign, can turn into
   growth. The stencils have such a tail too. A pull toward the far value outweighs them.

   That mode is flat but for a layer at the far wall. So the pull goes by how far the wall's value
   is from a polynomial fitted to the line, and leaves a smooth solution alone. */
#include "equation/wall/wall.h"

/* 0 if there is nothing to outweigh. */
static double Tail(const Field *field, const Wall *wall)
{
  const int     d = wall->direction;
  const Line   *line = &wall->axis->line;
  const Choice *first = &field->choice[FIRST][d], *second = &field->choice[SECOND][d];
  const double  alpha = fmin(fmin(first->alpha, second->alpha), 1.25 / line->meanSpacing);
  const double  depth = alpha * line->length / (wall->rows.count > 1 ? 2 : 3); /* a wider fit */

  if (!first->order || !second->order || wall->b == 0 || field->wall[2 * d + !wall->end]->a == 0)
    return 0;
  return depth < 32 ? fmin(0.65, 6 * exp(-depth)) : 0;
}

/* On a line of few kernel widths, or of few cells like the far one, only a low degree is stable. */
static int Degree(const Field *field, const Wall *wall)
{
  const Line  *line = &wall->axis->line;
  const double cell =
      fabs(LineDistance(line, LineFromEnd(line, !wall->end, 0), LineFromEnd(line, !wall->end, 1)));
  const double alpha = fmin(field->choice[FIRST][wall->direction].alpha,
                            field->choice[SECOND][wall->direction].alpha);

  return (int)PetscClipInterval((line->length * fmin(alpha, 1 / cell) - 5) / 2, 0, 3);
}

PetscErrorCode PlanPull(const Field *field, Wall *wall)
{
  const Line      *line = &wall->axis->line;
  const FitRequest request = {Degree(field, wall), 2, 0, 1, {{0}}, {{-1}}};
  EndFit          *fit = &wall->layerFit;

  PetscFunctionBegin;
  if (Tail(field, wall) == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EndFitSet(fit, line, !wall->end, 1 / line->length, &request));
  fit->pointWeight[LineFromEnd(line, !wall->end, 0) - fit->first] += 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Its rate is the tail times the flow's c alpha. */
static PetscErrorCode Pull(Molt molt, const Field *field, Wall *wall, View u)
{
  const Choice *first = &field->choice[FIRST][wall->direction];
  const Choice *second = &field->choice[SECOND][wall->direction];
  const double  tail = Tail(field, wall);

  PetscFunctionBegin;
  if (tail == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ApplyFit(&wall->layerFit, molt->grid, wall->axis, wall->end, u, NULL, wall->scratch));
  for (PetscInt l = 0; l < WallLines(wall); l++) {
    const double speed = wall->inflow[l], peclet = speed * wall->axis->line.length / second->bound;
    const double pull =
        tail * first->bound * first->alpha / (speed + second->bound * second->alpha);

    if (peclet > 2.5)
      wall->given[l] += fmax(0, fmin(peclet / 2.5 - 1, 1) * pull - wall->a) * wall->scratch[l];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PullTowardFarWalls(Molt molt, const Field *field, View u)
{
  PetscFunctionBegin;
  for (int side = 0; side < SIDES; side++)
    if (field->wall[side]) PetscCall(Pull(molt, field, field->wall[side], u));
  PetscFunctionReturn(PETSC_SUCCESS);
}
