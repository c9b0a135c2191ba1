/* Molt's watch over a TS. It stands in for the TS's step, so it knows when an attempt begins, which
   stage is due, which calls come from the application's hooks, and how the attempt ends.

   A TS loses its step when its type is set, and with MoltAddRHS() is not known until it calls. So
   Molt may be called from a step that it did not begin. That step is let run empty, and is then
   taken again. */
#ifndef MOLT_SOLVER_WATCH_H
#define MOLT_SOLVER_WATCH_H

#include "solver/planner.h"
#include <petsc/private/tsimpl.h>

typedef enum {
  BETWEEN_STEPS,
  UNSURE,     /* a call came before the step was Molt's, perhaps from inside one */
  EMPTY_STEP, /* it did */
  IN_ATTEMPT
} Phase;

/* The application's hooks into a step, while Molt's stand in for them. */
typedef struct {
  bool    replaced;
  TSAdapt adapt;
  PetscErrorCode (*preStage)(TS, PetscReal);
  PetscErrorCode (*postStage)(TS, PetscReal, PetscInt, Vec *);
  PetscErrorCode (*checkDomain)(TS, PetscReal, Vec, PetscBool *);
  PetscErrorCode (*checkStage)(TSAdapt, TS, PetscReal, Vec, PetscBool *);
  PetscErrorCode (*choose)(TSAdapt, TS, PetscReal, PetscInt *, PetscReal *, PetscBool *,
                           PetscReal *, PetscReal *, PetscReal *);
} Hooks;

typedef struct {
  int64_t id;
  int     stage;   /* the last that was announced */
  int     inHooks; /* how many of the application's hooks are running */
  double  nextDt;  /* that a hook has asked for, or 0 */
  double  retryDt; /* that the adaptor has, on rejecting it */
  bool    retaken; /* the form has asked to make it again */
  bool    shared;  /* with another Molt */
} Attempt;

/* What the last accepted step left behind. */
typedef struct {
  double  dt, nextDt;
  int64_t generation;
} Past;

typedef struct Watch Watch;

struct Watch {
  TS   ts;                                     /* which owns the watch */
  Molt molt;                                   /* the attached one, or else the first to call */
  bool attached;                               /* by MoltAttachTS() */
  PetscErrorCode (*step)(TS), (*rollBack)(TS); /* the type's own */
  PetscErrorCode (*retake)(Watch *watch, PetscReal *nextDt);
  Phase    phase;
  Hooks    hooks;
  Attempt  attempt;
  Past     past;
  double   askedDt;    /* before the form shortened it; 0 if it has not */
  bool     stepChosen; /* for the coming step, from the CFL number */
  Vec      start;      /* of the step, where PETSc does not keep that */
  Vec      work[2];    /* for rk104 */
  double   firstDt;    /* of a step that Molt did not begin */
  PetscInt firstEvaluations;
  bool     adds; /* the application adds terms of its own */
  /* For an implicit TS: the PC is the stage solver; it has been offered; and the generation and the
     version that the matrices are for. */
  bool    hasOwnPC, suggested;
  int64_t jacobianFor, assembled;
};

/* ---- hooks.c ---- */

/* NULL if the TS has none. */
PetscErrorCode GetWatch(TS ts, Watch **watch);
PetscErrorCode CreateWatch(TS ts, Watch **watch);

PetscErrorCode ReplaceHooks(Watch *watch);
PetscErrorCode RestoreHooks(Watch *watch);

/* ---- step.c ---- */

/* Makes the TS's steps Molt's, before they start. */
void TakeOverSteps(Watch *watch);

/* The same from the right-hand side, where one may have started. */
PetscErrorCode TakeOverUnderway(Watch *watch);

/* ---- cfl.c ---- */

/* Sets the coming step's dt, once, if Molt has a CFL number. Collective. */
PetscErrorCode ChooseStep(Watch *watch);

/* ---- implicit.c ---- */

PetscErrorCode RegisterStageSolver(void);

/* Makes the stage solver the TS's PC, unless the application has chosen one. */
PetscErrorCode SuggestStageSolver(TS ts);

/* Gives an implicit TS the matrices that suit its solvers. Collective. */
PetscErrorCode SupplyJacobian(Watch *watch, const Method *method);

static inline bool HasPlannedAttempt(const Watch *watch)
{
  const Planner *planner = watch->molt->planner;

  return planner->planned && planner->owner == watch->attempt.id;
}

/* Whether the application may still have the Molt's callbacks. */
static inline bool IsInUse(const Watch *watch)
{
  return watch->attached || ((PetscObject)watch->molt)->refct > 1;
}

#endif
