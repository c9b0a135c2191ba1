/* The Molt object: each field's problem, and the scheme that has been planned for it. */
#ifndef MOLT_EQUATION_EQUATION_H
#define MOLT_EQUATION_EQUATION_H

#include "equation/problem.h"
#include "operator/derivative.h"
#include <petsc/private/petscimpl.h>

/* The scheme's options. Zero leaves a number to Molt. */
typedef struct {
  PetscInt           order;
  double             beta, alpha, cfl;
  MoltQuadratureType quadrature;
  bool               filter, stabilize, corrections;
} Settings;

/* What was chosen for one kind of derivative along one axis. */
typedef struct {
  int         order; /* 0 if there is no such term */
  double      bound; /* on the speed, the diffusivity or the wave speed squared */
  double      alpha, beta;
  double      reach; /* the dt that this alpha was made for, if that is more than the step's */
  const char *reason;
} Choice;

typedef struct Wall   Wall;
typedef struct Flow   Flow;
typedef struct Curved Curved;

typedef struct {
  PetscInt index;
  Problem  problem;

  Choice   choice[KINDS][AXES];
  Spectrum budget;      /* the default loads; stale if its orders are 0 */
  double   checkedLoad; /* the last load of the user's own that was compared with the limit */

  Range  values; /* of u and its Dirichlet data, if a term needs that */
  double refill; /* the diffusivity of an undershoot, where g(u) is degenerate */

  Derivative *second[AXES];
  Flow       *flow;
  Wall       *wall[SIDES];
  double     *forcing; /* its values, if it is steady */
} Field;

/* How one evaluation treats the data. */
typedef struct {
  bool homogeneous; /* zero boundary data and no forcing */
  bool frozen;      /* alpha stays as planned, and the linear quadrature is used */
  bool adds;        /* f has the application's terms on entry */
} Mode;

/* Where in a step the right-hand side is being evaluated. */
typedef struct {
  bool          planned;
  Mode          mode;  /* that it was planned for */
  PetscObjectId owner; /* the Mat that it was planned for, if any */
  PetscInt      number;
  double        time, dt;
  int           stage;        /* -1 if the call is not one of the integrator's */
  double        weights[JET]; /* of a jet's terms at that stage */
  double        taylor[JET];  /* and at that stage's time */
  double        lag[JET],
      lagRate[JET]; /* of a forcing's jet, in the stage's value and in dt times its rate */
  double size;      /* max |u| at the step's start */
} Step;

struct _p_Molt {
  PETSCHEADER(int);
  DM            da;
  PetscInt      dim, dof;
  Field        *fields;
  Settings      settings;
  PointFunction levelSet;

  Grid      *grid;
  Curved    *curved;
  bool       built; /* the schemes match the problems */
  Integrator integrator;
  Step       step;
  Mode       mode;
  PetscInt   evaluations;
  bool       viewed, warned, boundaryChanged;
  double    *wallScratch;
  double    *work; /* for one term at a time */
  ptrdiff_t  workSize;
};

extern PetscClassId  moltClassId;
extern PetscLogEvent rhsEvent, planEvent;

#define CHECK_MOLT(molt) PetscCall(CheckMolt(molt))
PetscErrorCode CheckMolt(Molt molt);

static inline MPI_Comm MoltComm(Molt molt)
{
  return PetscObjectComm((PetscObject)molt);
}

/* ---- problem.c ---- */

/* The fields that a field number names. Editing them makes the schemes stale. */
PetscErrorCode SelectFields(Molt molt, PetscInt field, Field **first, Field **end);
PetscErrorCode EditFields(Molt molt, PetscInt field, Field **first, Field **end);
PetscErrorCode CheckAxis(Molt molt, PetscInt axis);

/* ---- scheme.c ---- */

PetscErrorCode EnsureGrid(Molt molt);
PetscErrorCode EnsureSchemes(Molt molt);
PetscErrorCode DestroySchemes(Molt molt);

/* Scratch values, shared by the terms. They stay as they are unless the array has to grow. */
PetscErrorCode WorkArray(Molt molt, ptrdiff_t size, double **array);

/* ---- alpha.c ---- */

/* What suits a kind of domain. An order of 0 follows the integrator, and a nu of 0 the order. */
typedef struct {
  int    secondOrder;
  double largestSecondNu;
} Preferences;

/* Fills the field's choices from their bounds, the step and the integrator. Collective. */
PetscErrorCode ChooseAlphas(Molt molt, Field *field, Preferences preferences);

/* ---- step.c ---- */

/* Finds the stage that t is, and plans the step if it is a new one. Collective. */
PetscErrorCode EnterStage(Molt molt, TS ts, PetscReal t, Vec u);

/* Plans a step from u at the given time, and stands at its first stage. Collective. */
PetscErrorCode PlanStep(Molt molt, TS ts, PetscReal time, Vec u);

/* Chooses alpha again, after the bounds have changed. Collective. */
PetscErrorCode PlanField(Molt molt, Field *field);

/* max |u|; an error if that is not finite. Collective. */
PetscErrorCode CheckFinite(Molt molt, TS ts, Vec u, double *size);

PetscErrorCode UpdateIntegrator(Molt molt, TS ts);
bool           IsPlannedFor(Molt molt, double time, double dt);
PetscErrorCode GetPositiveStep(TS ts, PetscReal *dt);

/* ---- rhs.c ---- */

/* The right-hand side at the current stage. Collective. */
PetscErrorCode EvaluateRHS(Molt molt, PetscReal t, Vec u, Vec f);

#endif
