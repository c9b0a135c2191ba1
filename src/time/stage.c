#include "time/stage.h"
#include <float.h>

/* As a share of dt, far above round-off and far below the gap between two stages. */
static const double sameTime = 1e-9;

PetscErrorCode CheckStepSize(MPI_Comm comm, double dt)
{
  PetscFunctionBegin;
  PetscCheck(dt > 0 && isfinite(dt), comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The time step dt must be positive and finite, but it is %g", dt);
  PetscFunctionReturn(PETSC_SUCCESS);
}

Stage StageOf(const Step *step, int index, double time)
{
  const Integrator *integrator = step->integrator;
  Stage stage = {.step = step, .index = index, .time = time, .mayReplan = !step->mode.frozen};

  for (int r = 0; r < JET; r++) {
    stage.taylor[r] = r ? stage.taylor[r - 1] * (time - step->time) / (step->dt * r) : 1;
    stage.weights[r] = index == NO_STAGE ? stage.taylor[r] : StageWeights(integrator, index)[r];
    if (index == NO_STAGE) continue;
    /* The lag's sum over the step is spread out again, so that a wall still ends on its data. */
    const double total = integrator->lag[integrator->stages * JET + r];
    stage.lag[r] =
        step->dt * (integrator->lag[index * JET + r] - total * StageWeights(integrator, index)[1]);
    stage.lagRate[r] = step->dt * (stage.taylor[r] - stage.weights[r] - total);
  }
  return stage;
}

bool IsStageTime(const Step *step, int index, double time)
{
  return index >= 0 && index < step->integrator->stages &&
         fabs(step->time + step->integrator->c[index] * step->dt - time) <=
             sameTime * step->dt + 8 * DBL_EPSILON * fabs(time);
}
