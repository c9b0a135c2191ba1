/* s(x, t) */
#include "terms/term.h"

typedef struct {
  Term          base;
  PointFunction function;
  double       *stored; /* its values, once a steady one has been evaluated */
} Forcing;

static Description Describe(Term *term, const Field *field, Structure *structure)
{
  (void)field;
  structure->forcing = ((Forcing *)term)->function;
  return (Description){structure->forcing.function ? "a forcing" : NULL,
                       IN_ANY_FORM | BESIDE_WAVES | LINEAR | CONSTANT};
}

static PetscErrorCode Reset(Term *term)
{
  return PetscFree(((Forcing *)term)->stored);
}

static PetscErrorCode Add(Term *term, Evaluation *at, Sum *sum)
{
  Forcing    *forcing = (Forcing *)term;
  const Grid *grid = at->equation->grid;

  PetscFunctionBegin;
  if (at->stage->step->mode.homogeneous) PetscFunctionReturn(PETSC_SUCCESS);
  if (forcing->stored) {
    AddValues(sum, 0, grid->points, forcing->stored);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (at->equation->field->steadyForcing) PetscCall(PetscMalloc1(grid->points, &forcing->stored));
  for (PetscInt first = 0; first < grid->points; first += POINT_BATCH) {
    PointBatch batch;
    double     passing[POINT_BATCH], *values = forcing->stored ? forcing->stored + first : passing;

    GridPoints(grid, first, &batch);
    const PetscErrorCode error = forcing->function.function(batch.count, at->stage->time, batch.x,
                                                            values, forcing->function.ctx);
    if (error) PetscCall(Reset(term));
    PetscCall(error);
    AddValues(sum, first, batch.count, values);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Uniform(PetscInt n, PetscReal t, const PetscReal *const x[],
                              const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const PointFunction f = ((const Forcing *)ctx)->function;

  (void)u;
  return f.function(n, t, x, value, f.ctx);
}

static PetscErrorCode Print(const Term *term, const Field *field, PetscViewer viewer)
{
  (void)term, (void)field;
  return PetscViewerASCIIPrintf(viewer, "source s(x, t)\n");
}

static const TermType type = {.size = sizeof(Forcing),
                              .place = PLACE_POINTWISE,
                              .describe = Describe,
                              .reset = Reset,
                              .add = Add,
                              .uniform = Uniform,
                              .view = Print};

PetscErrorCode MoltSetForcing(Molt molt, PetscInt field, MoltPointFn *s, void *ctx)
{
  Field   *each = NULL, *end = NULL;
  Forcing *forcing;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &each, &end));
  for (; each < end; each++) {
    PetscCall(ObtainTerm(each, &type, &forcing));
    forcing->function = (PointFunction){s, ctx};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
