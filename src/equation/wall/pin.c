/* Points whose value is Dirichlet data. They are unknowns like any other, whose rate is g' as the
   stage must see it, so they normally hold the stage's data already. They do not when the initial
   value disagrees with g, or when g jumps. */
#include "equation/wall/wall.h"

/* Where two sides pin a point, the one along the later axis has it. */
static bool PinnedLater(const Field *field, int direction, PetscInt point)
{
  for (int side = 2 * (direction + 1); side < SIDES; side++) {
    const Wall *wall = field->wall[side];

    if (wall && wall->owned && AxisRowOf(wall->axis, point) == AxisEndRow(wall->axis, wall->end) &&
        wall->pinned[AxisLineOf(wall->axis, point)])
      return true;
  }
  return false;
}

void UpdatePins(const Field *field)
{
  for (int side = SIDES - 1; side >= 0; side--) {
    Wall *wall = field->wall[side];

    for (PetscInt l = 0; wall && l < WallLines(wall); l++)
      wall->pinned[l] = wall->b == 0 && (field->second[wall->direction] || wall->inflow[l] > 0) &&
                        !PinnedLater(field, wall->direction, wall->point[l]);
  }
}

static PetscInt DirichletLines(const Wall *wall)
{
  return wall && wall->b == 0 ? WallLines(wall) : 0;
}

static bool IsHeld(const Wall *wall, PetscInt line)
{
  return wall->pinned[line] && !wall->drifts[line];
}

bool PinsHold(const Field *field, View u, double tolerance)
{
  bool hold = true;

  for (int side = 0; side < SIDES; side++) {
    const Wall *wall = field->wall[side];

    for (PetscInt l = 0; l < DirichletLines(wall); l++)
      hold &= !IsHeld(wall, l) ||
              fabs(u.values[wall->point[l] * u.stride] - wall->given[l]) <= tolerance;
  }
  return hold;
}

void HoldPins(const Field *field, View u)
{
  for (int side = 0; side < SIDES; side++) {
    Wall *wall = field->wall[side];

    for (PetscInt l = 0; l < DirichletLines(wall); l++) {
      double *value = &u.values[wall->point[l] * u.stride];

      wall->displaced[l] = *value;
      if (IsHeld(wall, l)) *value = wall->given[l];
    }
    if (wall) wall->holding = true;
  }
}

/* In reverse, since sides share their edges. */
void ReleasePins(const Field *field, View u)
{
  for (int side = SIDES - 1; side >= 0; side--) {
    Wall *wall = field->wall[side];

    if (!wall || !wall->holding) continue;
    for (PetscInt l = 0; l < DirichletLines(wall); l++)
      u.values[wall->point[l] * u.stride] = wall->displaced[l];
    wall->holding = false;
  }
}

/* The time derivative of the given order, for the field whose rate it is. */
static void SetRates(Molt molt, const Wall *wall, int order, View rates)
{
  const PetscInt lines = DirichletLines(wall);
  const bool     varies = wall->jets && !molt->mode.homogeneous;
  const double   scale = pow(molt->step.dt, -order), *landing = wall->landing + (order - 1) * lines;

  if (varies)
    EvaluateJets(molt->grid, lines, JET - order, WallWeights(molt, wall),
                 wall->jets + order * lines, wall->scratch);
  if (varies && wall->forcingJets)
    AddJets(molt->grid, lines, JET, molt->step.lagRate, wall->forcingJets, wall->scratch);
  for (PetscInt l = 0; l < lines; l++)
    if (IsHeld(wall, l))
      rates.values[wall->point[l] * rates.stride] =
          landing[l] + (varies ? scale * wall->scratch[l] : 0);
}

void SetPinnedRates(Molt molt, const Field *field, double rhs[])
{
  for (int side = 0; side < SIDES; side++) {
    const Wall *wall = field->wall[side];

    if (!DirichletLines(wall)) continue;
    SetRates(molt, wall, 1, FieldView(molt->grid, rhs, field->index));
    if (IsWave(&field->problem))
      SetRates(molt, wall, 2, FieldView(molt->grid, rhs, field->problem.rateField));
  }
}
