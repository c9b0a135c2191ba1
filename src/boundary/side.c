#include "boundary/side.h"
#include "grid/face.h"

/* In 3D the sides are a good part of the memory, so each has only the arrays that it will use. */
PetscErrorCode SideCreate(Grid *grid, const Field *field, int number, SideNeeds needs,
                          Side **result)
{
  const Axis *axis = &grid->axis[number / 2];
  Side       *side;

  PetscFunctionBegin;
  PetscCall(PetscNew(&side));
  *result = side;
  *side = (Side){.direction = number / 2,
                 .end = number % 2,
                 .axis = axis,
                 .boundary = &field->boundary[number],
                 .lines = AxisOwnsEnd(axis, number % 2) ? axis->lines : 0,
                 .diffuses = needs.diffuses};
  side->b = !IsDirichletCondition(side->boundary);
  side->a = side->b != 0 ? RobinRatio(side->boundary) : 1;
  const Places places = {.grid = grid, .count = side->lines, .side = number};
  PetscCall(TraceSetUp(&side->trace, places, field, DataScale(side->boundary), needs.parts));
  PetscCall(PetscMalloc1(side->lines, &side->point));
  for (PetscInt l = 0; l < side->lines; l++) side->point[l] = FacePoint(axis, side->end, l);
  if (needs.flows) PetscCall(PetscCalloc1(side->lines, &side->inflow));
  if (IsDirichlet(side)) PetscCall(PinsSetUp(&side->pins, &side->trace, side->point, needs.fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SideDestroy(Side **side)
{
  PetscFunctionBegin;
  if (!*side) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PinsReset(&(*side)->pins));
  PetscCall(TraceReset(&(*side)->trace));
  PetscCall(PetscFree((*side)->point));
  PetscCall(PetscFree((*side)->inflow));
  PetscCall(PetscFree(*side));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SidesBeginStep(Side *const sides[SIDES], const Stage *stage, const double state[])
{
  PetscFunctionBegin;
  for (int s = 0; s < SIDES; s++) {
    Side *side = sides[s];

    if (!side) continue;
    if (IsDirichlet(side))
      PetscCall(PinsBeginStep(&side->pins, stage->step, !side->trace.atStageTimes, state));
    else PetscCall(TraceSample(&side->trace, stage->step, false, NULL, NULL));
  }
  SidesEnterStage(sides, stage);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SidesEnterStage(Side *const sides[SIDES], const Stage *stage)
{
  for (int s = 0; s < SIDES; s++)
    if (sides[s]) TraceEnterStage(&sides[s]->trace, stage);
}

/* Where two sides pin a point, the one along the later axis has it. */
static bool PinnedLater(Side *const sides[SIDES], int direction, PetscInt point)
{
  for (int s = 2 * (direction + 1); s < SIDES; s++) {
    const Side *side = sides[s];

    if (side && side->pins.count &&
        AxisRowOf(side->axis, point) == AxisEndRow(side->axis, side->end) &&
        side->pins.pinned[AxisLineOf(side->axis, point)])
      return true;
  }
  return false;
}

void SidesUpdatePins(Side *const sides[SIDES])
{
  for (int s = SIDES - 1; s >= 0; s--) {
    Side *side = sides[s];

    for (PetscInt l = 0; side && l < side->pins.count; l++)
      side->pins.pinned[l] = (side->diffuses || (side->inflow && side->inflow[l] > 0)) &&
                             !PinnedLater(sides, side->direction, side->point[l]);
  }
}

bool SidesAgree(Side *const sides[SIDES], View u, double tolerance)
{
  for (int s = 0; s < SIDES; s++)
    if (sides[s] && !PinsAgree(&sides[s]->pins, u, tolerance)) return false;
  return true;
}

void SidesHold(Side *const sides[SIDES], View u)
{
  for (int s = 0; s < SIDES; s++)
    if (sides[s]) PinsHold(&sides[s]->pins, u);
}

/* In reverse, since sides share their edges. */
void SidesRelease(Side *const sides[SIDES], View u)
{
  for (int s = SIDES - 1; s >= 0; s--)
    if (sides[s]) PinsRelease(&sides[s]->pins, u);
}

PetscErrorCode SidesImpose(Side *const sides[SIDES], double time, View u)
{
  PetscFunctionBegin;
  for (int s = 0; s < SIDES; s++)
    for (PetscInt first = 0; sides[s] && first < sides[s]->pins.count; first += POINT_BATCH) {
      Side      *side = sides[s];
      PointBatch batch;
      double     g[POINT_BATCH];

      FacePoints(side->trace.places.grid, side->axis, side->end, first, &batch);
      PetscCall(EvaluateSideData(batch.count, time, batch.x, g, &side->trace.data));
      for (PetscInt i = 0; i < batch.count; i++)
        if (side->pins.pinned[first + i]) u.values[side->point[first + i] * u.stride] = g[i];
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SidesSetRates(Side *const sides[SIDES], const Stage *stage, double rhs[])
{
  PetscFunctionBegin;
  for (int s = 0; s < SIDES; s++)
    if (sides[s]) PetscCall(PinsSetRates(&sides[s]->pins, stage, rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}
