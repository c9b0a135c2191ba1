#include "search.h"

#define LONGEST_MISS_SECONDS 10 /* or a method that hardly converges would run for hours */

enum {
  MOST_DOUBLINGS = 14,
  SETTLED_STEPS = 32 /* with fewer, a flat error need not be the grid's own */
};

PetscInt FewestStableSteps(const Trial *trial)
{
  const PetscReal longest = trial->method->longestStep * trial->problem->explicitStep;

  return longest > 0 ? (PetscInt)ceil(trial->problem->endTime / longest) : 1;
}

static PetscErrorCode RunSteps(Trial *trial, PetscInt steps)
{
  double seconds;

  trial->steps = steps;
  return TrialRun(trial, &seconds);
}

/* Where error = C steps^-p through both runs meets the goal, strictly between them. */
static PetscInt Interpolate(const Trial *miss, const Trial *hit, PetscReal error)
{
  const PetscReal fraction = log(miss->error / error) / log(miss->error / hit->error);
  const PetscReal steps =
      miss->steps * pow((PetscReal)hit->steps / miss->steps, isfinite(fraction) ? fraction : 0.5);
  const PetscInt margin = PetscMax(1, hit->steps / 25);

  return PetscClipInterval((PetscInt)ceil(steps), miss->steps + margin, hit->steps - margin);
}

static PetscErrorCode Narrow(Trial miss, Trial *hit, PetscReal error)
{
  PetscFunctionBeginUser;
  while (hit->steps - miss.steps > PetscMax(1, hit->steps / 20)) {
    Trial between = *hit;

    PetscCall(RunSteps(&between, Interpolate(&miss, hit, error)));
    if (between.error <= error) *hit = between;
    else miss = between;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SearchSteps(Trial *trial, PetscReal error, double timeLimit)
{
  PetscFunctionBeginUser;
  timeLimit = fmin(timeLimit, LONGEST_MISS_SECONDS);
  PetscCall(RunSteps(trial, FewestStableSteps(trial)));
  for (int i = 0; i < MOST_DOUBLINGS && trial->error > error && trial->seconds < timeLimit; i++) {
    const Trial miss = *trial;

    PetscCall(RunSteps(trial, 2 * miss.steps));
    if (trial->error <= error) PetscCall(Narrow(miss, trial, error));
    else if (miss.steps >= SETTLED_STEPS && isfinite(miss.error) && trial->error > 0.9 * miss.error)
      break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
