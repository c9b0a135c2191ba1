#include "progress.h"
#include "terminal.h"

static void FormatDuration(double seconds, char text[], size_t size)
{
  if (seconds < 100) snprintf(text, size, "%.0f s", ceil(seconds));
  else if (seconds < 6000) snprintf(text, size, "%.0f min", seconds / 60);
  else snprintf(text, size, "%.1f h", seconds / 3600);
}

static PetscErrorCode Show(TS ts, PetscInt step, PetscReal t, Vec u, void *ctx)
{
  Progress      *progress = ctx;
  PetscLogDouble now;
  PetscReal      end;
  PetscInt       lastStep;
  char           left[32];

  PetscFunctionBeginUser;
  (void)u;
  PetscCall(PetscTime(&now));
  if (step <= progress->startStep || now < progress->nextClock) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetMaxTime(ts, &end));
  PetscCall(TSGetMaxSteps(ts, &lastStep));

  const double done = fmin(
      1, fmax((t - progress->startTime) / (end - progress->startTime),
              (double)(step - progress->startStep) / (double)(lastStep - progress->startStep)));
  FormatDuration((now - progress->startClock) * (1 - done) / done, left, sizeof left);
  fprintf(stderr, "%s%3.0f%%  step %" PetscInt_FMT "  t = %.4g  %s left%s",
          progress->terminal ? CLEAR_LINE : "", floor(100 * done), step, t, left,
          progress->terminal ? EndOfPassingLine() : "\n");
  progress->visible = PETSC_TRUE;
  progress->nextClock = now + (progress->terminal ? 0.2 : 10);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProgressAttach(TS ts, Progress *progress)
{
  PetscBool   wanted, given, monitored;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  *progress = (Progress){.terminal = StandardErrorIsTerminal()};
  PetscCall(PetscOptionsHasName(NULL, NULL, "-ts_monitor", &monitored));
  wanted = (PetscBool)(progress->terminal && !monitored);
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-progress", &wanted, &given));
  PetscCall(TSGetTime(ts, &progress->startTime));
  PetscCall(TSGetStepNumber(ts, &progress->startStep));
  PetscCall(PetscTime(&progress->startClock));
  progress->nextClock = progress->startClock + (given ? 0 : 1);
  if (wanted && rank == 0) PetscCall(TSMonitorSet(ts, Show, progress, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ProgressEnd(const Progress *progress)
{
  if (progress->visible && progress->terminal) fprintf(stderr, CLEAR_LINE "%s", EndOfPassingLine());
}
