/* The derivative form inside a level set. */
#include "forms/derivative/curved/data.h"
#include "forms/derivative/curved/laplacian.h"
#include "operator/shell.h"

/* Set up only for a field with a Laplacian. Others have no boundary condition. The pins are the
   nodes where the shape meets the box's sides. No segment reads them, so they are never held. */
typedef struct {
  CutLaplacian laplacian;
  Trace        trace;
  Pins         pins;
} CurvedField;

typedef struct {
  Shape        shape;
  Site        *pinSite;
  CurvedField *fields;
} Curved;

static PetscErrorCode CheckSupported(const Problem *problem, const Field *field)
{
  PetscFunctionBegin;
  PetscCheck(problem->settings.wallStepping != MOLT_WALL_STEPPING_PAPER, problem->comm,
             PETSC_ERR_SUP, "Curved domains do not support the paper's wall stepping");
  for (int side = 0; side < 2 * problem->dim; side++) {
    const Boundary *boundary = &field->boundary[side];

    PetscCheck(!boundary->derivative, problem->comm, PETSC_ERR_SUP,
               "Curved domains do not support exact boundary derivatives, which side %s has",
               sideNames[side]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpField(const Scheme *scheme, Equation *equation)
{
  const Curved *curved = (const Curved *)scheme->data;
  CurvedField  *own = &curved->fields[equation->index];
  const Places  pins = {.grid = scheme->grid, .count = curved->shape.pins, .site = curved->pinSite};
  const TraceParts parts = {.jets = HasBoundaryData(equation->field)};

  PetscFunctionBegin;
  PetscCall(CutLaplacianSetUp(&own->laplacian, scheme, equation->index, &curved->shape));
  PetscCall(TraceSetUp(&own->trace, pins, equation->field, 1, parts));
  PetscCall(PinsSetUp(&own->pins, &own->trace, curved->shape.pin, EquationFields(equation)));
  equation->curve = &own->laplacian.trace;
  equation->shapePins = &own->pins;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(Scheme *scheme)
{
  const Problem *problem = scheme->problem;
  const LevelSet levelSet = {problem->levelSet.function, problem->levelSet.ctx};
  Curved        *curved;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < problem->dof; f++)
    PetscCall(CheckSupported(problem, &problem->fields[f]));
  PetscCall(PetscNew(&curved));
  scheme->data = curved;
  PetscCall(PetscCalloc1(problem->dof, &curved->fields));
  PetscCall(ShapeSetUp(&curved->shape, scheme->grid, levelSet));
  PetscCall(PetscMalloc1(curved->shape.pins, &curved->pinSite));
  for (PetscInt i = 0; i < curved->shape.pins; i++) {
    PetscInt index[AXES];

    NodeIndices(scheme->grid, curved->shape.pin[i], index);
    curved->pinSite[i] = NodeSite(scheme->grid, index);
  }
  for (PetscInt f = 0; f < problem->dof; f++)
    if (scheme->equations[f].structure.laplacian)
      PetscCall(SetUpField(scheme, &scheme->equations[f]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Scheme *scheme)
{
  Curved *curved = (Curved *)scheme->data;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < scheme->problem->dof && curved->fields; f++) {
    PetscCall(CutLaplacianReset(&curved->fields[f].laplacian));
    PetscCall(PinsReset(&curved->fields[f].pins));
    PetscCall(TraceReset(&curved->fields[f].trace));
  }
  PetscCall(ShapeReset(&curved->shape));
  PetscCall(PetscFree(curved->pinSite));
  PetscCall(PetscFree(curved->fields));
  PetscCall(PetscFree(scheme->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(Scheme *scheme, const Stage *stage, const double state[])
{
  PetscFunctionBegin;
  for (PetscInt f = 0; f < scheme->problem->dof; f++) {
    CurvedField     *own = &((Curved *)scheme->data)->fields[f];
    const Evaluation at =
        EvaluationOf(&scheme->equations[f], stage, state, &cutCalculus, &own->laplacian);

    if (!at.equation->structure.laplacian) continue;
    PetscCall(FindBounds(&at));
    PetscCall(CutLaplacianPlan(&own->laplacian, stage->step));
    PetscCall(PinsBeginStep(&own->pins, stage->step, false, state));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Mask(const Scheme *scheme, double values[])
{
  ShapeZeroOutside(&((const Curved *)scheme->data)->shape, values);
}

static PetscErrorCode Evaluate(Scheme *scheme, const Stage *stage, const double state[],
                               double rhs[])
{
  PetscFunctionBegin;
  for (PetscInt f = 0; f < scheme->problem->dof; f++) {
    CurvedField *own = &((Curved *)scheme->data)->fields[f];
    Evaluation   at =
        EvaluationOf(&scheme->equations[f], stage, state, &cutCalculus, &own->laplacian);

    if (at.equation->rateOf != NO_FIELD) continue;
    Sum sum = StartSum(&at, rhs);
    if (at.equation->structure.laplacian) PetscCall(CutLaplacianStart(&own->laplacian, rhs, &sum));
    for (Term *term = at.equation->terms; term; term = term->nextPresent)
      PetscCall(term->type->add(term, &at, &sum));
    SumView(&sum);
    PetscCall(PinsSetRates(&own->pins, stage, rhs));
  }
  Mask(scheme, rhs);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FormType curvedForm = {
    .create = Create, .destroy = Destroy, .begin = Begin, .evaluate = Evaluate, .mask = Mask};
