#include "boundaries.h"
#include "flags.h"

static const char *const sideFlags[] = {"-bc_xlo", "-bc_xhi", "-bc_ylo",
                                        "-bc_yhi", "-bc_zlo", "-bc_zhi"};

static PetscErrorCode ReadType(const char *flag, MoltBoundaryType *type, PetscBool *given)
{
  static const char *const      names[] = {"dirichlet", "inflow",  "neumann",  "robin",
                                           "flux",      "outflow", "periodic", NULL};
  static const MoltBoundaryType types[] = {MOLT_BC_DIRICHLET, MOLT_BC_DIRICHLET, MOLT_BC_NEUMANN,
                                           MOLT_BC_ROBIN,     MOLT_BC_FLUX,      MOLT_BC_OUTFLOW,
                                           MOLT_BC_PERIODIC};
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
static PetscErrorCode ReadData(const char *sideFlag, PetscInt dim, Boundary *side)
{
  const char *const variables =
      side->type == MOLT_BC_FLUX ? ExpressionSpaceTimeState(dim) : ExpressionSpaceTime(dim);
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

static PetscErrorCode ReadCurve(PetscInt dim, MoltBoundaryType common, Boundary *curve)
{
  PetscFunctionBeginUser;
  curve->type =
      common == MOLT_BC_PERIODIC || common == MOLT_BC_OUTFLOW ? MOLT_BC_DIRICHLET : common;
  PetscCall(ReadType("-bc_curve", &curve->type, NULL));
  Require(curve->type != MOLT_BC_PERIODIC, "-bc_curve cannot be periodic");
  PetscCall(ReadData("-bc_curve", dim, curve));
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
    PetscCall(ReadData(sideFlags[s], dim, &boundaries->side[s]));
  PetscCall(FlagExpression("-geometry", ExpressionSpace(dim), &boundaries->geometry));
  if (boundaries->geometry) PetscCall(ReadCurve(dim, common, &boundaries->curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool UsesState(const Boundary *boundary)
{
  return (PetscBool)(boundary->value && ExpressionUses(boundary->value, "u"));
}

PetscBool BoundariesUseState(const Boundaries *boundaries)
{
  for (PetscInt s = 0; s < 2 * boundaries->dim; s++)
    if (UsesState(&boundaries->side[s])) return PETSC_TRUE;
  return UsesState(&boundaries->curve);
}

static PetscErrorCode ApplySide(const Boundary *boundary, MoltSide side, Molt molt)
{
  Expression g = boundary->value;

  PetscFunctionBeginUser;
  if (boundary->type == MOLT_BC_PERIODIC) PetscFunctionReturn(PETSC_SUCCESS);
  if (boundary->type == MOLT_BC_ROBIN)
    PetscCall(MoltSetBoundaryRobin(molt, 0, side, boundary->robin[0], boundary->robin[1]));
  if (!g || ExpressionIsConstant(g))
    PetscCall(
        MoltSetBoundaryConstant(molt, 0, side, boundary->type, g ? ExpressionValue(g, 0) : 0));
  else if (UsesState(boundary)) PetscCall(MoltSetBoundaryFlux(molt, 0, side, ExpressionSource, g));
  else PetscCall(MoltSetBoundary(molt, 0, side, boundary->type, ExpressionAtPoints, g));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BoundariesApply(const Boundaries *boundaries, Molt molt)
{
  PetscFunctionBeginUser;
  for (PetscInt s = 0; s < 2 * boundaries->dim; s++)
    PetscCall(ApplySide(&boundaries->side[s], (MoltSide)s, molt));
  if (!boundaries->geometry) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MoltSetGeometry(molt, ExpressionAtPoints, boundaries->geometry));
  PetscCall(ApplySide(&boundaries->curve, MOLT_SIDE_CURVE, molt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BoundariesDestroy(Boundaries *boundaries)
{
  PetscFunctionBeginUser;
  for (PetscInt s = 0; s < 2 * boundaries->dim; s++)
    PetscCall(ExpressionDestroy(&boundaries->side[s].value));
  PetscCall(ExpressionDestroy(&boundaries->curve.value));
  PetscCall(ExpressionDestroy(&boundaries->geometry));
  PetscFunctionReturn(PETSC_SUCCESS);
}
