/* Spectra and stability limits of Molt's operators, with SLEPc.

   A study is a snapshot of one step u <- R(dt A) u. A is the right-hand side that the solver
   applies, with zero boundary data, and R is the integrator's stability polynomial. Values that the
   solver sets outright, at Dirichlet sides and outside a curved domain, are no part of it.

   Where terms or axes have different betas, "beta" is their mean. In the residual form it is dt /
   tau, and tau takes the part of alpha. The getters are not collective, give the same answer on
   every rank, and take NULL for an output that is not wanted. */
#ifndef MOLTSTABILITY_H
#define MOLTSTABILITY_H

#include <molt.h>
#include <slepcsys.h>

typedef struct _n_MoltStability *MoltStability;

/* Studies the step that an explicit ts would take now, at its time and dt, and changes no setting
   of molt or ts. Nonlinear terms are frozen at state, which a linear equation does not need (NULL).
   SlepcInitialize() must have been called.

   A small problem gets every eigenvalue from LAPACK, and a large one its outermost ones from
   Krylov-Schur, without a matrix. The -eps_* options, under molt's prefix, override that. A solve
   that does not converge is an error. Collective. */
MOLT_EXTERN PetscErrorCode MoltStabilityCreate(Molt molt, TS ts, Vec state, MoltStability *study);

/* Frees the study and clears the handle. */
MOLT_EXTERN PetscErrorCode MoltStabilityDestroy(MoltStability *study);

/* The step's beta; its spectral radius, max |R(dt lambda)|; and the growth of its powers, the most
   by which repeated steps magnify noise. With an inflow that can be large at a radius below 1. */
MOLT_EXTERN PetscErrorCode MoltStabilityGetStep(MoltStability study, PetscReal *beta,
                                                PetscReal *radius, PetscReal *growth);

/* The largest stable beta with every alpha held fixed, and the dt that goes with it: beta and dt
   change in proportion. There the radius is at most 1 and, with advection or in the residual form,
   the growth at most 100. Both are 0 if no step is stable, as when the equation itself has a
   growing mode. */
MOLT_EXTERN PetscErrorCode MoltStabilityGetLimit(MoltStability study, PetscReal *beta,
                                                 PetscReal *dt);

/* The eigenvalues of A that were found, by falling |R(dt lambda)|, and whether they are all of
   them. The arrays belong to the study. */
MOLT_EXTERN PetscErrorCode MoltStabilityGetSpectrum(MoltStability study, PetscInt *count,
                                                    const PetscReal *real[],
                                                    const PetscReal *imaginary[],
                                                    PetscBool       *complete);

/* |R(z)| at z = real + i imaginary. It is at most 1 in the integrator's stability region. */
MOLT_EXTERN PetscErrorCode MoltStabilityGetAmplification(MoltStability study, PetscReal real,
                                                         PetscReal imaginary, PetscReal *factor);

#endif
