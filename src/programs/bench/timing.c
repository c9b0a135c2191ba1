#include "timing.h"
#include "flags.h"

#include <time.h>

#define BATCH_SECONDS 0.03

enum {
  OPERATION_SAMPLES = 7,
  SOLVE_SAMPLES = 5
};

static clockid_t chosenClock = CLOCK_MONOTONIC;
static PetscInt  chosenSamples;

PetscErrorCode TimingFromFlags(void)
{
  static const char *const clocks[] = {"wall", "cpu", NULL};
  PetscInt                 cpu = 0;

  PetscFunctionBeginUser;
  PetscCall(FlagChoice("-clock", clocks, &cpu, NULL));
  PetscCall(FlagInteger("-repeats", 1, 1000, &chosenSamples, NULL));
  if (cpu) chosenClock = CLOCK_PROCESS_CPUTIME_ID;
  PetscFunctionReturn(PETSC_SUCCESS);
}

double TimingNow(void)
{
  struct timespec now;

  clock_gettime(chosenClock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The mean time of a call, on the slowest rank. */
static PetscErrorCode Sample(const Contender *contender, PetscInt calls, double *mean)
{
  PetscFunctionBeginUser;
  *mean = 0;
  for (PetscInt call = 0; call < calls; call++) {
    double seconds;

    PetscCall(contender->run(contender->ctx, &seconds));
    *mean += seconds / calls;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, mean, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first call pays for set-up and page faults, so the second sizes the batch. */
static PetscErrorCode ChooseBatch(const Contender *contender, PetscInt *calls)
{
  double seconds;

  PetscFunctionBeginUser;
  PetscCall(Sample(contender, 1, &seconds));
  PetscCall(Sample(contender, 1, &seconds));
  *calls = (PetscInt)ceil(BATCH_SECONDS / fmax(seconds, 1e-5));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Race(PetscInt count, Contender contenders[], PetscInt samples,
                           PetscBool batched)
{
  PetscInt  *calls;
  PetscReal *times;

  PetscFunctionBeginUser;
  if (chosenSamples) samples = chosenSamples;
  PetscCall(PetscMalloc2(count, &calls, count * samples, &times));
  for (PetscInt c = 0; c < count; c++) {
    calls[c] = 1;
    if (batched) PetscCall(ChooseBatch(&contenders[c], &calls[c]));
  }
  for (PetscInt s = 0; s < samples; s++)
    for (PetscInt c = 0; c < count; c++)
      PetscCall(Sample(&contenders[c], calls[c], &times[c * samples + s]));
  for (PetscInt c = 0; c < count; c++) {
    PetscReal *own = times + c * samples;

    PetscCall(PetscSortReal(samples, own));
    contenders[c].seconds = (own[(samples - 1) / 2] + own[samples / 2]) / 2;
  }
  PetscCall(PetscFree2(calls, times));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RaceOperations(PetscInt count, Contender contenders[])
{
  return Race(count, contenders, OPERATION_SAMPLES, PETSC_TRUE);
}

PetscErrorCode RaceSolves(PetscInt count, Contender contenders[])
{
  return Race(count, contenders, SOLVE_SAMPLES, PETSC_FALSE);
}

PetscErrorCode RaceOnWallClock(PetscInt count, Contender contenders[])
{
  const clockid_t chosen = chosenClock;

  PetscFunctionBeginUser;
  chosenClock = CLOCK_MONOTONIC;
  PetscCall(RaceSolves(count, contenders));
  chosenClock = chosen;
  PetscFunctionReturn(PETSC_SUCCESS);
}
