#include "boundaries.h"
#include "flags.h"

static const char *const sideFlags[] = {"-bc_xlo", "-bc_xhi", "-bc_ylo",
                                        "-bc_yhi", "-bc_zlo", "-bc_zhi"};

static PetscErrorCode ReadType(const char *flag, MoltBoundaryType *type, PetscBool *given)
{
  static const char *const      names[] = {"dirichlet", "inflow",   "neumann", "robin",
                                           "outflow",   "periodic", NULL};
  static const MoltBoundaryType types[] = {MOLT_BC_DIRICHLET, MOLT_BC_DIRICHLET, MOLT_BC_NEUMANN,
                                           MOLT_BC_ROBIN,     MOLT_BC_OUTFLOW,   MOLT_BC_PERIODIC};
  PetscInt                      index = -1;

  PetscFunctionBeginUser;
  PetscCall(FlagChoice(flag, names, &index, given));
  if (index >= 0) *type = types[index];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Naming one side periodic is enough for its axis. */
static PetscErrorCode ReadAxisTypes(PetscInt axis, MoltBoundaryType common, Boundaries *boundaries)
{
  Boundary *const          ends = boundaries->side + 2 * axis;
  const char *const *const flags = sideFlags + 2 * axis;
  PetscBool                given[2];

  PetscFunctionBeginUser;
  for (int end = 0; end < 2; end++) {
    ends[end].type = common;
    PetscCall(ReadType(flags[end], &ends[end].type, &given[end]));
  }
  for (int end = 0; end < 2; end++)
    if (given[end] && !given[1 - end] && ends[end].type == MOLT_BC_PERIODIC)
      ends[1 - end].type = MOLT_BC_PERIODIC;
  boundaries->periodic[axis] = (PetscBool)(ends[0].type == MOLT_BC_PERIODIC);
  Require(boundaries->periodic[axis] == (ends[1].type == MOLT_BC_PERIODIC),
          "%s and %s must both be periodic, or neither", flags[0], flags[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads only what the side's type uses, so that the other flags are reported as not applying. */
static PetscErrorCode ReadData(const char *sideFlag, const char *variables, Boundary *side)
{
  char      flag[32];
  PetscBool given;

  PetscFunctionBeginUser;
  if (side->type == MOLT_BC_PERIODIC || side->type == MOLT_BC_OUTFLOW)
    PetscFunctionReturn(PETSC_SUCCESS);
  snprintf(flag, sizeof flag, "%s_value", sideFlag);
  PetscCall(FlagExpression(flag, variables, &side->value));
  if (!side->value) PetscCall(FlagExpression("-bc_value", variables, &side->value));
  if (side->type != MOLT_BC_ROBIN) PetscFunctionReturn(PETSC_SUCCESS);
  side->robin[0] = side->robin[1] = 1;
  snprintf(flag, sizeof flag, "%s_robin", sideFlag);
  PetscCall(FlagReals(flag, 2, side->robin, &given));
  if (!given) PetscCall(FlagReals("-bc_robin", 2, side->robin, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BoundariesFromFlags(PetscInt dim, Boundaries *boundaries)
{
  MoltBoundaryType common = MOLT_BC_DIRICHLET;

  PetscFunctionBeginUser;
  *boundaries = (Boundaries){.dim = dim};
  PetscCall(ReadType("-bc", &common, NULL));
  for (PetscInt axis = 0; axis < dim; axis++) PetscCall(ReadAxisTypes(axis, common, boundaries));
  for (PetscInt s = 0; s < 2 * dim; s++)
    PetscCall(ReadData(sideFlags[s], ExpressionSpaceTime(dim), &boundaries->side[s]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BoundariesApply(const Boundaries *boundaries, Molt molt)
{
  PetscFunctionBeginUser;
  for (PetscInt s = 0; s < 2 * boundaries->dim; s++) {
    const Boundary *side = &boundaries->side[s];

    if (side->type == MOLT_BC_PERIODIC) continue;
    if (side->type == MOLT_BC_ROBIN)
      PetscCall(MoltSetBoundaryRobin(molt, 0, (MoltSide)s, side->robin[0], side->robin[1]));
    if (side->value && !ExpressionIsConstant(side->value))
      PetscCall(MoltSetBoundary(molt, 0, (MoltSide)s, side->type, ExpressionAtPoints, side->value));
    else
      PetscCall(MoltSetBoundaryConstant(molt, 0, (MoltSide)s, side->type,
                                        side->value ? ExpressionValue(side->value, 0) : 0));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BoundariesDestroy(Boundaries *boundaries)
{
  PetscFunctionBeginUser;
  for (PetscInt s = 0; s < 2 * boundaries->dim; s++)
    PetscCall(ExpressionDestroy(&boundaries->side[s].value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
