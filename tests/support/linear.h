/* Linear problems with the exact solution u = Re exp(k . x + rate t + i phase), whose boundary data
   varies along every wall and in time. */
#ifndef MOLT_TESTS_LINEAR_H
#define MOLT_TESTS_LINEAR_H

#include "run.h"
#include <complex.h>

typedef struct Linear Linear;

typedef struct {
  const Linear *problem;
  int           side;
} LinearSide;

struct Linear {
  Layout         layout;
  double         q, v[3], waveSpeed;
  double         swirl;    /* adds swirl cos(2 pi (x + y) + t) to each component of the velocity */
  double         reaction; /* the source reaction * u */
  double complex k[3];
  double complex rate; /* 0: the equation's own. Any other is sustained by a forcing */
  int            order;
  bool           uncorrected, exactDerivatives, mirrored; /* mirrored: x is replaced by 1 - x */
  LinearSide     sides[6];
};

/* Creates the run, with the initial value. The problem must outlive it. */
PetscErrorCode LinearCreate(Linear *problem, Run *run);
MoltPointFn    LinearSolution;

/* The max-norm error after `steps` steps of dt. */
PetscErrorCode LinearError(Linear problem, double dt, int steps, double *error);

/* The observed order from n to 2n cells per axis, with dt = cfl / n, at the time `end`. */
PetscErrorCode LinearOrder(Linear problem, int n, double cfl, double end, double *order,
                           double *error);

#endif
