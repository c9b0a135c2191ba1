#include "problem.h"
#include "formulas.h"
#include "run.h"

enum {
  WORD = 32,
  MAX_FORMULAS = 16
};

typedef struct {
  PetscOptions options;
  Run          run;
  Formula      formulas[MAX_FORMULAS];
  int          formulaCount, shake;
  char         sides[WORD], integrator[WORD];
} Problem;

static bool Has(const Problem *problem, const char option[])
{
  PetscBool given;

  PetscCallAbort(PETSC_COMM_SELF, PetscOptionsHasName(problem->options, NULL, option, &given));
  return given;
}

static double Number(const Problem *problem, const char option[], double otherwise)
{
  PetscCallAbort(PETSC_COMM_SELF,
                 PetscOptionsGetReal(problem->options, NULL, option, &otherwise, NULL));
  return otherwise;
}

static Formula *Named(Problem *problem, const char name[])
{
  Formula *formula = &problem->formulas[problem->formulaCount++];

  *formula = (Formula){.fields = problem->run.layout.fields, .shake = problem->shake};
  PetscCallAbort(PETSC_COMM_SELF, FindFormula(name, formula));
  return formula;
}

/* The formula that an option names, or NULL. */
static Formula *Chosen(Problem *problem, const char option[])
{
  char name[WORD] = "";

  PetscCallAbort(PETSC_COMM_SELF,
                 PetscOptionsGetString(problem->options, NULL, option, name, WORD, NULL));
  return name[0] ? Named(problem, name) : NULL;
}

static PetscErrorCode CreateRun(Problem *problem)
{
  static const char *const grids[] = {"uniform", "stretched", "stretched_100", "half_cells",
                                      "irregular"};
  static const int         points[] = {33, 16, 8};
  const int dim = (int)Number(problem, "-dim", 1), n = (int)Number(problem, "-n", points[dim - 1]);
  PetscInt  grid = UNIFORM;

  PetscFunctionBeginUser;
  PetscCall(
      PetscOptionsGetEList(problem->options, NULL, "-grid", grids, COUNT(grids), &grid, NULL));
  PetscCall(PetscOptionsGetString(problem->options, NULL, "-sides", problem->sides, WORD, NULL));
  PetscCall(PetscOptionsGetString(problem->options, NULL, "-integrator", problem->integrator, WORD,
                                  NULL));
  PetscCall(
      RunCreate((Layout){.dim = dim,
                         .points = {n, n + 3, n + 1},
                         .fields = (int)Number(problem, "-fields", Has(problem, "-c") ? 2 : 1),
                         .spacing = (Spacing)grid,
                         .sides = problem->sides[0] ? problem->sides : NULL,
                         .integrator = problem->integrator[0] ? problem->integrator : NULL},
                &problem->run));
  PetscCall(PetscObjectSetOptions((PetscObject)problem->run.molt, problem->options));
  PetscCall(MoltSetFromOptions(problem->run.molt));
  PetscFunctionReturn(0);
}

static PetscErrorCode SetVelocities(Problem *problem, int field)
{
  Molt      molt = problem->run.molt;
  PetscReal speeds[3];
  char     *names[3];
  PetscInt  count = 3;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetRealArray(problem->options, NULL, "-v", speeds, &count, NULL));
  for (int d = 0; d < count; d++) PetscCall(MoltSetVelocity(molt, field, d, speeds[d]));
  count = 3;
  PetscCall(PetscOptionsGetStringArray(problem->options, NULL, "-velocity", names, &count, NULL));
  for (int d = 0; d < count; d++) {
    PetscCall(MoltSetVelocityFunction(molt, field, d, FormulaOfPoint, Named(problem, names[d])));
    PetscCall(PetscFree(names[d]));
  }
  PetscFunctionReturn(0);
}

