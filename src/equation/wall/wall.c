#include "equation/wall/wall.h"
#include "equation/terms/terms.h"
#include "grid/face.h"

static void SetCoefficients(Wall *wall)
{
  const Boundary *boundary = wall->boundary;

  wall->a = boundary->type == MOLT_BC_DIRICHLET;
  wall->b = !wall->a;
  wall->dataScale = 1;
  if (boundary->type != MOLT_BC_ROBIN) return;
  wall->dataScale = 1 / (boundary->robin[1] != 0 ? boundary->robin[1] : boundary->robin[0]);
  wall->b = boundary->robin[1] != 0;
  wall->a = wall->b != 0 ? boundary->robin[0] / boundary->robin[1] : 1;
}

static PetscErrorCode ShareScratch(Molt molt, Wall *wall)
{
  PetscInt most = 0;

  PetscFunctionBegin;
  for (int d = 0; d < molt->dim; d++) most = PetscMax(most, molt->grid->axis[d].lines);
  if (!molt->wallScratch) PetscCall(PetscCalloc1(JET * most, &molt->wallScratch));
  wall->scratch = molt->wallScratch;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The most rows that ChooseClosures() can ask for. */
static int MostRows(const Field *field, const Wall *wall)
{
  const Problem *problem = &field->problem;
  const bool     enters = problem->velocity[wall->direction] * InwardStep(wall->end) > 0;

  if (field->second[wall->direction]) return IsConstant(problem) ? MAX_ROWS : 2;
  return IsConstant(problem) && enters ? MAX_ROWS : 1;
}

/* In 3D the walls are a good part of the memory, so each has only the arrays that it will use. */
static PetscErrorCode Allocate(const Field *field, Wall *wall)
{
  const Problem *problem = &field->problem;
  const size_t   lines = WallLines(wall), pins = wall->b == 0 ? lines : 0;
  const bool     flux = problem->flux[wall->direction].function;

  PetscFunctionBegin;
  if (!lines) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc6(lines, &wall->point, lines, &wall->given, pins, &wall->displaced, lines,
                         &wall->drifts, lines, &wall->pinned, (1 + IsWave(problem)) * lines,
                         &wall->landing));
  if (HasDerivative(problem, FIRST, wall->direction)) PetscCall(PetscCalloc1(lines, &wall->inflow));
  if (flux || (problem->potential.function && wall->b != 0))
    PetscCall(PetscCalloc1(lines, &wall->gain));
  if (problem->hamiltonian) PetscCall(PetscCalloc1(lines, &wall->hamiltonianInflow));
  if (wall->boundary->data.function || problem->forcing.function)
    PetscCall(PetscCalloc1(WallJetsBefore(wall, MostRows(field, wall)), &wall->jets));
  if (problem->forcing.function && !problem->steadyForcing && !IsWave(problem))
    PetscCall(PetscCalloc1(lines * JET, &wall->forcingJets));
  for (int kind = FIRST; kind < KINDS && wall->boundary->derivative; kind++)
    PetscCall(PetscCalloc1(lines * MAX_LEVELS * JET, &wall->exactJets[kind]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallCreate(Molt molt, Field *field, int side)
{
  const Problem *problem = &field->problem;
  Wall          *wall;

  PetscFunctionBegin;
  PetscCall(PetscNew(&wall));
  field->wall[side] = wall;
  wall->dim = (int)molt->dim;
  wall->direction = side / 2;
  wall->end = side % 2;
  wall->axis = &molt->grid->axis[wall->direction];
  wall->boundary = &problem->boundary[side];
  wall->owned = AxisOwnsEnd(wall->axis, wall->end);
  SetCoefficients(wall);
  if (field->second[wall->direction]) {
    field->second[wall->direction]->end[wall->end].a = wall->a;
    field->second[wall->direction]->end[wall->end].b = wall->b;
  }
  wall->hasWholeJets = IsWave(problem);
  PetscCall(Allocate(field, wall));
  PetscCall(ShareScratch(molt, wall));
  for (PetscInt l = 0; l < WallLines(wall); l++)
    wall->point[l] = FacePoint(wall->axis, wall->end, l);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallDestroy(Wall **handle)
{
  Wall *wall = *handle;

  PetscFunctionBegin;
  if (!wall) PetscFunctionReturn(PETSC_SUCCESS);
  for (int kind = FIRST; kind < KINDS; kind++) {
    PetscCall(EndFitReset(&wall->fit[kind]));
    PetscCall(PetscFree(wall->exactJets[kind]));
  }
  PetscCall(EndFitReset(&wall->slopeFit));
  PetscCall(EndFitReset(&wall->layerFit));
  PetscCall(LatticeDestroy(&wall->lattice));
  PetscCall(PetscFree(wall->jets));
  PetscCall(PetscFree(wall->forcingJets));
  PetscCall(PetscFree(wall->inflow));
  PetscCall(PetscFree(wall->gain));
  PetscCall(PetscFree(wall->hamiltonianInflow));
  PetscCall(PetscFree6(wall->point, wall->given, wall->displaced, wall->drifts, wall->pinned,
                       wall->landing));
  PetscCall(PetscFree(*handle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The normal velocity, inward, in units of q alpha. */
static double Drift(const Field *field, const Wall *wall)
{
  return wall->rows.v[wall->direction] * InwardStep(wall->end) /
         (wall->rows.q * field->choice[SECOND][wall->direction].alpha);
}

static void Lump(Rows *rows, int count)
{
  rows->count = count;
  rows->lumped = true;
  for (int d = 0; d < AXES; d++) rows->v[d] = 0;
}

/* Row 1 needs B g(u) along the wall. A slope condition gives that only if it is zero. */
static bool HasRowOne(const Problem *problem, const Wall *wall)
{
  const bool insulated =
      wall->a == 0 && !wall->boundary->data.function && wall->boundary->constant == 0;

  return !problem->potential.function || wall->b == 0 || insulated || wall->dim == 1;
}

/* Row 1 of a slope condition feeds the flow along the wall back into it, and where two such walls
   meet, twice over. That grows unless diffusion outweighs the flow, the line is a few kernel widths
   long, and the condition is far from Dirichlet.
 */
static bool IsSweptAlong(const Field *field, const Wall *wall)
{
  const Choice *second = &field->choice[SECOND][wall->direction];
  const bool    delicate = second->alpha * wall->axis->line.length < 3 || wall->a > second->alpha;
  const double  bearable = delicate ? 0 : second->bound * second->alpha / 2;
  bool          swept = false;

  for (int d = 0; d < wall->dim; d++)
    swept |= d != wall->direction && field->choice[FIRST][d].bound > bearable;
  return swept && wall->b != 0;
}

/* With diffusion, the rows give the even derivatives once the odd ones are known. Without normal
   flow those do not enter; with a little, a fit finds them. Otherwise only row 1 is usable. */
static Closure ChooseSecond(const Field *field, Wall *wall, bool constant)
{
  const Problem *problem = &field->problem;
  const Choice  *choice = &field->choice[SECOND][wall->direction];
  const double   widths = choice->alpha * wall->axis->line.length;
  Rows          *rows = &wall->rows;

  if (IsWave(problem)) { /* a fit would make the spectrum complex, and waves would grow */
    if (constant) rows->count = 1 + PetscMin(choice->order, 2 + wall->asInPaper);
    else Lump(rows, 2);
    return FROM_ROWS;
  }
  rows->count = 1 + PetscMin(choice->order, MAX_ROWS - 1);
  if (constant && rows->v[wall->direction] == 0) return FROM_ROWS;
  if (widths < 6) rows->count = PetscMin(rows->count, 3);
  if (constant && fabs(Drift(field, wall)) < fmin(1, widths / 10) && widths >= 4 &&
      2 * rows->count <= EndFitMaxDegree(&wall->axis->line))
    return FITTED;
  Lump(rows, HasRowOne(problem, wall) && !IsSweptAlong(field, wall) ? 2 : 1);
  return FITTED;
}

static void ChooseClosures(Molt molt, const Field *field, Wall *wall)
{
  const Problem *problem = &field->problem;
  const bool     constant = IsConstant(problem) && !molt->mode.adds;
  Rows          *rows = &wall->rows;

  rows->count = 1;
  rows->timeOrder = 1 + IsWave(problem);
  rows->q = problem->potential.function ? 1 : LaplacianCoefficient(problem); /* on q u + g(u) */
  rows->lumped = false;
  for (int d = 0; d < AXES; d++) rows->v[d] = problem->velocity[d];
  wall->closure[FIRST] = wall->closure[SECOND] = wall->boundary->derivative ? EXACT : FITTED;
  if (!molt->settings.corrections) wall->closure[FIRST] = wall->closure[SECOND] = UNCORRECTED;
  if (wall->closure[SECOND] != FITTED) return;
  if (field->second[wall->direction]) wall->closure[SECOND] = ChooseSecond(field, wall, constant);
  else if (constant && wall->b == 0 && rows->v[wall->direction] * InwardStep(wall->end) > 0) {
    wall->closure[FIRST] = FROM_ROWS;
    rows->count = 1 + field->choice[FIRST][wall->direction].order;
  }
}

static PetscErrorCode PlanFirstFits(const Field *field, Wall *wall)
{
  const Derivative *entering = FlowDerivative(field, wall->direction, wall->end);

  PetscFunctionBegin;
  if (entering && wall->closure[FIRST] == FITTED)
    PetscCall(wall->b != 0 ? PlanFreeInflowFit(&wall->fit[FIRST], entering, wall->end, wall->a)
                           : PlanFirstFit(&wall->fit[FIRST], entering, wall->end));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanSecondFits(const Field *field, Wall *wall)
{
  const Derivative *second = field->second[wall->direction];

  PetscFunctionBegin;
  if (wall->closure[SECOND] == FITTED)
    PetscCall(
        PlanSecondFit(&wall->fit[SECOND], second, wall->end, wall->rows.count, Drift(field, wall)));
  if (wall->rows.lumped && wall->b != 0)
    PetscCall(PlanSlopeFit(&wall->slopeFit, &wall->axis->line, wall->end, DerivativeAlpha(second)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallPlan(Molt molt, const Field *field, Wall *wall)
{
  const Closure previous = wall->closure[FIRST];
  const Rows    before = wall->rows;
  bool          changed = false;

  PetscFunctionBegin;
  ChooseClosures(molt, field, wall);
  PetscCheck(wall->rows.count <= MostRows(field, wall), PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "A wall has no room for its rows");
  for (int kind = FIRST; kind < KINDS; kind++) {
    const double alpha = field->choice[kind][wall->direction].alpha;

    if (alpha == wall->plannedAlpha[kind] && previous == wall->closure[FIRST] &&
        before.lumped == wall->rows.lumped && before.count == wall->rows.count)
      continue;
    wall->plannedAlpha[kind] = alpha;
    if (alpha > 0)
      PetscCall(kind == FIRST ? PlanFirstFits(field, wall) : PlanSecondFits(field, wall));
    changed = true;
  }
  if (changed) PetscCall(PlanPull(field, wall));
  PetscCall(WallSampleRows(molt, field, wall));
  WallEnterStage(molt, wall);
  PetscFunctionReturn(PETSC_SUCCESS);
}
