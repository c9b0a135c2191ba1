#include "idle_flags.h"

static PetscBool HasBoundary(const Problem *problem)
{
  for (PetscInt d = 0; d < problem->axes.dim; d++)
    if (!problem->axes.axis[d].periodic) return PETSC_TRUE;
  return (PetscBool)(problem->geometry != NULL);
}

static PetscErrorCode WarnIfGiven(const char *flag, const char *effect)
{
  PetscBool given;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, FlagInThisPetsc(flag), &given));
  if (given) PetscCall(ProgramWarn("%s %s", flag, effect));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WarnOfIdleFlags(const Problem *problem)
{
  static const char *const forFlow[] = {"-molt_quadrature", "-molt_filter", "-molt_stabilize"};
  PetscBool                fixedAlpha, cfl;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-molt_alpha", &fixedAlpha));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-molt_cfl", &cfl));
  if (fixedAlpha) PetscCall(WarnIfGiven("-molt_beta", "does not apply with -molt_alpha"));
  if (cfl && TermsHaveSpeed(&problem->terms))
    PetscCall(WarnIfGiven("-ts_dt", "counts only while nothing moves; -molt_cfl sets the step"));
  if (!HasBoundary(problem))
    PetscCall(WarnIfGiven("-molt_corrections", "does not apply without a boundary"));
  if (!TermsHaveFlow(&problem->terms))
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(forFlow); i++)
      PetscCall(WarnIfGiven(forFlow[i], "does not apply without a first derivative"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
