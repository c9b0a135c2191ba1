/* A user's function of time near the current step, as a jet. A Runge-Kutta stage is not the
   solution at the stage's time, so data must be seen through StageWeights(), or the order drops. */
#ifndef MOLT_TIME_JET_H
#define MOLT_TIME_JET_H

#include "time/integrator.h"
#include "grid/grid.h"
#include "molt.h"

typedef struct {
  MoltPointFn *function;
  void        *ctx;
} PointFunction;

typedef struct {
  double time, dt;
  /* The step that alpha was made for. When alpha is capped that is more than dt, and high terms are
     multiplied by its powers. Where f is smooth enough, it is then sampled up to eight steps ahead,
     or round-off would swamp them. 0 stands for dt. */
  double kernelStep;
  /* If set, the weights at the end of the step. Smooth jets are nudged, by the integrator's own
     truncation error, to land exactly on the function's value there. Needs kernelStep = dt. */
  const double *landing;
  /* For error control, which compares steps: the window ahead should not depend on dt, and may be
     more than eight of them. */
  bool isCompared;
} JetWindow;

/* The shares of a window at which it is sampled. */
extern const double jetTimes[JET];

/* A window that is less than twice as long would gain little. */
static inline bool LooksAhead(JetWindow window)
{
  return window.kernelStep > 2 * window.dt;
}

/* jets[r * stride + i] for the batch's points, from a quintic through samples; where the function
   jumps, from a line with its mean. Optionally, also each point's value at the step's end and
   whether it was smooth. */
PetscErrorCode SampleJets(PointFunction f, const PointBatch *batch, JetWindow window, double jets[],
                          PetscInt stride, double last[], bool smooth[]);

/* For a point that follows the jet over one step: takes from value the change that the integrator
   makes, and sets rate, if wanted, to the derivative at the step's end, less the change that it
   makes in that. A NULL jet is a constant. */
void JetShortfall(const Integrator *integrator, double dt, const double jet[], PetscInt stride,
                  double *value, double *rate);

/* Near 1 if a jet's first four terms fall when its step is stretched `unit` times, and near 0 if
   they grow. A series in such derivatives then diverges: the layer at the wall is not resolved. */
double JetConvergence(const double jet[], PetscInt stride, double unit);

/* values[i] += sum_r weights[r] jets[r * count + i], over the first `terms` terms. */
void AddJets(const Grid *grid, PetscInt count, int terms, const double weights[],
             const double jets[], double values[]);

/* The same, from zero. */
void EvaluateJets(const Grid *grid, PetscInt count, int terms, const double weights[],
                  const double jets[], double values[]);

#endif
