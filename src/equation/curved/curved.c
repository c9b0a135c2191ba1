#include "equation/curved/curved.h"

PetscErrorCode CurvedCreate(Molt molt)
{
  SETERRQ(MoltComm(molt), PETSC_ERR_SUP, "Curved domains are not implemented");
}

PetscErrorCode CurvedDestroy(Molt molt)
{
  molt->curved = NULL;
  return PETSC_SUCCESS;
}

PetscErrorCode CurvedPlan(Molt molt, const double state[])
{
  (void)state;
  return CurvedCreate(molt);
}

PetscErrorCode CurvedRHS(Molt molt, PetscReal t, const double state[], double rhs[])
{
  (void)t, (void)state, (void)rhs;
  return CurvedCreate(molt);
}

PetscErrorCode CurvedMask(Molt molt, Vec mask)
{
  (void)mask;
  return CurvedCreate(molt);
}
