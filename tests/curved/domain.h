/* Heat or a wave on a shape in [-1, 1]^dim, with a plane wave as the exact solution. */
#ifndef MOLT_TESTS_DOMAIN_H
#define MOLT_TESTS_DOMAIN_H

#include "run.h"
#include "shapes.h"

typedef enum {
  FREE,        /* no source */
  FORCED,      /* s(x, t) */
  REACTING,    /* s(x, t, u), which for a wave also depends on u_t */
  COUPLED,     /* s depends on one more field, which does not diffuse */
  APPLICATION, /* the application adds s itself, and calls MoltAddRHS() */
  UNDRIVEN     /* no source and zero data, so no exact solution either */
} Drive;

typedef struct {
  ShapeFn *shape;
  double   parameter;
  int      cells; /* along each axis */
  bool     wave;
  Drive    drive;
  double   coefficient; /* q or c^2; 0 means 1 */
  Layout   layout;      /* optional: dim (2), points, ranks, spacing, integrator, serial */
} Domain;

/* Starts from the exact solution. The domain must outlive the run. */
PetscErrorCode DomainCreate(Domain *domain, Run *run);

/* Over the nodes in the shape and over field 0, at the TS's time: max |u - f|, or max |u| if f is
   NULL. */
PetscErrorCode MaskedError(const Run *run, MoltPointFn *f, void *ctx, double *error);

/* The largest error after equal steps to the given time. */
PetscErrorCode DomainError(Domain domain, double dt, double end, double *error);

/* ctx is the Domain. */
MoltPointFn DomainLevelSet, DomainSolution;

#endif
