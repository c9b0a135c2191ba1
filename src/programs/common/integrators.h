/* The explicit integrators that Molt takes. */
#ifndef INTEGRATORS_H
#define INTEGRATORS_H

#include "program.h"

static inline PetscErrorCode IntegratorIsExplicit(TS ts, PetscBool *isExplicit)
{
  return PetscObjectTypeCompareAny((PetscObject)ts, isExplicit, TSSSP, TSRK, TSEULER,
                                   MOLT_TSDIFFUSIVE, "");
}

/* Molt's explicit default. PETSc's own for ssp is rks2. */
static inline PetscErrorCode IntegratorSetRK104(TS ts)
{
  PetscFunctionBeginUser;
  PetscCall(TSSetType(ts, TSSSP));
  PetscCall(TSSSPSetType(ts, TSSSPRK104));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
