/* c(x) in c u_t */
#include "terms/term.h"

typedef struct {
  Term          base;
  PointFunction function;
} Capacity;

static Description Describe(Term *term, const Field *field, Structure *structure)
{
  const Capacity *capacity = (const Capacity *)term;

  (void)field;
  if (!capacity->function.function) return (Description){NULL, 0};
  structure->capacity = PointCoefficient(&capacity->function, MOLT_DEPENDS_ON_X);
  return (Description){"a capacity", IN_RESIDUAL_FORM | CONSERVATIVE | LINEAR};
}

static PetscErrorCode Print(const Term *term, const Field *field, PetscViewer viewer)
{
  (void)term, (void)field;
  return PetscViewerASCIIPrintf(viewer, "capacity c(x)\n");
}

static const TermType type = {.size = sizeof(Capacity),
                              .place = PLACE_POINTWISE,
                              .inStencil = true,
                              .describe = Describe,
                              .view = Print};

PetscErrorCode MoltSetCapacity(Molt molt, PetscInt field, MoltPointFn *c, void *ctx)
{
  Field    *each = NULL, *end = NULL;
  Capacity *capacity;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &each, &end));
  for (; each < end; each++) {
    PetscCall(ObtainTerm(each, &type, &capacity));
    capacity->function = (PointFunction){c, ctx};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
