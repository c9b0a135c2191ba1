/* div(w u) */
#include "grid/face.h"
#include "problem/promise.h"
#include "terms/term.h"

/* As a share of the greatest speed, one that is round-off. */
static const double stillSpeed = 1e-10;

typedef struct {
  Term        base;
  Coefficient along[AXES];
  bool        bounded;
  double     *state; /* all fields at a batch of a side's points */
} Drift;

static Description Describe(Term *term, const Field *field, Structure *structure)
{
  const Drift *drift = (const Drift *)term;
  Description  description = {NULL, IN_RESIDUAL_FORM | CONSERVATIVE | LINEAR};

  (void)field;
  for (int d = 0; d < AXES; d++) {
    const Coefficient w = structure->drift[d] = drift->along[d];

    if (!w.function) continue;
    description.name = "a drift";
    structure->upwind[OF_VALUE][d][LOW] = structure->upwind[OF_VALUE][d][HIGH] = true;
    structure->speedFromTime |= (w.dependsOn & MOLT_DEPENDS_ON_T) != 0;
    structure->speedFromState |= (w.dependsOn & MOLT_DEPENDS_ON_U) != 0;
    if (w.dependsOn & MOLT_DEPENDS_ON_U) description.traits &= ~LINEAR;
  }
  return description;
}

static PetscErrorCode SetUp(Term *term, const Equation *equation)
{
  return PetscMalloc1(POINT_BATCH * equation->grid->dof, &((Drift *)term)->state);
}

static PetscErrorCode Reset(Term *term)
{
  ((Drift *)term)->bounded = false;
  return PetscFree(((Drift *)term)->state);
}

/* Only the CFL number needs the speed. A value that is not finite may lie outside a shape; the form
   reports one that does not. */
static PetscErrorCode Bound(Term *term, const Evaluation *at)
{
  Drift      *drift = (Drift *)term;
  const Grid *grid = at->equation->grid;

  PetscFunctionBegin;
  if (drift->bounded &&
      ((at->stage->index != 0 && !at->equation->tracksSpeed) || !HasChangingSpeed(at->equation)))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(term->speed, AXES));
  for (PetscInt first = 0; first < grid->points; first += POINT_BATCH) {
    PointBatch batch;
    double     w[POINT_BATCH];

    GridPoints(grid, first, &batch);
    for (int d = 0; d < AXES; d++) {
      const Coefficient along = drift->along[d];

      if (!along.function) continue;
      PetscCall(EvaluateCoefficient(along, batch.count, at->stage->time, batch.x,
                                    at->state + (ptrdiff_t)first * grid->dof, w));
      for (PetscInt i = 0; i < batch.count; i++)
        if (isfinite(w[i])) term->speed[d] = PetscMax(term->speed[d], fabs(w[i]));
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, term->speed, AXES, MPI_DOUBLE, MPI_MAX, grid->comm));
  drift->bounded = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Inflow(Term *term, const Evaluation *at, Side *side)
{
  const Drift      *drift = (const Drift *)term;
  const Coefficient along = drift->along[side->direction];
  const Grid       *grid = at->equation->grid;

  PetscFunctionBegin;
  for (PetscInt first = 0; first < side->lines && along.function; first += POINT_BATCH) {
    PointBatch batch;
    double     w[POINT_BATCH];

    FacePoints(grid, side->axis, side->end, first, &batch);
    for (PetscInt i = 0; i < batch.count; i++)
      PetscCall(PetscArraycpy(drift->state + i * grid->dof,
                              at->state + (ptrdiff_t)side->point[first + i] * grid->dof,
                              grid->dof));
    PetscCall(EvaluateCoefficient(along, batch.count, at->stage->time, batch.x, drift->state, w));
    for (PetscInt i = 0; i < batch.count; i++)
      if (InwardStep(side->end) * w[i] > stillSpeed * term->speed[side->direction])
        side->inflow[first + i] += fabs(w[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Print(const Term *term, const Field *field, PetscViewer viewer)
{
  PetscFunctionBegin;
  (void)field;
  for (int d = 0; d < AXES; d++)
    if (((const Drift *)term)->along[d].function)
      PetscCall(PetscViewerASCIIPrintf(viewer, "drift in %c\n", "xyz"[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const TermType type = {.size = sizeof(Drift),
                              .place = PLACE_VELOCITY,
                              .inStencil = true,
                              .describe = Describe,
                              .setUp = SetUp,
                              .reset = Reset,
                              .bound = Bound,
                              .inflow = Inflow,
                              .view = Print};

PetscErrorCode MoltSetDrift(Molt molt, PetscInt field, PetscInt axis, MoltSourceFn *w,
                            PetscInt dependsOn, void *ctx)
{
  Field *each = NULL, *end = NULL;
  Drift *drift;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &each, &end));
  PetscCall(CheckAxis(molt, axis));
  for (; each < end; each++) {
    PetscCall(ObtainTerm(each, &type, &drift));
    PetscCall(MakeCoefficient(molt, w, dependsOn, ctx, &drift->along[axis]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
