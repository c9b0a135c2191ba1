#include "problem.h"

enum {
  TIME = 3,
  FORCING = -1,
  SHAPE = -2
};

typedef double Derived(const Problem *problem, At at);

/* d/dx_axis or d/dt, to fourth order. */
static double Slope(Derived *f, const Problem *problem, At at, int axis)
{
  const double step = 1e-3, offsets[] = {-2, -1, 1, 2}, weights[] = {1, -8, 8, -1};
  double       sum = 0;

  for (int k = 0; k < COUNT(offsets); k++) {
    At moved = at;

    *(axis == TIME ? &moved.t : &moved.x[axis]) += offsets[k] * step;
    sum += weights[k] * f(problem, moved);
  }
  return sum / (12 * step);
}

static double Component(Formula *formula, At at, int i, int j)
{
  at.i = i;
  at.j = j;
  return formula ? formula(at) : 0;
}

static double Solution(const Problem *problem, At at)
{
  return problem->solution(at);
}

static double Potential(const Problem *problem, At at)
{
  return problem->potential(problem->solution(at));
}

static double Shape(const Problem *problem, At at)
{
  at.x[0] -= problem->shift;
  at.x[1] -= 0.6 * problem->shift;
  return problem->shape(at);
}

/* The length of a unit change in the coordinate. */
static double Scale(const Problem *problem, At at, int axis)
{
  return problem->coordinates == MOLT_COORDINATES_POLAR && axis == 1 ? at.x[0] : 1;
}

static double Jacobian(const Problem *problem, At at)
{
  if (problem->coordinates == MOLT_COORDINATES_CARTESIAN) return 1;
  return problem->coordinates == MOLT_COORDINATES_SPHERICAL ? at.x[0] * at.x[0] : at.x[0];
}

static double Gradient(Derived *f, const Problem *problem, At at, int axis)
{
  return axis < problem->layout.dim ? Slope(f, problem, at, axis) / Scale(problem, at, axis) : 0;
}

static double Conductivity(const Problem *problem, At at, int i, int j)
{
  if (problem->tensor) return Component(problem->tensor, at, i, j);
  if (i != j) return 0;
  return problem->q + Component(problem->a, at, 0, 0) + Component(problem->perAxis, at, i, i);
}

/* Component i of A grad u + grad g(u) - w u - f(u). */
static double Flux(const Problem *problem, At at, int i)
{
  at.u = problem->solution(at);
  double flux = -Component(problem->drift, at, i, 0) * at.u;

  for (int j = 0; j < problem->layout.dim; j++)
    if (i == j || problem->tensor)
      flux += Conductivity(problem, at, i, j) * Gradient(Solution, problem, at, j);
  if (problem->potential) flux += Gradient(Potential, problem, at, i);
  return problem->flux ? flux - problem->flux(at.u) : flux;
}

static double FluxThroughFace(const Problem *problem, At at)
{
  return Jacobian(problem, at) / Scale(problem, at, at.i) * Flux(problem, at, at.i);
}

static double Imbalance(const Problem *problem, At at)
{
  double sum = 0;

  at.u = problem->solution(at);
  if (problem->dependsOn & MOLT_DEPENDS_ON_T)
    sum = (problem->capacity ? problem->capacity(at) : 1) * Slope(Solution, problem, at, TIME);
  for (at.i = 0; at.i < problem->layout.dim; at.i++) {
    sum -= Slope(FluxThroughFace, problem, at, at.i) / Jacobian(problem, at);
    if (problem->velocity) sum += problem->velocity(at) * Gradient(Solution, problem, at, at.i);
  }
  if (problem->hamiltonian)
    sum += problem->hamiltonian(Gradient(Solution, problem, at, 0),
                                Gradient(Solution, problem, at, 1));
  return sum - Component(problem->source, at, 0, 0);
}

/* At r = 0 the formula is 0 / 0, so take the mean of the two sides. */
double Forcing(const Problem *problem, At at)
{
  At left = at, right = at;

  if (!problem->solution) return Component(problem->forcing, at, 0, 0);
  if (Jacobian(problem, at) != 0) return Imbalance(problem, at);
  right.x[0] = 0.0025;
  left.x[0] = -right.x[0];
  return (Imbalance(problem, left) + Imbalance(problem, right)) / 2;
}

