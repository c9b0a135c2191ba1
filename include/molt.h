/* Molt: kernel (successive convolution) derivatives on a PETSc DMDA.

   A Molt object holds, for each field of the DMDA, any subset of

     u_t + v.grad u + H(x,t,grad u) + div f(u) = q lap u + lap g(u) + s(x,t,u)

   or the wave equation u_tt = c^2 lap u + s, and becomes the right-hand side of an explicit TS
   that is stable at any time step. Functions are logically collective unless marked otherwise.
   Callbacks receive a batch of n points; x[d][i] is coordinate d of point i. */
#ifndef MOLT_H
#define MOLT_H

#include <petscdmda.h>
#include <petscts.h>

#define MOLT_VERSION_MAJOR 0
#define MOLT_VERSION_MINOR 1
#define MOLT_VERSION_PATCH 0

#ifdef __cplusplus
  #define MOLT_EXTERN extern "C" __attribute__((visibility("default")))
#else
  #define MOLT_EXTERN extern __attribute__((visibility("default")))
#endif

typedef struct _p_Molt *Molt;

/* In place of a field number: every field of the DMDA. */
#define MOLT_ALL_FIELDS (-1)

/* Values that Molt adds to -ts_ssp_type: SSPRK(3,3) and forward Euler. */
#define MOLT_TSSSPRK33  "rk33"
#define MOLT_TSSSPEULER "euler"

/* A value that Molt adds to -ts_type: fourth order in 26 stages, with a long stability interval.
   It takes diffusion to a given error in fewer evaluations than rk104, but it is not SSP. */
#define MOLT_TSDIFFUSIVE "diffusive"

typedef enum {
  MOLT_SIDE_ALL = -1, /* every side that is not periodic */
  MOLT_SIDE_XLO,
  MOLT_SIDE_XHI,
  MOLT_SIDE_YLO,
  MOLT_SIDE_YHI,
  MOLT_SIDE_ZLO,
  MOLT_SIDE_ZHI
} MoltSide;

/* n is the outward normal. Without diffusion or waves, data counts only where the flow enters. */
typedef enum {
  MOLT_BC_DIRICHLET, /* u = g; also the inflow condition */
  MOLT_BC_NEUMANN,   /* du/dn = g */
  MOLT_BC_ROBIN,     /* a u + b du/dn = g */
  MOLT_BC_OUTFLOW,   /* no data: nothing flows in, and nothing diffuses through */
  MOLT_BC_PERIODIC   /* must agree with the DMDA */
} MoltBoundaryType;

typedef enum {
  MOLT_QUADRATURE_DEFAULT, /* WENO or ENO for fluxes and Hamiltonians, otherwise linear */
  MOLT_QUADRATURE_LINEAR,
  MOLT_QUADRATURE_WENO,
  MOLT_QUADRATURE_ENO
} MoltQuadratureType;

/* How a Dirichlet wall follows data that varies in time. */
typedef enum {
  MOLT_WALL_STEPPING_DEFAULT,    /* the paper's in the paper's setting, and otherwise consistent */
  MOLT_WALL_STEPPING_CONSISTENT, /* each stage sees data of its own order, and the wall lands on g
                                  */
  MOLT_WALL_STEPPING_PAPER       /* data at the stages' times; for heat or waves alone, in a box */
} MoltWallSteppingType;

typedef enum {
  MOLT_TERM_ADVECTION, /* velocities, fluxes and Hamiltonians */
  MOLT_TERM_DIFFUSION, /* q lap u and lap g(u) */
  MOLT_TERM_WAVE,
  MOLT_TERM_SOURCE
} MoltTerm;

typedef enum {
  MOLT_OPERATOR_DX_FROM_LOW,  /* d/dx, upwind for flow toward higher x */
  MOLT_OPERATOR_DX_FROM_HIGH, /* d/dx, upwind for flow toward lower x */
  MOLT_OPERATOR_DXX
} MoltOperatorType;

/* value[i] = a function of (x_i, t). */
typedef PetscErrorCode MoltPointFn(PetscInt n, PetscReal t, const PetscReal *const x[],
                                   PetscScalar value[], void *ctx);

/* value[i] = s(x_i, t, u_i). u has every field, interleaved: u[i * dof + field]. */
typedef PetscErrorCode MoltSourceFn(PetscInt n, PetscReal t, const PetscReal *const x[],
                                    const PetscScalar u[], PetscScalar value[], void *ctx);

/* value[i] = a function of u[i], one field's value. */
typedef PetscErrorCode MoltStateFn(PetscInt n, const PetscScalar u[], PetscScalar value[],
                                   void *ctx);

