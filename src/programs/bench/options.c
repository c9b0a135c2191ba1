#include "options.h"

static PetscErrorCode Take(const char *flag, Options *options)
{
  PetscFunctionBeginUser;
  Require(options->count < MOST_OPTIONS, "one side has more than %d options", MOST_OPTIONS);
  snprintf(options->entries[options->count].name, LONGEST_OPTION, "-%s",
           flag + strlen(options->typedPrefix));
  PetscCall(
      PetscOptionsFindPair(NULL, NULL, flag, &options->entries[options->count++].value, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseStepControls(const Options *options)
{
  static const char *const controls[] = {
      "-ts_dt",         "-ts_max_time", "-ts_max_steps", "-ts_init_time",  "-ts_time_span",
      "-ts_adapt_type", "-molt_cfl",    "-ts_time_step", "-ts_eval_times", "-ts_run_steps"};

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < options->count; i++)
    for (size_t c = 0; c < PETSC_STATIC_ARRAY_LENGTH(controls); c++)
      Require(strcasecmp(options->entries[i].name, controls[c]) != 0,
              "%s%s does not apply: a measurement sets its own steps; see -steps and -alpha_h",
              options->typedPrefix, controls[c] + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeAll(const char *start, Options *options)
{
  PetscInt count;
  char   **names, **values, flag[LONGEST_OPTION];

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count; i++) {
    snprintf(flag, sizeof flag, "-%s", names[i]);
    if (strncasecmp(flag, start, strlen(start)) == 0) PetscCall(Take(flag, options));
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscCall(RefuseStepControls(options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OptionsForMolt(Options *options)
{
  PetscFunctionBeginUser;
  *options = (Options){.typedPrefix = "-"};
  PetscCall(TakeAll("-molt_", options));
  PetscCall(TakeAll("-ts_", options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OptionsForPeer(Options *options)
{
  *options = (Options){.typedPrefix = "-peer_"};
  return TakeAll(options->typedPrefix, options);
}

static PetscErrorCode RequireRead(PetscOptions database, const Options *given)
{
  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < given->count; i++) {
    const char *name = given->entries[i].name + 1;
    PetscBool   read;

    PetscCall(PetscOptionsUsed(database, name, &read));
    Require(read, "%s%s is unknown or does not apply to this measurement", given->typedPrefix,
            name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OptionsRunUnder(const char *defaults, const Options *given, WorkFn *work, void *ctx)
{
  PetscOptions database;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsCreate(&database));
  PetscCall(PetscOptionsInsertString(database, defaults));
  for (PetscInt i = 0; i < given->count; i++)
    PetscCall(PetscOptionsSetValue(database, given->entries[i].name, given->entries[i].value));
  PetscCall(PetscOptionsPush(database));
  const PetscErrorCode outcome = work(ctx);
  PetscCall(PetscOptionsPop());
  PetscCall(outcome);
  PetscCall(RequireRead(database, given));
  PetscCall(PetscOptionsDestroy(&database));
  PetscFunctionReturn(PETSC_SUCCESS);
}
