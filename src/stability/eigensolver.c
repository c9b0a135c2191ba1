#include "stability/eigensolver.h"

enum {
  LARGEST_DENSE = 1200, /* unknowns; LAPACK then takes a few seconds */
  BASIS = 120 /* restarts lose the nearly neutral modes of advection if it is much smaller */
};

/* Of the largest eigenvalue: LAPACK's round-off, with room for a matrix that is not normal. */
static const double denseAccuracy = 1e-9;

/* Well below the precision that is wanted of the limit; clustered modes make more digits dear. */
static const double krylovTolerance = 1e-4;

PetscErrorCode EigensolverCreate(const Dynamics *dynamics, const char prefix[], EPS *eps)
{
  PetscInt wanted, basis, projected;

  PetscFunctionBegin;
  PetscCall(EPSCreate(DynamicsComm(dynamics), eps));
  PetscCall(EPSSetOptionsPrefix(*eps, prefix));
  PetscCall(EPSSetType(*eps, dynamics->size > LARGEST_DENSE ? EPSKRYLOVSCHUR : EPSLAPACK));
  PetscCall(EPSSetTolerances(*eps, krylovTolerance, PETSC_DEFAULT));
  PetscCall(EPSSetFromOptions(*eps));
  PetscCall(EPSSetProblemType(*eps, EPS_NHEP));
  PetscCall(EPSSetWhichEigenpairs(*eps, EPS_LARGEST_MAGNITUDE));
  PetscCall(EPSGetDimensions(*eps, &wanted, &basis, &projected));
  if (basis <= 0 && projected <= 0)
    PetscCall(EPSSetDimensions(*eps, wanted, BASIS + 2 * wanted, PETSC_DEFAULT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EigensolverRun(EPS eps, Mat A, Vec start, PetscInt *converged)
{
  EPSConvergedReason reason;

  PetscFunctionBegin;
  PetscCall(EPSSetOperators(eps, A, NULL));
  if (start) PetscCall(EPSSetInitialSpace(eps, 1, &start));
  PetscCall(EPSSolve(eps));
  PetscCall(EPSGetConvergedReason(eps, &reason));
  PetscCall(EPSGetConverged(eps, converged));
  if (reason <= 0) *converged = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EigensolverCheck(EPS eps, PetscInt converged)
{
  PetscInt iterations;

  PetscFunctionBegin;
  PetscCall(EPSGetIterationNumber(eps, &iterations));
  PetscCheck(converged > 0, PetscObjectComm((PetscObject)eps), PETSC_ERR_NOT_CONVERGED,
             "The eigensolver did not converge in %" PetscInt_FMT " iterations, so stability is "
             "unknown: raise -eps_max_it, -eps_ncv or -eps_tol, or use a smaller grid",
             iterations);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sorting the Schur form would cost more than finding it. */
static PetscErrorCode KeepOrder(PetscScalar ar, PetscScalar ai, PetscScalar br, PetscScalar bi,
                                PetscInt *result, void *ctx)
{
  (void)ar, (void)ai, (void)br, (void)bi, (void)ctx;
  *result = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode FindWholeSpectrum(EPS eps, const Dynamics *dynamics, double dt, Spectral *spectral)
{
  Eigenvalues *values = &spectral->values;
  PetscInt     count;
  double       real, imaginary;

  PetscFunctionBegin;
  values->accuracy = denseAccuracy;
  PetscCall(EPSSetEigenvalueComparison(eps, KeepOrder, NULL));
  PetscCall(EigensolverRun(eps, dynamics->A, NULL, &count));
  PetscCall(EigensolverCheck(eps, count));
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(EPSGetEigenvalue(eps, i, &real, &imaginary));
    PetscCall(EigenvaluesAppend(values, PetscCMPLX(real, imaginary)));
  }
  spectral->radius = SpectralRadius(values, dynamics->region, dt);
  spectral->stepLimit = SpectralStepLimit(values, dynamics->region);
  PetscFunctionReturn(PETSC_SUCCESS);
}