/* value[i] = H(x_i, t, grad_i); grad[d][i] is the derivative along axis d. */
typedef PetscErrorCode MoltHamiltonianFn(PetscInt n, PetscReal t, const PetscReal *const x[],
                                         const PetscScalar *const grad[], PetscScalar value[],
                                         void *ctx);

/* value[i] = the order-th derivative of u along the side's axis, toward higher x, at (x_i, t). */
typedef PetscErrorCode MoltDerivativeFn(PetscInt order, PetscInt n, PetscReal t,
                                        const PetscReal *const x[], PetscScalar value[], void *ctx);

/* ---- The object ---- */

/* Registers Molt's log events and integrators. The constructors call it; call it yourself only if
   TSSetFromOptions() or TSSetType() comes before them. Not collective. */
MOLT_EXTERN PetscErrorCode MoltInitializePackage(void);

/* Creates an equation with no terms on a DMDA that is set up. The DMDA's coordinates, uniform or
   not, are read when first needed, and again if they change; without any, the domain is the
   unit box. A non-uniform periodic axis needs its period from DMSetPeriodicity(). Collective. */
MOLT_EXTERN PetscErrorCode MoltCreate(DM da, Molt *molt);

/* Drops a reference and clears the handle. An attached TS keeps its own. Collective. */
MOLT_EXTERN PetscErrorCode MoltDestroy(Molt *molt);

/* The DMDA, borrowed. Not collective. */
MOLT_EXTERN PetscErrorCode MoltGetDM(Molt molt, DM *da);

/* Sets the prefix of the -molt_* options, which a TS from MoltCreateTS() inherits. */
MOLT_EXTERN PetscErrorCode MoltSetOptionsPrefix(Molt molt, const char prefix[]);

/* Reads the -molt_* options. Collective. */
MOLT_EXTERN PetscErrorCode MoltSetFromOptions(Molt molt);

/* Prints the terms and boundaries and, once a step is planned, k, alpha, beta and the reason for
   each. NULL is standard output. -molt_view does this at the first step. Collective. */
MOLT_EXTERN PetscErrorCode MoltView(Molt molt, PetscViewer viewer);

/* ---- Terms ---- */

/* q lap u, q >= 0. */
MOLT_EXTERN PetscErrorCode MoltSetDiffusion(Molt molt, PetscInt field, PetscReal q);

/* lap g(u), with g non-decreasing. NULL removes the term. */
MOLT_EXTERN PetscErrorCode MoltSetNonlinearDiffusion(Molt molt, PetscInt field, MoltStateFn *g,
                                                     void *ctx);

/* A constant component of v in v.grad u. */
MOLT_EXTERN PetscErrorCode MoltSetVelocity(Molt molt, PetscInt field, PetscInt axis, PetscReal v);

/* A component of v that varies in space or time, of either sign. */
MOLT_EXTERN PetscErrorCode MoltSetVelocityFunction(Molt molt, PetscInt field, PetscInt axis,
                                                   MoltPointFn *v, void *ctx);

/* A component of f in div f(u), taken in conservative form. NULL removes it. */
MOLT_EXTERN PetscErrorCode MoltSetFlux(Molt molt, PetscInt field, PetscInt axis, MoltStateFn *f,
                                       void *ctx);

/* H(x, t, grad u). NULL removes the term. */
MOLT_EXTERN PetscErrorCode MoltSetHamiltonian(Molt molt, PetscInt field, MoltHamiltonianFn *H,
                                              void *ctx);

/* u_tt = c^2 lap u + s, c > 0. Field rateField holds u_t. The source and the boundary conditions
   are set on field. */
MOLT_EXTERN PetscErrorCode MoltSetWave(Molt molt, PetscInt field, PetscInt rateField, PetscReal c);

/* s(x, t, u). It is integrated explicitly, so a stiff source still limits dt. NULL removes it. */
MOLT_EXTERN PetscErrorCode MoltSetSource(Molt molt, PetscInt field, MoltSourceFn *s, void *ctx);

/* A source that does not depend on u, added to the one above. Prefer it where it applies: the
   boundary corrections are then more accurate. NULL removes it. */
MOLT_EXTERN PetscErrorCode MoltSetForcing(Molt molt, PetscInt field, MoltPointFn *s, void *ctx);

/* Promises that the velocity functions (MOLT_TERM_ADVECTION) or the forcing (MOLT_TERM_SOURCE)
   depend on x alone, so that Molt evaluates them once and stores them. */
