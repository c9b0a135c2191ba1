/* s(x, t, u) */
#include "terms/term.h"

typedef struct {
  Term          base;
  MoltSourceFn *function;
  void         *ctx;
} Source;

static Description Describe(Term *term, const Field *field, Structure *structure)
{
  (void)field, (void)structure;
  return (Description){((Source *)term)->function ? "a source" : NULL, IN_ANY_FORM | BESIDE_WAVES};
}

static PetscErrorCode Evaluate(PetscInt n, PetscReal t, const PetscReal *const x[],
                               const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Source *source = (const Source *)ctx;

  return source->function(n, t, x, u, value, source->ctx);
}

static PetscErrorCode Print(const Term *term, const Field *field, PetscViewer viewer)
{
  (void)term, (void)field;
  return PetscViewerASCIIPrintf(viewer, "source s(x, t, u)\n");
}

static const TermType type = {.size = sizeof(Source),
                              .place = PLACE_POINTWISE,
                              .describe = Describe,
                              .add = AddPointwise,
                              .pointwise = Evaluate,
                              .view = Print};

PetscErrorCode MoltSetSource(Molt molt, PetscInt field, MoltSourceFn *s, void *ctx)
{
  Field  *each = NULL, *end = NULL;
  Source *source;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &each, &end));
  for (; each < end; each++) {
    PetscCall(ObtainTerm(each, &type, &source));
    source->function = s;
    source->ctx = ctx;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
