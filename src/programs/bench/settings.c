#include "settings.h"
#include "flags.h"

static PetscErrorCode FlagPositive(const char *flag, PetscReal *value)
{
  PetscBool given;

  PetscFunctionBeginUser;
  PetscCall(FlagReals(flag, 1, value, &given));
  Require(!given || *value > 0, "%s must be positive, not %g", flag, *value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -k becomes -molt_order, so that one route takes it to Molt. */
static PetscErrorCode ReadMoltOptions(Settings *settings)
{
  PetscFunctionBeginUser;
  PetscCall(FlagInteger("-k", 1, 6, &settings->k, NULL));
  if (settings->k)
    PetscCall(
        PetscOptionsSetValue(NULL, "-molt_order", ProgramFormat("%" PetscInt_FMT, settings->k)));
  PetscCall(OptionsForMolt(&settings->molt));
  PetscCall(FlagInteger("-molt_order", 1, 6, &settings->k, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadWorkload(Settings *settings)
{
  PetscInt equation = 0;

  PetscFunctionBeginUser;
  PetscCall(FlagInteger("-dim", 1, 3, &settings->dim, NULL));
  PetscCall(FlagPositive("-alpha_h", &settings->alphaH));
  PetscCall(FlagChoice("-equation", equationNames, &equation, &settings->hasEquation));
  settings->equation = (Equation)equation;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadContest(Settings *settings)
{
  PetscFunctionBeginUser;
  PetscCall(OptionsForPeer(&settings->peer));
  PetscCall(FlagPositive("-error", &settings->error));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-each", &settings->each, NULL));
  Require(!settings->steps || !settings->error, "give -steps or -error, not both");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SettingsFromFlags(unsigned groups, Settings *settings)
{
  PetscFunctionBeginUser;
  *settings = (Settings){0};
  PetscCall(ReadMoltOptions(settings));
  PetscCall(FlagInteger("-n", 16, PETSC_MAX_INT / 8, &settings->n, NULL));
  if (groups & READS_STEPS)
    PetscCall(FlagInteger("-steps", 1, PETSC_MAX_INT, &settings->steps, NULL));
  if (groups & READS_SHELL)
    PetscCall(PetscOptionsGetBool(NULL, NULL, "-shell", &settings->shell, NULL));
  if (groups & READS_WORKLOAD) PetscCall(ReadWorkload(settings));
  if (groups & READS_CONTEST) PetscCall(ReadContest(settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SettingsForEquations(const Settings *settings, unsigned usual, EquationFn *run)
{
  const unsigned chosen = settings->hasEquation ? ONLY(settings->equation) : usual;

  PetscFunctionBeginUser;
  for (Equation equation = 0; equation < EQUATIONS; equation++)
    if (chosen & ONLY(equation)) PetscCall(run(settings, equation));
  PetscFunctionReturn(PETSC_SUCCESS);
}