MOLT_EXTERN PetscErrorCode MoltSetSteady(Molt molt, PetscInt field, MoltTerm term,
                                         PetscBool steady);

/* Gives a bound on |v + f' + dH/dp| along every axis (MOLT_TERM_ADVECTION) or on q + g'
   (MOLT_TERM_DIFFUSION). With PETSC_DECIDE, the default, Molt finds it at each step. */
MOLT_EXTERN PetscErrorCode MoltSetBound(Molt molt, PetscInt field, MoltTerm term, PetscReal bound);

/* ---- Boundaries: a side starts as Dirichlet with g = 0, or as a mirrored DMDA's zero slope ----
 */

/* Sets a side's condition, with data g(x, t); NULL means zero. g is called only on the side, but
   anywhere on it, and at times up to eight steps ahead, where it need not be defined. */
MOLT_EXTERN PetscErrorCode MoltSetBoundary(Molt molt, PetscInt field, MoltSide side,
                                           MoltBoundaryType type, MoltPointFn *g, void *ctx);

/* Sets a side's condition, with constant data. */
MOLT_EXTERN PetscErrorCode MoltSetBoundaryConstant(Molt molt, PetscInt field, MoltSide side,
                                                   MoltBoundaryType type, PetscScalar g);

/* Sets a and b for MOLT_BC_ROBIN. They are not both zero, nor of opposite sign. Default 1, 1. */
MOLT_EXTERN PetscErrorCode MoltSetBoundaryRobin(Molt molt, PetscInt field, MoltSide side,
                                                PetscReal a, PetscReal b);

/* Optional, for studies: exact derivatives at a side, in place of those that Molt works out. */
MOLT_EXTERN PetscErrorCode MoltSetBoundaryDerivatives(Molt molt, PetscInt field, MoltSide side,
                                                      MoltDerivativeFn *derivative, void *ctx);

/* ---- Curved domains ---- */

/* Solves only where levelSet is negative; it is called with t = 0. NULL restores the box. */
MOLT_EXTERN PetscErrorCode MoltSetGeometry(Molt molt, MoltPointFn *levelSet, void *ctx);

/* Dirichlet data on the level set's zero set. NULL, the default, means zero. */
MOLT_EXTERN PetscErrorCode MoltSetGeometryBoundary(Molt molt, PetscInt field, MoltPointFn *g,
                                                   void *ctx);

/* Fills a global vector with 1 at the nodes in the domain and 0 elsewhere. Collective. */
MOLT_EXTERN PetscErrorCode MoltGetMask(Molt molt, Vec mask);

/* ---- The scheme. The defaults are accurate and stable; PETSC_DECIDE restores a number's ---- */

/* The number of levels k: 1..3 for first derivatives, 1..6 for second. -molt_order */
MOLT_EXTERN PetscErrorCode MoltSetOrder(Molt molt, PetscInt k);

/* beta, for every term and axis as given: alpha = beta / (c dt) for advection and waves, and
   alpha^2 = beta / (q dt) for diffusion. A value above the stability limit warns. -molt_beta */
MOLT_EXTERN PetscErrorCode MoltSetBeta(Molt molt, PetscReal beta);

/* A fixed alpha, whatever dt is. -molt_alpha */
MOLT_EXTERN PetscErrorCode MoltSetAlpha(Molt molt, PetscReal alpha);

/* The rule for the first level of first derivatives. -molt_quadrature */
MOLT_EXTERN PetscErrorCode MoltSetQuadrature(Molt molt, MoltQuadratureType type);

/* Whether WENO and ENO damp the higher levels near a jump. Default true. -molt_filter */
MOLT_EXTERN PetscErrorCode MoltSetFilter(Molt molt, PetscBool filter);

/* False gives the plain k = 3 first derivative, which is unstable. -molt_stabilize */
MOLT_EXTERN PetscErrorCode MoltSetStabilize(Molt molt, PetscBool stabilize);

/* False turns the boundary corrections off, and the order drops. -molt_corrections */
MOLT_EXTERN PetscErrorCode MoltSetCorrections(Molt molt, PetscBool corrections);

/* The paper's setting is heat or waves alone, an integrator of order 3 or less, and your own beta
   or alpha. -molt_wall_stepping */
MOLT_EXTERN PetscErrorCode MoltSetWallStepping(Molt molt, MoltWallSteppingType type);

/* Lets Molt choose each step: dt = cfl / sum over the axes of speed / h. -molt_cfl */
MOLT_EXTERN PetscErrorCode MoltSetCFL(Molt molt, PetscReal cfl);

