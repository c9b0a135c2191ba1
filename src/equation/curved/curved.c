#include "equation/curved/curved.h"
#include "equation/curved/laplacian.h"
#include "equation/curved/pins.h"
#include "operator/shell.h"

/* Set up only for a field that diffuses or is a wave. Others have no boundary condition. */
typedef struct {
  CutLaplacian laplacian;
  Pins         pins;
} CurvedField;

struct Curved {
  Shape        shape;
  CurvedField *fields;
};

static bool HasLaplacian(const Field *field)
{
  return HasDerivative(&field->problem, SECOND, 0);
}

static PetscErrorCode CheckSupported(Molt molt, const Problem *problem)
{
  static const char *const kinds[] = {"Dirichlet", "Neumann", "Robin", "an outflow", "periodic"};
  const char              *term = problem->potential.function ? "nonlinear diffusion" : NULL;

  PetscFunctionBegin;
  for (int d = 0; d < molt->dim; d++) {
    if (HasVelocity(problem, d)) term = "advection";
    if (problem->flux[d].function) term = "a flux";
  }
  if (problem->hamiltonian) term = "a Hamiltonian";
  PetscCheck(!term, MoltComm(molt), PETSC_ERR_SUP,
             "Curved domains do not support %s, only linear diffusion, waves and sources", term);
  for (int side = 0; side < 2 * molt->dim; side++) {
    const Boundary *boundary = &problem->boundary[side];

    PetscCheck(boundary->type == MOLT_BC_DIRICHLET, MoltComm(molt), PETSC_ERR_SUP,
               "Curved domains support only Dirichlet conditions, but side %s is %s",
               sideNames[side], kinds[boundary->type]);
    PetscCheck(!boundary->derivative, MoltComm(molt), PETSC_ERR_SUP,
               "Curved domains do not support exact boundary derivatives, which side %s has",
               sideNames[side]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CurvedCreate(Molt molt)
{
  const LevelSet levelSet = {molt->levelSet.function, molt->levelSet.ctx};

  PetscFunctionBegin;
  for (PetscInt f = 0; f < molt->dof; f++)
    PetscCall(CheckSupported(molt, &molt->fields[f].problem));
  PetscCall(PetscNew(&molt->curved));

  Curved *curved = molt->curved;
  PetscCall(PetscCalloc1(molt->dof, &curved->fields));
  PetscCall(ShapeSetUp(&curved->shape, molt->grid, levelSet));
  for (PetscInt f = 0; f < molt->dof; f++) {
    if (!HasLaplacian(&molt->fields[f])) continue;
    PetscCall(CutLaplacianSetUp(&curved->fields[f].laplacian, &curved->shape));
    PetscCall(PinsSetUp(&curved->fields[f].pins, &curved->shape));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CurvedDestroy(Molt molt)
{
  Curved *curved = molt->curved;

  PetscFunctionBegin;
  if (!curved) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt f = 0; f < molt->dof && curved->fields; f++) {
    PetscCall(CutLaplacianReset(&curved->fields[f].laplacian));
    PetscCall(PinsReset(&curved->fields[f].pins));
  }
  PetscCall(ShapeReset(&curved->shape));
  PetscCall(PetscFree(curved->fields));
  PetscCall(PetscFree(molt->curved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CurvedPlan(Molt molt, const double state[])
{
  PetscFunctionBegin;
  for (Field *field = molt->fields; field < molt->fields + molt->dof; field++) {
    CurvedField *scheme = &molt->curved->fields[field->index];

    if (!HasLaplacian(field)) continue;
    for (int d = 0; d < molt->dim; d++)
      field->choice[SECOND][d].bound = LaplacianCoefficient(&field->problem);
    PetscCall(CutLaplacianPlan(molt, field, &scheme->laplacian));
    PetscCall(PinsPlan(molt, field, &scheme->pins, state));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateField(Molt molt, Field *field, PetscReal t, const double state[],
                                    double rhs[])
{
  const Grid        *grid = molt->grid;
  const CurvedField *scheme = &molt->curved->fields[field->index];
  Sum                sum = {FieldView(grid, rhs, field->index), grid->points, molt->mode.adds};

  PetscFunctionBegin;
  if (!HasLaplacian(field)) {
    PetscCall(AddSources(molt, field, t, state, &sum));
    SumView(&sum);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (IsWave(&field->problem)) SumStartWave(grid, &field->problem, state, rhs, &sum);
  PetscCall(CutLaplacianAddTerms(molt, field, &scheme->laplacian, t, state, rhs, &sum));
  PinsSetRates(molt, field, &scheme->pins, rhs);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CurvedRHS(Molt molt, PetscReal t, const double state[], double rhs[])
{
  PetscFunctionBegin;
  for (Field *field = molt->fields; field < molt->fields + molt->dof; field++)
    if (field->problem.rateOf == NO_FIELD) PetscCall(EvaluateField(molt, field, t, state, rhs));
  ShapeZeroOutside(&molt->curved->shape, rhs);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CurvedMask(Molt molt, Vec mask)
{
  double *values;

  PetscFunctionBegin;
  PetscCall(VecGetArray(mask, &values));
  ShapeZeroOutside(&molt->curved->shape, values);
  PetscCall(VecRestoreArray(mask, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
