#include "files.h"
#include "checkpoint.h"
#include "flags.h"
#include "output.h"
#include "result_file.h"

static PetscBool SamePath(const char *first, const char *second)
{
  return (PetscBool)(first && second && strcmp(first, second) == 0);
}

PetscErrorCode FilesFromFlags(Files *files)
{
  PetscFunctionBeginUser;
  *files = (Files){0};
  PetscCall(FlagText("-output", &files->output));
  PetscCall(FlagText("-save", &files->save));
  PetscCall(FlagText("-restart", &files->restart));
  PetscCall(FlagInteger("-save_every", 1, PETSC_MAX_INT, &files->saveEvery, NULL));
  Require(files->save || !files->saveEvery, "-save_every needs -save FILE");
  Require(!SamePath(files->output, files->save) && !SamePath(files->output, files->restart),
          "-output would overwrite the checkpoint %s", files->output);
  if (files->output) PetscCall(OutputCheck(files->output));
  if (files->save) PetscCall(ResultFileCheck(files->save));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveIfDue(TS ts, PetscInt step, PetscReal t, Vec u, void *ctx)
{
  const Files      *files = ctx;
  TSConvergedReason reason;

  PetscFunctionBeginUser;
  (void)t, (void)u;
  PetscCall(TSGetConvergedReason(ts, &reason));
  if (step > 0 && step % files->saveEvery == 0 && reason == TS_CONVERGED_ITERATING)
    PetscCall(CheckpointSave(files->watched, files->save));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FilesWatch(Files *files, const Simulation *simulation)
{
  PetscFunctionBeginUser;
  files->watched = simulation;
  if (files->saveEvery) PetscCall(TSMonitorSet(simulation->ts, SaveIfDue, files, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FilesWriteResults(const Files *files, const Simulation *simulation)
{
  PetscFunctionBeginUser;
  if (files->save) PetscCall(CheckpointSave(simulation, files->save));
  if (files->output) {
    PetscCall(OutputWrite(simulation, files->output));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Wrote %s\n", files->output));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