/* The k, alpha and beta of one term along one axis in the latest step; zeros if it has no such
   term. Any output may be NULL. Not collective. */
MOLT_EXTERN PetscErrorCode MoltGetParameters(Molt molt, PetscInt field, MoltTerm term,
                                             PetscInt axis, PetscInt *k, PetscReal *alpha,
                                             PetscReal *beta);

/* ---- Time stepping ----

   Where u disagrees with its Dirichlet data, the right-hand side writes the data into u's array,
   and puts u back before it returns. So that array must not be in read-only memory. */

/* Creates a TS that solves the equation: ssp, rk104, matchstep, no adaptivity. Collective. */
MOLT_EXTERN PetscErrorCode MoltCreateTS(Molt molt, TS *ts);

/* Makes the equation the right-hand side of an explicit TS, whose type it leaves alone.
   Collective. */
MOLT_EXTERN PetscErrorCode MoltAttachTS(Molt molt, TS ts);

/* For an application's own RHS function. On entry f holds the application's terms; Molt adds its
   own and then imposes the boundary conditions on the sum. Collective. */
MOLT_EXTERN PetscErrorCode MoltAddRHS(Molt molt, TS ts, PetscReal t, Vec u, Vec f);

/* How many times the right-hand side has been evaluated. Not collective. */
MOLT_EXTERN PetscErrorCode MoltGetRHSCount(Molt molt, PetscInt *count);

/* Sets one field of a global vector to fn(x, t) at the nodes; NULL means zero. Outside a curved
   domain, every field is set to zero. Collective. */
MOLT_EXTERN PetscErrorCode MoltProjectFunction(Molt molt, PetscInt field, PetscReal t,
                                               MoltPointFn *fn, void *ctx, Vec u);

/* Creates a MatShell of the right-hand side with zero boundary data, planned for the integrator,
   time and step that ts has at each product. Nonlinear terms are frozen at state, which a linear
   equation does not need (NULL). The Mat does not keep ts alive, so ts may hold it. Collective. */
MOLT_EXTERN PetscErrorCode MoltCreateRHSMat(Molt molt, TS ts, Vec state, Mat *A);

/* ---- One derivative as a MatShell, for an application that writes its own right-hand side ---- */

/* Creates the derivative of every field along an axis, with k = 3 and zero Dirichlet data, or for
   u_xx on a mirrored axis zero slope. It needs an alpha before the first product. Collective. */
MOLT_EXTERN PetscErrorCode MoltOperatorCreate(DM da, PetscInt axis, MoltOperatorType type, Mat *A);

/* The number of levels k: 1..3 for first derivatives, 1..6 for second. */
MOLT_EXTERN PetscErrorCode MoltOperatorSetOrder(Mat A, PetscInt k);

/* The kernel's decay rate. Features wider than 1 / alpha are differentiated accurately. */
MOLT_EXTERN PetscErrorCode MoltOperatorSetAlpha(Mat A, PetscReal alpha);

/* Chooses the alpha that keeps the current step of ts stable when the operator is multiplied by
   at most coefficient, in a sum of `terms` such operators. Call it again when dt changes.
   Collective. */
MOLT_EXTERN PetscErrorCode MoltOperatorSetAlphaFromTS(Mat A, TS ts, PetscReal coefficient,
                                                      PetscInt terms);

/* False gives the plain k = 3 first derivative, which is unstable. */
MOLT_EXTERN PetscErrorCode MoltOperatorSetStabilize(Mat A, PetscBool stabilize);

/* Sets the condition a u + b du/dn = g at one end of the axis, or at both: Dirichlet is (1, 0) and
   Neumann (0, 1). First derivatives take Dirichlet only. */
MOLT_EXTERN PetscErrorCode MoltOperatorSetBoundary(Mat A, MoltSide side, PetscReal a, PetscReal b);

/* True estimates the boundary derivatives from the vector itself, so that the product is accurate
   up to the ends for any smooth vector, and only g remains to be added. Default false. */
MOLT_EXTERN PetscErrorCode MoltOperatorSetFittedEnds(Mat A, PetscBool fitted);

/* Adds to f the part of the derivative due to one side's data g; NULL means zero. The boundary
   corrections come from derivative, unless it is NULL or the ends are fitted. MatScale() does not
   apply to this part. Collective. */
MOLT_EXTERN PetscErrorCode MoltOperatorAddBoundaryData(Mat A, MoltSide side, PetscReal t,
                                                       MoltPointFn *g, MoltDerivativeFn *derivative,
                                                       void *ctx, Vec f);

#endif