char SideLetter(const Problem *problem, int side)
{
  const char *sides = problem->layout.sides ? problem->layout.sides : "D";

  if (side == MOLT_SIDE_CURVE) return problem->curve ? problem->curve : 'D';
  return sides[side % strlen(sides)];
}

static void OutwardNormal(const Problem *problem, int side, At at, double normal[3])
{
  for (int d = 0; d < 3; d++)
    if (side == MOLT_SIDE_CURVE) normal[d] = Gradient(Shape, problem, at, d);
    else normal[d] = (d == side / 2) * (side % 2 ? 1 : -1);
  const double length = hypot(normal[0], hypot(normal[1], normal[2]));

  for (int d = 0; d < 3; d++) normal[d] /= length;
}

double BoundaryData(const Problem *problem, int side, At at)
{
  const char letter = SideLetter(problem, side);
  double     normal[3], sum = 0;

  if (!problem->solution) return problem->wall - (letter == 'U' ? pow(at.u, 4) : 0);
  const double u = problem->solution(at);

  if (letter == 'D') return u;
  if (side == MOLT_SIDE_XLO && Jacobian(problem, at) == 0) return 0;
  OutwardNormal(problem, side, at, normal);
  for (int d = 0; d < problem->layout.dim; d++)
    if (normal[d] != 0)
      sum += normal[d] *
             (strchr("NR", letter) ? Gradient(Solution, problem, at, d) : Flux(problem, at, d));
  if (letter == 'U') return sum + pow(u, 4) - pow(at.u, 4);
  return letter == 'R' ? 3 * u + sum : sum;
}

/* A binding without a formula stands for the data on side i, the FORCING or the SHAPE. */
static PetscErrorCode CallOfState(PetscInt n, PetscReal t, const PetscReal *const x[],
                                  const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Binding *binding = ctx;

  for (PetscInt k = 0; k < n; k++) {
    const At at = {{x[0][k], x[1][k], x[2][k]}, t, u ? u[k] : 0, binding->i, binding->j};

    if (binding->formula) value[k] = binding->formula(at);
    else if (binding->i == SHAPE) value[k] = Shape(binding->problem, at);
    else if (binding->i == FORCING) value[k] = Forcing(binding->problem, at);
    else value[k] = BoundaryData(binding->problem, binding->i, at);
  }
  return 0;
}

static PetscErrorCode CallOfPlace(PetscInt n, PetscReal t, const PetscReal *const x[],
                                  PetscScalar value[], void *ctx)
{
  return CallOfState(n, t, x, NULL, value, ctx);
}

static Binding *Bind(Problem *problem, Formula *formula, int i, int j)
{
  problem->bindings[problem->bound] = (Binding){problem, formula, i, j};
  return &problem->bindings[problem->bound++];
}

static PetscErrorCode SetTermsAlong(Problem *p, Molt molt, int axis)
{
  const int on = MOLT_DEPENDS_ON_X | p->dependsOn;

  PetscFunctionBeginUser;
  if (p->perAxis)
    PetscCall(MoltSetDiffusionTensor(molt, 0, axis, axis, CallOfState, on,
                                     Bind(p, p->perAxis, axis, axis)));
  for (int j = 0; p->tensor && j <= axis; j++)
    PetscCall(
        MoltSetDiffusionTensor(molt, 0, axis, j, CallOfState, on, Bind(p, p->tensor, axis, j)));
  if (p->drift) PetscCall(MoltSetDrift(molt, 0, axis, CallOfState, on, Bind(p, p->drift, axis, 0)));
  if (p->velocity)
    PetscCall(MoltSetVelocityFunction(molt, 0, axis, CallOfPlace, Bind(p, p->velocity, axis, 0)));
  if (p->flux) PetscCall(MoltSetFlux(molt, 0, axis, CallOfValue, &p->flux));
  PetscFunctionReturn(0);
}

