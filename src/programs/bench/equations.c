#include "equations.h"

const char *const equationNames[] = {"heat",   "advection", "weno_advection", "wave",
                                     "porous", "burgers",   "hamiltonian",    "variable_advection",
                                     NULL};

PetscInt EquationFields(Equation equation)
{
  return equation == EQUATION_WAVE ? 2 : 1;
}

PetscBool EquationIsDiffusive(Equation equation)
{
  return (PetscBool)(equation == EQUATION_HEAT || equation == EQUATION_POROUS);
}

PetscInt EquationMostLevels(Equation equation)
{
  return EquationIsDiffusive(equation) || equation == EQUATION_WAVE ? 6 : 3;
}

/* u |u| stays non-decreasing where u undershoots. */
static PetscErrorCode Potential(PetscInt n, const PetscScalar u[], PetscScalar value[], void *ctx)
{
  PetscFunctionBeginUser;
  (void)ctx;
  for (PetscInt i = 0; i < n; i++) value[i] = u[i] * fabs(u[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HalfSquare(PetscInt n, const PetscScalar u[], PetscScalar value[], void *ctx)
{
  PetscFunctionBeginUser;
  (void)ctx;
  for (PetscInt i = 0; i < n; i++) value[i] = u[i] * u[i] / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SurfaceArea(PetscInt n, PetscReal t, const PetscReal *const x[],
                                  const PetscScalar *const grad[], PetscScalar value[], void *da)
{
  PetscInt dim;

  PetscFunctionBeginUser;
  (void)t, (void)x;
  PetscCall(DMGetDimension(da, &dim));
  for (PetscInt i = 0; i < n; i++) {
    PetscScalar sum = 1;

    for (PetscInt d = 0; d < dim; d++) sum += PetscSqr(grad[d][i]);
    value[i] = sqrt(sum);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Velocity(PetscInt n, PetscReal t, const PetscReal *const x[],
                               PetscScalar value[], void *ctx)
{
  const PetscReal strength = cos(t);

  PetscFunctionBeginUser;
  (void)ctx;
  for (PetscInt i = 0; i < n; i++) value[i] = strength * (x[0][i] - 0.5);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EquationSetTerms(Equation equation, Molt molt)
{
  DM       da;
  PetscInt dim;

  PetscFunctionBeginUser;
  PetscCall(MoltGetDM(molt, &da));
  PetscCall(DMGetDimension(da, &dim));
  if (equation == EQUATION_HEAT) PetscCall(MoltSetDiffusion(molt, 0, 1));
  if (equation == EQUATION_WAVE) PetscCall(MoltSetWave(molt, 0, 1, 1));
  if (equation == EQUATION_POROUS) PetscCall(MoltSetNonlinearDiffusion(molt, 0, Potential, NULL));
  if (equation == EQUATION_HAMILTONIAN) PetscCall(MoltSetHamiltonian(molt, 0, SurfaceArea, da));
  if (equation == EQUATION_WENO_ADVECTION) PetscCall(MoltSetQuadrature(molt, MOLT_QUADRATURE_WENO));
  for (PetscInt d = 0; d < dim; d++) {
    if (equation == EQUATION_BURGERS) PetscCall(MoltSetFlux(molt, 0, d, HalfSquare, NULL));
    if (equation == EQUATION_VARIABLE_ADVECTION)
      PetscCall(MoltSetVelocityFunction(molt, 0, d, Velocity, NULL));
    if (equation == EQUATION_ADVECTION || equation == EQUATION_WENO_ADVECTION)
      PetscCall(MoltSetVelocity(molt, 0, d, 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
