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

PetscErrorCode SettingsFromFlags(Settings *settings)
{
  PetscFunctionBeginUser;
  *settings = (Settings){0};
  PetscCall(FlagInteger("-n", 16, PETSC_MAX_INT, &settings->n, NULL));
  PetscCall(FlagInteger("-dim", 1, 3, &settings->dim, NULL));
  PetscCall(FlagInteger("-k", 1, 6, &settings->k, NULL));
  PetscCall(FlagInteger("-steps", 1, PETSC_MAX_INT, &settings->steps, NULL));
  PetscCall(FlagText("-molt_options", &settings->moltOptions));
  PetscCall(FlagText("-peer_options", &settings->peerOptions));
  PetscCall(FlagPositive("-alpha_h", &settings->alphaH));
  PetscCall(FlagPositive("-error", &settings->error));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-shell", &settings->shell, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
