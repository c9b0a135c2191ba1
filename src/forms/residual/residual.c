/* The residual form's life, and its right-hand side. */
#include "forms/residual/residual.h"

/* Without a flow or sources that couple fields, J's spectrum is real, and any k is stable.
   Otherwise only two levels are, as for a first derivative. More than three gain nothing in a rough
   medium. */
enum {
  MOST_LEVELS = 3,
  MOST_LEVELS_WITH_FLOW = 2
};

static PetscErrorCode CheckEquation(const Problem *problem, const Field *field)
{
  const char *refused = TermLacking(field, IN_RESIDUAL_FORM);
  const char *straight = TermLacking(field, IN_CURVED_RESIDUAL_FORM);

  PetscFunctionBegin;
  PetscCheck(!refused, problem->comm, PETSC_ERR_SUP, "The residual form does not take %s", refused);
  PetscCheck(!problem->levelSet.function || !straight, problem->comm, PETSC_ERR_SUP,
             "Curved domains do not support %s", straight);
  for (int side = 0; side < SIDES; side++)
    PetscCheck(!field->boundary[side].derivative, problem->comm, PETSC_ERR_SUP,
               "The residual form does not take exact boundary derivatives");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSettings(const Problem *problem)
{
  const Settings *settings = &problem->settings;

  PetscFunctionBegin;
  PetscCheck(!settings->alpha, problem->comm, PETSC_ERR_SUP,
             "The residual form has no alpha to set: its kernels follow the coefficients");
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
    const SideNeeds   needs = {.fields = EquationFields(equation),
                               .diffuses = IsGiven(normal) || structure->potential.function,
                               .flows = HasDerivative(equation, FIRST, s / 2),
                               .parts.jets =
                                   IsDirichletCondition(boundary) && boundary->data.function};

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
  if (settings->stencilOrder == 4) PetscCall(QuarticCreate(balance));
  PetscCall(NewArray(balance, &balance->mobility));
  PetscCall(FindCells(balance));
  PetscCall(SetUpMedium(balance));
  for (PetscInt l = 0; l < balance->links; l++)
    parts.jets |= LinkBoundary(balance, l)->data.function != NULL;
  const Places links = {.grid = equation->grid, .count = balance->links, .site = balance->site};
  PetscCall(TraceSetUp(&balance->trace, links, field, 1, parts));
  for (int d = 0; d < equation->grid->dim; d++)
    PetscCall(TridiagonalSetUp(&balance->kernel[d], equation->grid, d));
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

static PetscErrorCode Create(Scheme *scheme)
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
  residual->handover.patience = 1;
  PetscCall(MeshSetUp(&residual->shared.mesh, problem, scheme->grid,
                      problem->settings.stencilOrder == 4 ? 4 : 2));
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

static PetscErrorCode Destroy(Scheme *scheme)
{
  Residual *residual = ResidualOf(scheme);
  Shared   *shared = &residual->shared;

  PetscFunctionBegin;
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

static PetscErrorCode FindMobility(const Balance *balance)
{
  const Padding *padding = PaddingOf(balance);

  for (const ptrdiff_t *p = padding->node; p < padding->node + padding->grid->points; p++)
    balance->mobility[*p] = balance->mass[*p] > 0 ? 1 / balance->mass[*p] : 0;
  for (int s = 0; s < SIDES; s++) {
    const Side *side = balance->equation->side[s];

    for (PetscInt l = 0; side && l < side->pins.count; l++)
      if (side->pins.pinned[l]) balance->mobility[padding->node[side->point[l]]] = 0;
  }
  return PaddingExchange(padding, balance->mobility);
}

static PetscErrorCode EnterBalance(Balance *balance, const Stage *stage, const double state[],
                                   bool isStart)
{
  Equation        *equation = balance->equation;
  const Evaluation at = EvaluationOf(equation, stage, state, &balanceCalculus, balance);
  const bool       pinsMove = !equation->knowsInflow || HasChangingSpeed(equation);

  PetscFunctionBegin;
  SidesEnterStage(equation->side, stage);
  TraceEnterStage(&balance->trace, stage);
  if (isStart || !stage->step->mode.frozen) {
    PetscCall(FindBounds(&at));
    if (isStart && equation->structure.speedFromGradient) PetscCall(SurveyGradient(&at));
    PetscCall(FindInflow(&at));
    if (pinsMove) PetscCall(FindMobility(balance));
    if (isStart || stage->mayReplan) PetscCall(PlanSmoothers(balance, stage, isStart));
  }
  PetscCall(SampleMedium(balance, stage->time, isStart, stage->step->number == 0));
  if (HasBoundaryFlux(equation->field)) PetscCall(SampleLinkFluxes(balance, stage->time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResidualEnter(Residual *residual, const Stage *stage, const double state[],
                             bool isStart)
{
  const Shared *shared = &residual->shared;
  const Grid   *grid = shared->mesh.grid;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < grid->dof; f++)
    PetscCall(PaddingFill(&shared->mesh.padding, FieldView(grid, state, f), shared->balances[f].u));
  for (PetscInt f = 0; f < grid->dof; f++)
    PetscCall(EnterBalance(&shared->balances[f], stage, state, isStart));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* rate = (what enters + volume times the sources) / mass */
static void FindRates(const Balance *balance, const Sum *sources, bool adds, View rate)
{
  const Padding *padding = PaddingOf(balance);
  const PetscInt rows = padding->grid->axis[0].rows;
  const double  *net = balance->shared->net,
               *source = sources->started ? sources->view.values : NULL;

  for (PetscInt first = 0; first < padding->grid->points; first += rows)
    for (PetscInt point = first, p = (PetscInt)padding->node[first]; point < first + rows;
         point++, p++) {
      double *to = &rate.values[point * rate.stride];
      double  own =
          balance->mobility[p] * (net[p] + (source ? balance->volume[p] * source[point] : 0));

      *to = balance->mobility[p] > 0 ? own + (adds ? *to : 0) : 0;
    }
}

static void Mask(const Scheme *scheme, double values[])
{
  const Shared *shared = &ResidualOf(scheme)->shared;
  const Grid   *grid = scheme->grid;

  for (PetscInt f = 0; f < grid->dof && shared->mesh.levelSet.function; f++)
    for (PetscInt point = 0; point < grid->points; point++)
      if (shared->balances[f].volume[shared->mesh.padding.node[point]] == 0)
        values[point * grid->dof + f] = 0;
}

PetscErrorCode ResidualEvaluate(Residual *residual, const Stage *stage, const double state[],
                                double rhs[])
{
  const Grid *grid = residual->scheme->grid;
  const Mode  mode = stage->step->mode;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < grid->dof; f++) {
    Balance   *balance = &residual->shared.balances[f];
    Evaluation at = EvaluationOf(balance->equation, stage, state, &balanceCalculus, balance);
    Sum        sources = {ArrayView(residual->sources), grid->points, false};

    for (Term *term = at.equation->terms; term; term = term->nextPresent)
      if (!term->type->inStencil) PetscCall(term->type->add(term, &at, &sources));
    PetscCall(BalanceFluxes(balance, !mode.frozen));
    FindRates(balance, &sources, mode.adds, FieldView(grid, rhs, f));
    PetscCall(SidesSetRates(at.equation->side, stage, rhs));
  }
  Mask(residual->scheme, rhs);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* k and beta = dt / tau for an explicit integrator. */
static PetscErrorCode ChooseLevels(Residual *residual, const Integrator *integrator)
{
  const Scheme   *scheme = residual->scheme;
  const Settings *settings = &scheme->problem->settings;
  Spectrum       *budget = &scheme->choices[0].budget;
  bool            turns = residual->coupled;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < scheme->problem->dof; f++) turns |= HasFlow(&scheme->equations[f]);
  const int kind = turns ? FIRST : SECOND, count[KINDS] = {turns, !turns};
  const int most = turns ? MOST_LEVELS_WITH_FLOW : MOST_LEVELS;
  PetscCheck(!turns || settings->order <= most, scheme->grid->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The order k = %" PetscInt_FMT " is out of range: with a flow or coupled sources, the "
             "residual form takes 1 to %d",
             settings->order, most);
  residual->levels = settings->order ? (int)settings->order : PetscMin(integrator->order, most);
  if (!budget->order[FIRST]) {
    *budget = (Spectrum){.order = {residual->levels, residual->levels}};
    PetscCall(DefaultLoads(integrator, count, budget));
  }
  residual->beta = settings->beta ? settings->beta : budget->load[kind];
  PetscCheck(residual->beta > 0, scheme->grid->comm, PETSC_ERR_ARG_INCOMP,
             "The integrator %s has no stable beta for k = %d: use another, such as -ts_type rosw",
             integrator->name, residual->levels);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For the CFL number, and for those who ask. A polar grid's steps go by its outer radius. */
static void ReportChoices(const Residual *residual, bool isExplicit)
{
  const Scheme *scheme = residual->scheme;
  const Line   *radial = &scheme->grid->axis[0].line;

  for (PetscInt f = 0; f < scheme->problem->dof; f++) {
    Choices *choices = &scheme->choices[f];

    StartBounds(choices, FIRST);
    for (int d = 0; d < scheme->grid->dim; d++) {
      choices->of[FIRST][d].bound /=
          residual->shared.balances[f].leastCapacity *
          FaceLength(&residual->shared.mesh, d, 0, radial->start + radial->length) /
          LineDistance(&scheme->grid->axis[d].line, 0, 1);
      choices->of[SECOND][d] =
          isExplicit ? (Choice){.order = residual->levels, .beta = residual->beta} : (Choice){0};
    }
  }
}

static PetscErrorCode Begin(Scheme *scheme, const Stage *stage, const double state[])
{
  Residual                 *residual = ResidualOf(scheme);
  const Step               *step = stage->step;
  const MoltStageSolverType solver = scheme->problem->settings.stageSolver;
  const bool                isExplicit = step->integrator->kind == EXPLICIT;
  Stage                     start = StageOf(step, NO_STAGE, step->time);

  PetscFunctionBegin;
  start.index = 0;
  residual->step = step;
  residual->handover.fellShort = false;
  residual->handover.active =
      solver == MOLT_STAGE_SOLVER_MULTIGRID ||
      (solver == MOLT_STAGE_SOLVER_DEFAULT && !step->mode.frozen &&
       (residual->handover.remaining > 0 || step->integrator->kind == NEWTON));
  for (PetscInt f = 0; f < scheme->problem->dof; f++) {
    residual->increment[f] = 0;
    PetscCall(SidesBeginStep(scheme->equations[f].side, &start, state));
    PetscCall(TraceSample(&residual->shared.balances[f].trace, step, false, NULL, NULL));
  }
  PetscCall(ResidualEnter(residual, &start, state, true));
  if (isExplicit) PetscCall(ChooseLevels(residual, step->integrator));
  ReportChoices(residual, isExplicit);
  if (isExplicit) PetscCall(Linearise(residual, step->time, step->dt / residual->beta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The data behind a link is an unknown too, as a pin is. The stage solve needs its share: the
   stage's increment of it, or under an explicit integrator tau times its rate. */
static void FindLateData(const Residual *residual, const Stage *stage)
{
  const Integrator *integrator = stage->step->integrator;
  double            weights[JET] = {0};

  for (int r = 1; r < JET; r++)
    if (integrator->kind == EXPLICIT) weights[r] = stage->weights[r - 1] / residual->beta;
    else if (integrator->kind == ROSENBROCK && stage->index != NO_STAGE)
      weights[r] = integrator->increment[stage->index * JET + r];
  for (PetscInt f = 0; f < residual->scheme->problem->dof; f++) {
    const Balance *balance = &residual->shared.balances[f];
    const bool     varies = TraceVaries(&balance->trace, stage->step);

    for (PetscInt l = 0; l < balance->links; l++) {
      Link *link = &balance->link[l];

      link->late = 0;
      for (int r = 1; r < JET && varies; r++)
        link->late += weights[r] * balance->trace.jets[r * balance->links + l];
      link->late *= link->gain * balance->mobility[link->node];
    }
  }
}

/* (1 - D^k) F = S F + S D F + ... + S D^(k-1) F, a sum in which nothing cancels. */
static PetscErrorCode Smooth(Residual *residual, double rhs[])
{
  double *level = residual->work[0], *solved = residual->work[1];

  PetscFunctionBegin;
  PetscCall(PetscArraycpy(level, rhs, residual->size));
  for (int p = 0; p < residual->levels; p++) {
    PetscCall(SolveStage(residual, level, p == 0, p == 0, solved));
    for (ptrdiff_t i = 0; i < residual->size; i++) {
      rhs[i] = (p ? rhs[i] : 0) + solved[i];
      level[i] -= solved[i];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evaluate(Scheme *scheme, const Stage *stage, const double state[],
                               double rhs[])
{
  Residual *residual = ResidualOf(scheme);

  PetscFunctionBegin;
  residual->stage = stage->mayReplan ? stage->index : NO_STAGE;
  PetscCall(ResidualEnter(residual, stage, state, false));
  PetscCall(ResidualEvaluate(residual, stage, state, rhs));
  FindLateData(residual, stage);
  if (stage->step->integrator->kind == EXPLICIT) PetscCall(Smooth(residual, rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Weigh(const Scheme *scheme, double volumes[])
{
  const Shared *shared = &ResidualOf(scheme)->shared;
  const Grid   *grid = scheme->grid;

  for (PetscInt f = 0; f < grid->dof; f++)
    for (PetscInt point = 0; point < grid->points; point++) {
      const Balance  *balance = &shared->balances[f];
      const ptrdiff_t node = shared->mesh.padding.node[point];

      volumes[point * grid->dof + f] = balance->volume[node] * QuarticWeight(balance, node);
    }
}

/* Each failure of the kernels doubles the wait before their next try, so that few steps are wasted.
 */
static bool Retakes(Scheme *scheme)
{
  Handover *handover = &ResidualOf(scheme)->handover;

  if (!handover->fellShort) return false;
  handover->remaining = handover->patience;
  if (handover->patience < PETSC_MAX_INT / 2) handover->patience *= 2;
  return true;
}

static PetscErrorCode Print(const Scheme *scheme, PetscViewer viewer)
{
  const Residual *residual = ResidualOf(scheme);
  const Handover *handover = &residual->handover;
  const bool      chooses = scheme->problem->settings.stageSolver == MOLT_STAGE_SOLVER_DEFAULT;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "stencil of order %d\n",
                                   residual->shared.balances->quartic ? 4 : 2));
  if (residual->step && residual->step->integrator->kind == EXPLICIT)
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "kernel on the residual: k = %d, beta = dt / tau = %g\n",
                                     residual->levels, residual->beta));
  if (chooses && handover->patience > 1)
    PetscCall(PetscViewerASCIIPrintf(
        viewer, "stage solver: handed to multigrid, since the kernels left too "
                "much unsolved (a rough medium, or a long step)\n"));
  else
    PetscCall(PetscViewerASCIIPrintf(viewer, "stage solver: %s%s\n",
                                     handover->active ? "multigrid" : "the kernels",
                                     chooses && !handover->active ? ", while they suffice" : ""));
  if (handover->steps)
    PetscCall(PetscViewerASCIIPrintf(viewer, "steps with multigrid: %" PetscInt_FMT "\n",
                                     handover->steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FormType residualForm = {.create = Create,
                               .destroy = Destroy,
                               .begin = Begin,
                               .prepare = ResidualPrepare,
                               .evaluate = Evaluate,
                               .retakes = Retakes,
                               .accept = ResidualAccept,
                               .mask = Mask,
                               .weigh = Weigh,
                               .view = Print};
