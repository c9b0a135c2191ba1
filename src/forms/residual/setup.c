/* What the residual form takes, and its storage. */
#include "forms/residual/residual.h"

static PetscErrorCode CheckEquation(const Problem *problem, const Field *field)
{
  const char *refused = TermLacking(field, IN_RESIDUAL_FORM);

  PetscFunctionBegin;
  PetscCheck(!refused, problem->comm, PETSC_ERR_SUP, "The residual form does not take %s", refused);
  for (int side = 0; side < SIDES; side++)
    PetscCheck(!field->boundary[side].derivative, problem->comm, PETSC_ERR_SUP,
               "The residual form does not take exact boundary derivatives");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSettings(const Problem *problem)
{
  const Settings *settings = &problem->settings;

  PetscFunctionBegin;
  PetscCheck(settings->wallStepping != MOLT_WALL_STEPPING_PAPER, problem->comm, PETSC_ERR_SUP,
             "The residual form does not take the paper's wall stepping");
  PetscCheck(settings->stencilOrder != 4 || (!problem->levelSet.function &&
                                             problem->coordinates == MOLT_COORDINATES_CARTESIAN),
             problem->comm, PETSC_ERR_SUP, "The fourth-order stencil needs a Cartesian box");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A side that is not Dirichlet has its data in the links. */
static PetscErrorCode CreateSides(const Mesh *mesh, Equation *equation)
{
  const Structure *structure = &equation->structure;

  PetscFunctionBegin;
  for (int s = 0; s < 2 * mesh->grid->dim; s++) {
    const Boundary   *boundary = &equation->field->boundary[s];
    const Coefficient normal = structure->tensor[s / 2][s / 2];
    const SideNeeds   needs = {
          .fields = EquationFields(equation),
          .diffuses = IsGiven(normal) || structure->potential.function,
          .flows = HasDerivative(equation, FIRST, s / 2),
          .parts = {.jets = IsDirichletCondition(boundary) && boundary->data.function}};

    if (boundary->type == MOLT_BC_PERIODIC || IsAtOrigin(mesh, s)) continue;
    if (needs.diffuses || needs.flows || boundary->type == MOLT_BC_FLUX)
      PetscCall(SideCreate(mesh->grid, equation->field, s, needs, &equation->side[s]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpBalance(Balance *balance, const Settings *settings)
{
  Equation    *equation = balance->equation;
  const Field *field = equation->field;
  TraceParts   parts = {0};

  PetscFunctionBegin;
  PetscCall(CreateSides(&balance->shared->mesh, equation));
  if (IsFourthOrder(settings)) PetscCall(QuarticCreate(balance));
  PetscCall(NewArray(balance, &balance->mobility));
  PetscCall(FindCells(balance));
  PetscCall(SetUpMedium(balance));
  PetscCall(SetUpCalculus(balance));
  for (PetscInt l = 0; l < balance->links; l++)
    parts.jets |= LinkBoundary(balance, l)->data.function != NULL;
  const Places links = {.grid = equation->grid, .count = balance->links, .site = balance->site};
  PetscCall(TraceSetUp(&balance->trace, links, field, 1, parts));
  for (int d = 0; d < equation->grid->dim; d++)
    PetscCall(TridiagonalSetUp(&balance->kernel[d], equation->grid, d));
  equation->curve = &balance->trace;
  equation->tracksValues |= HasBoundaryFlux(field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Allocate(Residual *residual)
{
  Shared        *shared = &residual->shared;
  const Grid    *grid = shared->mesh.grid;
  double **const scratch[] = {&shared->flux,     &shared->net,      &shared->operand,
                              &shared->plain[0], &shared->plain[1], &residual->sources};

  PetscFunctionBegin;
  PetscCall(PetscCalloc3(grid->dof, &shared->balances, POINT_BATCH * grid->dof, &shared->state,
                         grid->dof, &residual->increment));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(scratch); i++)
    PetscCall(NewSharedArray(shared, scratch[i]));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(residual->work); i++)
    PetscCall(PetscCalloc1(residual->size, &residual->work[i]));
  for (PetscInt f = 0; f < grid->dof; f++) {
    Balance *balance = &shared->balances[f];

    balance->shared = shared;
    balance->equation = &residual->scheme->equations[f];
    PetscCall(NewArray(balance, &balance->u));
    if (residual->slopes || !HasPointwiseTerms(balance->equation)) continue;
    residual->coupled = grid->dof > 1;
    PetscCall(PetscCalloc1(residual->size * grid->dof, &residual->slopes));
    if (residual->coupled)
      PetscCall(PetscCalloc1((residual->size + grid->dof) * grid->dof, &residual->inverse));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResidualCreate(Scheme *scheme)
{
  const Problem *problem = scheme->problem;
  Residual      *residual;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < problem->dof; f++)
    PetscCall(CheckEquation(problem, &problem->fields[f]));
  PetscCall(CheckSettings(problem));
  PetscCall(PetscNew(&residual));
  scheme->data = residual;
  residual->scheme = scheme;
  residual->size = (ptrdiff_t)scheme->grid->points * problem->dof;
  scheme->handover.patience = 1;
  PetscCall(MeshSetUp(&residual->shared.mesh, problem, scheme->grid,
                      IsFourthOrder(&problem->settings) ? 4 : 2));
  PetscCall(Allocate(residual));
  for (PetscInt f = 0; f < problem->dof; f++)
    PetscCall(SetUpBalance(&residual->shared.balances[f], &problem->settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ResetBalance(Balance *balance)
{
  PetscFunctionBegin;
  for (int d = 0; d < AXES; d++) {
    PetscCall(TridiagonalReset(&balance->kernel[d]));
    PetscCall(TridiagonalReset(&balance->smoother[d]));
  }
  for (int i = 0; i < balance->arrays; i++) PetscCall(PetscFree(balance->array[i]));
  PetscCall(PetscFree2(balance->link, balance->site));
  PetscCall(TraceReset(&balance->trace));
  PetscCall(QuarticDestroy(&balance->quartic));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResidualDestroy(Scheme *scheme)
{
  Residual *residual = ResidualOf(scheme);
  Shared   *shared = &residual->shared;

  PetscFunctionBegin;
  PetscCall(TrustReset(&residual->trust));
  PetscCall(MultigridDestroy(&residual->multigrid));
  for (PetscInt f = 0; shared->balances && f < scheme->problem->dof; f++)
    PetscCall(ResetBalance(&shared->balances[f]));
  for (int i = 0; i < shared->arrays; i++) PetscCall(PetscFree(shared->array[i]));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(residual->work); i++)
    PetscCall(PetscFree(residual->work[i]));
  PetscCall(PetscFree(residual->slopes));
  PetscCall(PetscFree(residual->inverse));
  PetscCall(PetscFree3(shared->balances, shared->state, residual->increment));
  PetscCall(PaddingReset(&shared->mesh.padding));
  PetscCall(PetscFree(scheme->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}