static PetscErrorCode SetTerms(Problem *p, Molt molt)
{
  const PetscBool steady = (PetscBool) !(p->dependsOn & MOLT_DEPENDS_ON_T);

  PetscFunctionBeginUser;
  PetscCall(MoltSetDiffusion(molt, 0, p->q));
  if (p->a)
    PetscCall(MoltSetDiffusionFunction(molt, 0, CallOfState, MOLT_DEPENDS_ON_X | p->dependsOn,
                                       Bind(p, p->a, 0, 0)));
  for (int axis = 0; axis < p->layout.dim; axis++) PetscCall(SetTermsAlong(p, molt, axis));
  if (p->capacity) PetscCall(MoltSetCapacity(molt, 0, CallOfPlace, Bind(p, p->capacity, 0, 0)));
  if (p->potential) PetscCall(MoltSetNonlinearDiffusion(molt, 0, CallOfValue, &p->potential));
  if (p->hamiltonian) PetscCall(MoltSetHamiltonian(molt, 0, CallOfSlopes, &p->hamiltonian));
  if (p->source) PetscCall(MoltSetSource(molt, 0, CallOfState, Bind(p, p->source, 0, 0)));
  if (p->solution || p->forcing)
    PetscCall(MoltSetForcing(molt, 0, CallOfPlace, Bind(p, NULL, FORCING, 0)));
  PetscCall(MoltSetSteady(molt, 0, MOLT_TERM_SOURCE, steady));
  PetscCall(MoltSetSteady(molt, 0, MOLT_TERM_ADVECTION, steady));
  PetscFunctionReturn(0);
}

static PetscErrorCode SetSide(Problem *problem, Molt molt, MoltSide side)
{
  static const char      letters[] = "DNROPFU";
  const char             letter = SideLetter(problem, side);
  const MoltBoundaryType type = (MoltBoundaryType)(strchr(letters, letter) - letters);
  Binding               *data = Bind(problem, NULL, side, 0);

  PetscFunctionBeginUser;
  if (letter == 'R') PetscCall(MoltSetBoundaryRobin(molt, 0, side, 3, 1));
  if (letter == 'U') PetscCall(MoltSetBoundaryFlux(molt, 0, side, CallOfState, data));
  else if (strchr("OP", letter)) PetscCall(MoltSetBoundary(molt, 0, side, type, NULL, NULL));
  else if (problem->solution) PetscCall(MoltSetBoundary(molt, 0, side, type, CallOfPlace, data));
  else PetscCall(MoltSetBoundaryConstant(molt, 0, side, type, problem->wall));
  PetscFunctionReturn(0);
}

/* Each run with options has a prefix of its own, so that they reach no other. */
static PetscErrorCode CreateTS(const Problem *problem, Run *run)
{
  static int runs;
  char       prefix[32];

  PetscFunctionBeginUser;
  if (problem->options) {
    PetscCall(PetscSNPrintf(prefix, sizeof prefix, "run%d_", runs++));
    PetscCall(PetscOptionsPrefixPush(NULL, prefix));
    PetscCall(PetscOptionsInsertString(NULL, problem->options));
    PetscCall(PetscOptionsPrefixPop(NULL));
    PetscCall(MoltSetOptionsPrefix(run->molt, prefix));
  }
  PetscCall(TSDestroy(&run->ts));
  PetscCall(MoltCreateTS(run->molt, &run->ts));
  if (problem->layout.integrator) PetscCall(TSSetType(run->ts, TSSSP));
  PetscCall(SetIntegrator(run->ts, problem->layout.integrator));
  if (problem->options) PetscCall(TSSetFromOptions(run->ts));
  PetscFunctionReturn(0);
}

PetscErrorCode ProblemCreate(Problem *problem, Run *run)
{
  static char periodic[7];
  Layout      layout = problem->layout;
  Formula    *initial = problem->initial ? problem->initial : problem->solution;

  PetscFunctionBeginUser;
  for (int side = 0; side < 6; side++)
    periodic[side] = SideLetter(problem, side) == 'P' ? 'P' : 'D';
  layout.sides = periodic;
  problem->bound = 0;
  PetscCall(RunCreate(layout, run));
  PetscCall(MoltSetForm(run->molt, MOLT_FORM_RESIDUAL));
  PetscCall(MoltSetStageSolver(run->molt, problem->solver));
  PetscCall(MoltSetCoordinateSystem(run->molt, problem->coordinates));
  if (problem->stencilOrder) PetscCall(MoltSetStencilOrder(run->molt, problem->stencilOrder));
  PetscCall(SetTerms(problem, run->molt));
  for (int side = 0; side < 2 * layout.dim; side++)
    PetscCall(SetSide(problem, run->molt, (MoltSide)side));
  if (problem->shape) {
    PetscCall(MoltSetGeometry(run->molt, CallOfPlace, Bind(problem, NULL, SHAPE, 0)));
    PetscCall(SetSide(problem, run->molt, MOLT_SIDE_CURVE));
  }
  PetscCall(CreateTS(problem, run));
  PetscCall(initial ? Project(run, initial, run->u) : SetNoise(run->da, run->u));
  PetscFunctionReturn(0);
}

