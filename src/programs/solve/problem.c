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
