/* Bad input is an error that names its cause and its place, on every rank. Each fault lies in the
   last rank's part of the grid. */
#include "formulas.h"

static double fault;

static bool IsFaulty(At at)
{
  return at.x[0] > 0.8 && at.x[1] > 0.8;
}

static double Faulty(At at)
{
  return IsFaulty(at) ? fault : 1;
}

static double FaultyAlongY(At at)
{
  return at.i == 1 ? Faulty(at) : 1;
}

static double FaultyOffDiagonal(At at)
{
  return at.i != at.j && IsFaulty(at) ? fault : at.i == at.j;
}

/* With -0.6 each 2 by 2 minor is positive, and the determinant is not. */
static double FaultyIn3D(At at)
{
  return at.x[2] > 0.8 ? FaultyOffDiagonal(at) : at.i == at.j;
}

static double FaultyOfU(At at)
{
  return IsFaulty(at) ? fault * at.u : 1;
}

static PetscErrorCode Evaluate(Run *run)
{
  Vec f;

  PetscCall(VecDuplicate(run->u, &f));
  const PetscErrorCode code = MoltAddRHS(run->molt, run->ts, 0, run->u, f);
  PetscCall(VecDestroy(&f));
  return code;
}

static PetscErrorCode CheckRefused(Problem problem, double value, const char cause[],
                                   const char place[])
{
  Run run;

  PetscFunctionBeginUser;
  fault = value;
  if (!problem.layout.dim) problem.layout = (Layout){2, {9}, .sides = "N"};
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(VecSet(run.u, 1));
  CHECK_ERROR(Evaluate(&run), cause);
  if (place) CHECK_ERROR(Evaluate(&run), place);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckCoefficients(void)
{
  const char    place[] = "= 0.875, ";
  const Problem scalar = {.a = Faulty}, capacity = {.q = 1, .capacity = Faulty};
  const Problem ofU = {.a = FaultyOfU, .dependsOn = MOLT_DEPENDS_ON_U};
  const Problem solid = {.layout = {3, {9}, .sides = "N"}, .tensor = FaultyIn3D};

  PetscFunctionBeginUser;
  PetscCall(CheckRefused(scalar, -1, "negative", place));
  PetscCall(CheckRefused(scalar, NAN, "diffusivity", place));
  PetscCall(CheckRefused(scalar, INFINITY, "diffusivity", place));
  PetscCall(CheckRefused(ofU, -1, "negative", place));
  PetscCall(CheckRefused((Problem){.perAxis = FaultyAlongY}, -1, "negative", place));
  PetscCall(CheckRefused((Problem){.tensor = FaultyOffDiagonal}, 1.01, "semi-definite", place));
  PetscCall(CheckRefused((Problem){.tensor = FaultyOffDiagonal}, NAN, "tensor", place));
  PetscCall(CheckRefused(solid, -0.6, "semi-definite", place));
  PetscCall(CheckRefused(capacity, 0, "capacity", place));
  PetscCall(CheckRefused(capacity, -1, "capacity", place));
  PetscCall(CheckRefused(capacity, NAN, "capacity", place));
  PetscCall(CheckRefused((Problem){.q = 1, .drift = Faulty}, NAN, "drift", place));
  PetscCall(CheckRefused((Problem){.q = 1, .velocity = Faulty}, NAN, "velocity", "x = 1, y = 1, "));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckRadius(MoltCoordinatesType type, int dim)
{
  const Problem problem = {
      .layout = {dim, {9}, .low = -0.25, .high = 1}, .q = 1, .coordinates = type};

  return CheckRefused(problem, 0, "radius", "-0.25");
}

static PetscErrorCode CheckNotDerivative(Problem problem, const char term[])
{
  Run run;

  PetscFunctionBeginUser;
  problem.layout.dim = 2;
  problem.layout.points[0] = 9;
  problem.layout.integrator = "rk104";
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(MoltSetForm(run.molt, MOLT_FORM_DERIVATIVE));
  CHECK_ERROR(Evaluate(&run), term);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckForms(void)
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(CheckNotDerivative((Problem){.a = Medium}, "diffusivity"));
  PetscCall(CheckNotDerivative((Problem){.tensor = FullTensor}, "tensor"));
  PetscCall(CheckNotDerivative((Problem){.q = 1, .capacity = Capacity}, "capacity"));
  PetscCall(CheckNotDerivative((Problem){.q = 1, .drift = Wind}, "drift"));
  PetscCall(CheckNotDerivative((Problem){.q = 1, .layout.sides = "F"}, "flux"));
  PetscCall(CheckNotDerivative((Problem){.q = 1, .shape = Oval, .curve = 'N'}, "curve"));
  PetscCall(CheckNotDerivative((Problem){.q = 1, .coordinates = MOLT_COORDINATES_CYLINDRICAL},
                               "coordinates"));
  PetscCall(CheckRefused((Problem){.q = 1, .shape = Oval, .stencilOrder = 4}, 0,
                         "fourth-order stencil", NULL));
  PetscCall(CheckRefused((Problem){.q = 1, .coordinates = MOLT_COORDINATES_SPHERICAL}, 0,
                         "pherical", NULL));

  PetscCall(RunCreate((Layout){1, {12}, .fields = 2}, &run));
  PetscCall(MoltSetWave(run.molt, 0, 1, 1));
  PetscCall(MoltSetForm(run.molt, MOLT_FORM_RESIDUAL));
  CHECK_ERROR(Evaluate(&run), "wave");
  CHECK_ERROR(MoltSetStencilOrder(run.molt, 3), "2 or 4");
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckCoefficients());
  PetscCall(CheckRadius(MOLT_COORDINATES_CYLINDRICAL, 2));
  PetscCall(CheckRadius(MOLT_COORDINATES_POLAR, 2));
  PetscCall(CheckRadius(MOLT_COORDINATES_SPHERICAL, 1));
  PetscCall(CheckForms());
  PetscFunctionReturn(0);
}
