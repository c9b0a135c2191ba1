/* A user's function of time near the current step, as a jet. A Runge-Kutta stage is not the
   solution at the stage's time, so data must be seen through StageWeights(), or the order drops. */
#ifndef MOLT_EQUATION_TIME_JET_H
#define MOLT_EQUATION_TIME_JET_H

#include "equation/time/integrator.h"
#include "grid/grid.h"
#include "molt.h"

typedef struct {
  MoltPointFn *function;
  void        *ctx;
} PointFunction;

typedef struct {
  double time, dt;
  double length; /* of the interval that is sampled, from time on; at least dt */
  /* If set, the weights at the end of the step. Smooth jets are nudged, by the integrator's own
     truncation error, to land exactly on the function's value there. Needs length = dt. */
  const double *landing;
} JetWindow;

/* jets[r * stride + i] for the batch's points, from a quintic through samples; where the function
   jumps, from a line with its mean. Optionally, also each point's value at the window's end and
   whether it was smooth. */
PetscErrorCode SampleJets(PointFunction f, const PointBatch *batch, JetWindow window, double jets[],
                          PetscInt stride, double last[], bool smooth[]);

/* values[i] += sum_r weights[r] jets[r * count + i], over the first `terms` terms. */
void AddJets(PetscInt count, int terms, const double weights[], const double jets[],
             double values[]);

/* The same, from zero. */
void EvaluateJets(PetscInt count, int terms, const double weights[], const double jets[],
                  double values[]);

#endif
