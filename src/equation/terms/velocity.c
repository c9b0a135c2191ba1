/* v . grad u, upwind at each point. Unless it is steady, a velocity function is not stored: it is
   sampled as the term is formed, which is done again if it proves to have outgrown the plan. */
#include "equation/terms/gradient.h"
#include "grid/face.h"
#include "operator/shell.h"

/* One pass over the grid. */
typedef struct {
  const Grid  *grid;
  const Field *field;
  PetscReal    time;
  Range        found[AXES];
} Pass;

static bool Varies(const Field *field, int direction)
{
  return field->problem.velocityFunction[direction].function;
}

static Pass StartPass(Molt molt, const Field *field, PetscReal t)
{
  const Range empty = {INFINITY, -INFINITY};
  const Pass  pass = {molt->grid, field, t, {empty, empty, empty}};

  return pass;
}

static PetscErrorCode Sample(Pass *pass, int d, const PointBatch *points, double v[])
{
  const PointFunction f = pass->field->problem.velocityFunction[d];

  PetscFunctionBegin;
  PetscCall(f.function(points->count, pass->time, points->x, v, f.ctx));
  const Range range = LocalRange(pass->grid, points->count, ArrayView(v));
  pass->found[d].least = fmin(pass->found[d].least, range.least);
  pass->found[d].most = fmax(pass->found[d].most, range.most);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the ranges that a pass has found the flow's. Only another time can show that they have
   settled, and a component that is zero never has: it gives no scale for a wall's round-off. */
static PetscErrorCode FinishPass(Molt molt, Pass *pass)
{
  Flow        *flow = pass->field->flow;
  const double time = pass->time;
  const bool   isOtherTime = fabs(time - flow->sampleTime) > 1e-3 * molt->step.dt;
  bool         alike = true;

  PetscFunctionBegin;
  for (int d = 0; d < molt->dim; d++) {
    if (!Varies(pass->field, d)) continue;
    PetscCall(GridReduceRange(molt->grid, &pass->found[d]));
    const double before = Largest(flow->velocityRange[d]), now = Largest(pass->found[d]);
    PetscCheck(isfinite(now), MoltComm(molt), PETSC_ERR_FP,
               "The %c velocity is NaN or Inf somewhere at time %g", "xyz"[d], time);
    alike &= before < 2 * now && now < 2 * before;
    flow->velocityRange[d] = pass->found[d];
  }
  flow->settled = alike && (isOtherTime || flow->settled);
  flow->sampleTime = time;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the ranges alone, and stores what is steady. */
static PetscErrorCode Survey(Molt molt, const Field *field, PetscReal t)
{
  Pass pass = StartPass(molt, field, t);

  PetscFunctionBegin;
  for (PetscInt first = 0; first < molt->grid->points; first += POINT_BATCH) {
    PointBatch points;
    double     v[POINT_BATCH];

    GridPoints(molt->grid, first, &points);
    for (int d = 0; d < molt->dim; d++) {
      double *stored = field->flow->velocity[d];

      if (Varies(field, d)) PetscCall(Sample(&pass, d, &points, stored ? stored + first : v));
    }
  }
  PetscCall(FinishPass(molt, &pass));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The normal component at up to POINT_BATCH of a wall's points. */
static PetscErrorCode SampleWall(Molt molt, const Field *field, const Wall *wall, PetscReal t,
                                 PetscInt first, double v[])
{
  const PointFunction f = field->problem.velocityFunction[wall->direction];
  const double       *stored = field->flow->velocity[wall->direction];
  PointBatch          points;

  PetscFunctionBegin;
  if (f.function && !stored) {
    FacePoints(molt->grid, wall->axis, wall->end, first, &points);
    PetscCall(f.function(points.count, t, points.x, v, f.ctx));
  } else
    for (PetscInt l = first; l < PetscMin(first + POINT_BATCH, WallLines(wall)); l++)
      v[l - first] = stored ? stored[wall->point[l]] : field->problem.velocity[wall->direction];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddInflow(Molt molt, const Field *field, Wall *wall, PetscReal t)
{
  const int    d = wall->direction;
  const double still =
      1e-10 * Largest(field->flow->velocityRange[d]); /* sin(pi) is not quite zero */
  double v[POINT_BATCH] = {0};
  int    enters = 0;

  PetscFunctionBegin;
  for (PetscInt l = 0; l < WallLines(wall); l++) {
    if (l % POINT_BATCH == 0) PetscCall(SampleWall(molt, field, wall, t, l, v));
    const double speed = InwardStep(wall->end) * v[l % POINT_BATCH];

    if (speed > still) wall->inflow[l] += speed;
    enters |= speed > still;
  }
  if (wall->boundary->type != MOLT_BC_OUTFLOW) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &enters, 1, MPI_INT, MPI_MAX, MoltComm(molt)));
  PetscCheck(!enters, MoltComm(molt), PETSC_ERR_ARG_INCOMP,
             "Side %s needs inflow data: it is an outflow, but the velocity enters there",
             sideNames[2 * d + wall->end]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool AnyVaries(const Field *field)
{
  return Varies(field, 0) || Varies(field, 1) || Varies(field, 2);
}

/* Within a step the last stage's ranges will do, unless the flow is changing fast, as from rest, or
   a Hamiltonian is going to use alpha first. */
PetscErrorCode FindVelocities(Molt molt, Field *field, PetscReal t)
{
  const Problem *problem = &field->problem;
  Flow          *flow = field->flow;
  const bool     known = problem->steadyVelocity && flow->sampled;

  PetscFunctionBegin;
  flow->lagging =
      !problem->steadyVelocity && molt->step.stage != 0 && flow->settled && !problem->hamiltonian;
  if (AnyVaries(field) && !known && !flow->lagging) PetscCall(Survey(molt, field, t));
  flow->sampled = true;
  for (int d = 0; d < molt->dim; d++) {
    if (!Varies(field, d))
      flow->velocityRange[d].least = flow->velocityRange[d].most = problem->velocity[d];
    for (int end = LOW; end <= HIGH && HasVelocity(problem, d) && field->wall[2 * d]; end++)
      PetscCall(AddInflow(molt, field, field->wall[2 * d + end], t));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateBatch(const GradientBatch *at, double rate[], void *ctx)
{
  Pass  *pass = (Pass *)ctx;
  double sampled[POINT_BATCH];

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(rate, at->points.count));
  for (int d = 0; d < pass->grid->dim; d++) {
    const double *stored = pass->field->flow->velocity[d],
                 *v = stored ? stored + at->first : sampled;

    if (!Varies(pass->field, d)) continue;
    if (!stored) PetscCall(Sample(pass, d, &at->points, sampled));
    for (PetscInt i = 0; i < at->points.count && at->from[d][LOW]; i++)
      rate[i] -= PetscMax(v[i], 0) * at->from[d][LOW][i];
    for (PetscInt i = 0; i < at->points.count && at->from[d][HIGH]; i++)
      rate[i] -= PetscMin(v[i], 0) * at->from[d][HIGH][i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Asks for the derivative from each end that a function's flow comes from, beyond round-off.
   Returns whether that is more than was asked for before. */
static bool WantUpwind(const Field *field, GradientTerm *term)
{
  bool more = false;

  for (int d = 0; d < AXES; d++)
    for (int from = LOW; from <= HIGH && Varies(field, d); from++) {
      const Range range = field->flow->velocityRange[d];
      const bool  flows = (from == LOW ? range.most : -range.least) > 1e-15 * Largest(range);

      more |= flows && !term->wants[d][from];
      term->wants[d][from] |= flows;
    }
  return more;
}

static PetscErrorCode AddFunctions(Molt molt, Field *field, PetscReal t, View u, Sum *sum)
{
  Pass         pass = StartPass(molt, field, t);
  GradientTerm term = {{{false}}, EvaluateBatch, &pass};
  View         rate;
  bool         raised;

  PetscFunctionBegin;
  PetscCall(PlaceForRate(molt, sum, &rate));
  WantUpwind(field, &term);
  PetscCall(EvaluateGradientTerm(molt, field, &term, u, rate));
  if (field->flow->lagging) {
    PetscCall(FinishPass(molt, &pass));
    PetscCall(KeepUpWithFlow(molt, field, u, &raised));
    if (WantUpwind(field, &term) || raised)
      PetscCall(EvaluateGradientTerm(molt, field, &term, u, rate));
  }
  AddRate(rate, sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddVelocities(Molt molt, Field *field, PetscReal t, View u, Sum *sum)
{
  const Operand operand = {u, u, false};

  PetscFunctionBegin;
  if (AnyVaries(field)) PetscCall(AddFunctions(molt, field, t, u, sum));
  for (int d = (int)molt->dim - 1; d >= 0; d--) {
    const double v = field->problem.velocity[d];
    Derivative  *derivative = field->flow->derivative[OF_VALUE][d][v > 0 ? LOW : HIGH];

    if (Varies(field, d) || v == 0) continue;
    PetscCall(CloseUpwind(molt, field, derivative, operand, field->values));
    PetscCall(DerivativeApply(derivative, u, SumTarget(sum, -v)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
