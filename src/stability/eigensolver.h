/* SLEPc's EPS, set up for the dynamics. All are collective. */
#ifndef MOLT_STABILITY_EIGENSOLVER_H
#define MOLT_STABILITY_EIGENSOLVER_H

#include "stability/dynamics.h"
#include "stability/spectrum.h"
#include <slepceps.h>

/* LAPACK or Krylov-Schur, by the size, unless the options say otherwise. */
PetscErrorCode EigensolverCreate(const Dynamics *dynamics, const char prefix[], EPS *eps);

/* start may be NULL. converged is 0 if the solve failed, which the check makes an error. */
PetscErrorCode EigensolverRun(EPS eps, Mat A, Vec start, PetscInt *converged);
PetscErrorCode EigensolverCheck(EPS eps, PetscInt converged);

/* For LAPACK: every eigenvalue, and the radius and limit that follow from them. */
PetscErrorCode FindWholeSpectrum(EPS eps, const Dynamics *dynamics, double dt, Spectral *spectral);

#endif
