#include "problem.h"
#include "flags.h"

PetscErrorCode ProblemFromFlags(Problem *problem)
{
  PetscInt dim;

  PetscFunctionBeginUser;
  *problem = (Problem){0};
  PetscCall(AxesDimensionFromFlags(&dim));
  PetscCall(BoundariesFromFlags(dim, &problem->boundaries));
  PetscCall(AxesFromFlags(dim, problem->boundaries.periodic, &problem->axes));
  PetscCall(TermsFromFlags(dim, &problem->terms));
  PetscCall(FlagExpression("-initial", ExpressionSpaceTime(dim), &problem->initial[0]));
  if (problem->terms.waveSpeed)
    PetscCall(FlagExpression("-initial_rate", ExpressionSpaceTime(dim), &problem->initial[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemCreateDM(const Problem *problem, DM *da)
{
  PetscFunctionBeginUser;
  PetscCall(AxesCreateDM(&problem->axes, TermsFieldCount(&problem->terms), da));
  PetscCall(DMDASetFieldName(*da, 0, "u"));
  if (problem->terms.waveSpeed) PetscCall(DMDASetFieldName(*da, 1, "rate"));
  PetscCall(DMViewFromOptions(*da, NULL, "-dm_view"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemCreateMolt(const Problem *problem, DM da, Molt *molt)
{
  PetscFunctionBeginUser;
  PetscCall(MoltCreate(da, molt));
  PetscCall(TermsApply(&problem->terms, *molt));
  PetscCall(BoundariesApply(&problem->boundaries, *molt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool AnyUsesTime(int count, const Expression expressions[])
{
  for (int i = 0; i < count; i++)
    if (expressions[i] && ExpressionUses(expressions[i], "t")) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscBool ProblemDependsOnTime(const Problem *problem)
{
  const Terms     *terms = &problem->terms;
  const Boundary  *side = problem->boundaries.side;
  const Expression others[] = {terms->source, terms->medium.diffusion,
                               problem->boundaries.curve.value};

  for (int d = 0; d < 3; d++) {
    const Expression ofAxis[] = {terms->velocity[d], terms->medium.drift[d], side[2 * d].value,
                                 side[2 * d + 1].value, others[d]};

    if (AnyUsesTime(5, ofAxis) || AnyUsesTime(3, terms->medium.tensor[d])) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscErrorCode ProblemDestroy(Problem *problem)
{
  PetscFunctionBeginUser;
  PetscCall(AxesDestroy(&problem->axes));
  PetscCall(BoundariesDestroy(&problem->boundaries));
  PetscCall(TermsDestroy(&problem->terms));
  PetscCall(ExpressionDestroy(&problem->initial[0]));
  PetscCall(ExpressionDestroy(&problem->initial[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