/* Field i has the diffusivity q / (i + 1), and shares the other terms. */
static PetscErrorCode SetTerms(Problem *problem, int field)
{
  const Layout layout = problem->run.layout;
  Molt         molt = problem->run.molt;
  Formula     *formula;

  PetscFunctionBeginUser;
  if (Has(problem, "-c")) PetscCall(MoltSetWave(molt, 0, 1, Number(problem, "-c", 0)));
  for (int i = 0; i < layout.fields; i++)
    PetscCall(MoltSetDiffusion(molt, i, Number(problem, "-q", 0) / (i + 1)));
  PetscCall(SetVelocities(problem, field));
  if ((formula = Chosen(problem, "-flux")))
    for (int d = 0; d < layout.dim; d++)
      PetscCall(MoltSetFlux(molt, field, d, FormulaOfState, formula));
  if ((formula = Chosen(problem, "-hamiltonian")))
    PetscCall(MoltSetHamiltonian(molt, field, FormulaOfSlopes, formula));
  if ((formula = Chosen(problem, "-g")))
    PetscCall(MoltSetNonlinearDiffusion(molt, field, FormulaOfState, formula));
  if ((formula = Chosen(problem, "-source")))
    PetscCall(MoltSetSource(molt, field, FormulaOfSource, formula));
  if ((formula = Chosen(problem, "-forcing")))
    PetscCall(MoltSetForcing(molt, field, FormulaOfPoint, formula));
  PetscFunctionReturn(0);
}

static PetscErrorCode SetHints(const Problem *problem, int field)
{
  Molt molt = problem->run.molt;

  PetscFunctionBeginUser;
  PetscCall(
      MoltSetSteady(molt, field, MOLT_TERM_ADVECTION, (PetscBool)Has(problem, "-steady_velocity")));
  PetscCall(
      MoltSetSteady(molt, field, MOLT_TERM_SOURCE, (PetscBool)Has(problem, "-steady_forcing")));
  PetscCall(MoltSetBound(molt, field, MOLT_TERM_ADVECTION,
                         Number(problem, "-advection_bound", PETSC_DECIDE)));
  PetscCall(MoltSetBound(molt, field, MOLT_TERM_DIFFUSION,
                         Number(problem, "-diffusion_bound", PETSC_DECIDE)));
  PetscFunctionReturn(0);
}

static PetscErrorCode SetBoundaries(Problem *problem, int field)
{
  Molt     molt = problem->run.molt;
  Formula *data = Chosen(problem, "-data"), *shape = Chosen(problem, "-shape");

  PetscFunctionBeginUser;
  for (MoltSide side = MOLT_SIDE_XLO; side < 2 * problem->run.layout.dim; side++) {
    const MoltBoundaryType type = SideType(problem->run.layout, side);

    if (type >= MOLT_BC_OUTFLOW) continue;
    if (data) PetscCall(MoltSetBoundary(molt, field, side, type, FormulaOfPoint, data));
    else
      PetscCall(MoltSetBoundaryConstant(molt, field, side, type, Number(problem, "-constant", 0)));
    if (Has(problem, "-derivatives"))
      PetscCall(MoltSetBoundaryDerivatives(molt, field, side, SmoothDerivative, NULL));
  }
  if (shape) PetscCall(MoltSetGeometry(molt, FormulaOfPoint, shape));
  if (shape && data) PetscCall(MoltSetGeometryBoundary(molt, field, FormulaOfPoint, data));
  PetscFunctionReturn(0);
}

static PetscErrorCode SetInitialValue(Problem *problem)
{
  const Run *run = &problem->run;
  Formula   *initial =
      Has(problem, "-initial") ? Chosen(problem, "-initial") : Named(problem, "smooth");

  PetscFunctionBeginUser;
  for (int i = 0; i < run->layout.fields; i++)
    PetscCall(MoltProjectFunction(run->molt, i, 0.3 * i, FormulaOfPoint, initial, run->u));
  PetscFunctionReturn(0);
}

static PetscErrorCode DampedRHS(TS ts, PetscReal t, Vec u, Vec f, void *molt)
{
  PetscFunctionBeginUser;
  PetscCall(VecAXPBY(f, -1 - t, 0, u));
  PetscCall(MoltAddRHS(molt, ts, t, u, f));
  PetscFunctionReturn(0);
}