const char *Way(const Problem *problem)
{
  if (problem->options) return problem->options;
  return problem->layout.integrator ? problem->layout.integrator : "rosw";
}

PetscErrorCode Project(Run *run, Formula *formula, Vec u)
{
  return MoltProjectFunction(run->molt, 0, 0, CallOfPlace, &(Binding){.formula = formula}, u);
}

PetscErrorCode ErrorFrom(Run *run, Formula *formula, double *error)
{
  return RunError(run, CallOfPlace, &(Binding){.formula = formula}, error, NULL);
}

PetscErrorCode Distance(Vec a, Vec b, double *distance)
{
  Vec difference;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(a, &difference));
  PetscCall(VecWAXPY(difference, -1, a, b));
  PetscCall(VecNorm(difference, NORM_INFINITY, distance));
  PetscCall(VecDestroy(&difference));
  PetscFunctionReturn(0);
}

/* Takes steps until the right-hand side has fallen by the factor, which is checked. */
static PetscErrorCode Settle(Run *run, double dt, double factor)
{
  double first, size;
  Vec    f;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(run->u, &f));
  PetscCall(TSComputeRHSFunction(run->ts, 0, run->u, f));
  PetscCall(VecNorm(f, NORM_INFINITY, &first));
  size = first;
  for (int round = 0; round < 50 && size > factor * first; round++) {
    PetscCall(RunSteps(run, dt, 2));
    PetscCall(TSComputeRHSFunction(run->ts, 0, run->u, f));
    PetscCall(VecNorm(f, NORM_INFINITY, &size));
  }
  if (!(size <= factor * first)) CHECK(false, "the residual fell only by %.1e", size / first);
  PetscCall(VecDestroy(&f));
  PetscFunctionReturn(0);
}

static Layout Refined(const Problem *problem, int refinement)
{
  Layout layout = problem->layout;

  for (int d = 0; d < layout.dim; d++) {
    const int points = problem->layout.points[problem->layout.points[d] ? d : 0];
    const int ends = SideLetter(problem, 2 * d) != 'P';

    layout.points[d] = refinement * (points - ends) + ends;
  }
  return layout;
}

/* Fluxes and Hamiltonians keep their kernel derivatives, whose width goes with dt. They take short
   steps for a fixed time. */
static PetscErrorCode RaiseToError(Problem problem, double *worst)
{
  double error;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  if (problem.flux || problem.hamiltonian)
    PetscCall(RunUntil(&run, 0.0125 / run.layout.points[0], 0.0125));
  else PetscCall(Settle(&run, PetscSqr(run.layout.high - run.layout.low) / 4, 1e-3));
  PetscCall(ErrorFrom(&run, problem.solution, &error));
  if (!(error <= *worst)) *worst = error;
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

/* The largest error belongs to the worst cut cell. So that the coarse grid has as many to choose
   from as the fine one, it meets the shape in several places. */
PetscErrorCode CheckSpaceOrder(Problem problem, int refinement, double least)
{
  const int places = problem.shape ? (int)pow(refinement, problem.layout.dim - 1) : 1;
  double    error[2] = {0, 0};

  PetscFunctionBeginUser;
  for (int place = places - 1; place >= 0; place--) {
    problem.shift = (double)place / places / problem.layout.points[0];
    PetscCall(RaiseToError(problem, &error[0]));
  }
  problem.layout = Refined(&problem, refinement);
  PetscCall(RaiseToError(problem, &error[1]));
  const double order = log(error[0] / error[1]) / log(refinement);

  CHECK(order >= least, "%s, %dD, %s, sides %s%s%.1s: order %.2f, error %.1e", problem.name,
        problem.layout.dim, problem.layout.spacing == UNIFORM ? "uniform" : "stretched",
        problem.layout.sides, problem.shape ? ", curve " : "", &problem.curve, order, error[1]);
  PetscFunctionReturn(0);
}