/* Replaces the run's TS by one of the same type that Molt has not seen. */
static PetscErrorCode UseOwnRHS(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(TSDestroy(&run->ts));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &run->ts));
  PetscCall(TSSetType(run->ts, TSSSP));
  PetscCall(TSSSPSetType(run->ts, TSSSPRK104));
  PetscCall(SetIntegrator(run->ts, run->layout.integrator));
  PetscCall(TSSetRHSFunction(run->ts, NULL, DampedRHS, run->molt));
  PetscFunctionReturn(0);
}

/* Replaces u by the product of noise with the right-hand side, frozen at u. */
static PetscErrorCode Multiply(Run *run, double dt)
{
  Mat A;
  Vec noise, product;

  PetscFunctionBeginUser;
  PetscCall(TSSetTimeStep(run->ts, dt));
  PetscCall(MoltCreateRHSMat(run->molt, run->ts, run->u, &A));
  PetscCall(VecDuplicate(run->u, &noise));
  PetscCall(VecDuplicate(run->u, &product));
  PetscCall(SetNoise(run->da, noise));
  PetscCall(MatMult(A, noise, product));
  PetscCall(MatDestroy(&A));
  PetscCall(VecCopy(product, run->u));
  PetscCall(VecDestroy(&noise));
  PetscCall(VecDestroy(&product));
  PetscFunctionReturn(0);
}

static PetscErrorCode Advance(Problem *problem)
{
  const double dt = Number(problem, "-dt", 0.01);
  Run         *run = &problem->run;

  PetscFunctionBeginUser;
  if (Has(problem, "-add")) PetscCall(UseOwnRHS(run));
  if (Has(problem, "-product")) PetscCall(Multiply(run, dt));
  else if (Has(problem, "-end")) {
    PetscCall(TSSetTimeStep(run->ts, dt));
    PetscCall(TSSetMaxTime(run->ts, Number(problem, "-end", 0)));
    PetscCall(TSSolve(run->ts, run->u));
  } else PetscCall(RunSteps(run, dt, 6));
  PetscFunctionReturn(0);
}

static PetscErrorCode Measure(const Run *run, Outcome *outcome)
{
  const double *u;
  PetscInt      size, steps, evaluations;

  PetscFunctionBeginUser;
  PetscCall(TSGetStepNumber(run->ts, &steps));
  PetscCall(MoltGetRHSCount(run->molt, &evaluations));
  *outcome = (Outcome){.steps = (int)steps, .evaluations = (int)evaluations};
  PetscCall(VecNorm(run->u, NORM_INFINITY, &outcome->measures[0]));
  PetscCall(VecGetLocalSize(run->u, &size));
  PetscCall(VecGetArrayRead(run->u, &u));
  for (int m = 1; m < MEASURES; m++)
    for (PetscInt i = 0; i < size; i++)
      outcome->measures[m] += Noise(m * size + i) * u[i] / sqrt((double)size);
  PetscCall(VecRestoreArrayRead(run->u, &u));
  PetscFunctionReturn(0);
}

PetscErrorCode SolveProblem(const char description[], int shake, Outcome *outcome)
{
  Problem  problem = {.shake = shake};
  PetscInt unused;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsCreate(&problem.options));
  PetscCall(PetscOptionsInsertString(problem.options, description));
  const int field = Has(&problem, "-c") ? 0 : MOLT_ALL_FIELDS;

  PetscCall(CreateRun(&problem));
  PetscCall(SetTerms(&problem, field));
  PetscCall(SetHints(&problem, field));
  PetscCall(SetBoundaries(&problem, field));
  PetscCall(SetInitialValue(&problem));
  PetscCall(Advance(&problem));
  PetscCall(Measure(&problem.run, outcome));
  PetscCall(RunDestroy(&problem.run));
  PetscCall(PetscOptionsAllUsed(problem.options, &unused));
  PetscCheck(!unused, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG, "An option is unused in %s",
             description);
  PetscCall(PetscOptionsDestroy(&problem.options));
  PetscFunctionReturn(0);
}
