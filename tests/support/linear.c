#include "linear.h"

static double complex Symbol(const Linear *problem, const double v[3])
{
  const double   q = problem->waveSpeed ? problem->waveSpeed * problem->waveSpeed : problem->q;
  double complex sum = problem->reaction;

  for (int d = 0; d < problem->layout.dim; d++) sum += (q * problem->k[d] - v[d]) * problem->k[d];
  return sum;
}

static double complex Rate(const Linear *problem)
{
  if (problem->rate != 0) return problem->rate;
  return problem->waveSpeed ? csqrt(Symbol(problem, problem->v)) : Symbol(problem, problem->v);
}

static double complex Wave(const Linear *problem, double t, const PetscReal *const x[], PetscInt i)
{
  double complex exponent = Rate(problem) * t + 0.7 * I;

  for (int d = 0; d < problem->layout.dim; d++)
    exponent += problem->k[d] * (problem->mirrored && d == 0 ? 1 - x[d][i] : x[d][i]);
  return cexp(exponent);
}

static double Mirror(const Linear *problem, int axis)
{
  return problem->mirrored && axis == 0 ? -1 : 1;
}

static void Scaled(const Linear *problem, double complex factor, PetscInt n, PetscReal t,
                   const PetscReal *const x[], PetscScalar value[])
{
  for (PetscInt i = 0; i < n; i++) value[i] = creal(factor * Wave(problem, t, x, i));
}

PetscErrorCode LinearSolution(PetscInt n, PetscReal t, const PetscReal *const x[],
                              PetscScalar value[], void *ctx)
{
  Scaled(ctx, 1, n, t, x, value);
  return 0;
}

static PetscErrorCode InitialRate(PetscInt n, PetscReal t, const PetscReal *const x[],
                                  PetscScalar value[], void *ctx)
{
  Scaled(ctx, Rate(ctx), n, t, x, value);
  return 0;
}

static double complex Slope(const LinearSide *side)
{
  return Mirror(side->problem, side->side / 2) * side->problem->k[side->side / 2];
}

static PetscErrorCode Data(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar value[],
                           void *ctx)
{
  const LinearSide      *side = ctx;
  const MoltBoundaryType type = SideType(side->problem->layout, side->side);
  const double complex   outward = (side->side % 2 ? 1 : -1) * Slope(side);

  for (PetscInt i = 0; i < n; i++)
    if (fabs(x[side->side / 2][i] - side->side % 2) > 1e-14) return PETSC_ERR_ARG_OUTOFRANGE;
  Scaled(side->problem, type == MOLT_BC_DIRICHLET ? 1 : outward + 3 * (type == MOLT_BC_ROBIN), n, t,
         x, value);
  return 0;
}

static PetscErrorCode Derivative(PetscInt order, PetscInt n, PetscReal t,
                                 const PetscReal *const x[], PetscScalar value[], void *ctx)
{
  const LinearSide *side = ctx;

  Scaled(side->problem, cpow(Slope(side), (double)order), n, t, x, value);
  return 0;
}

static double Swirl(const Linear *problem, double t, const PetscReal *const x[], PetscInt i)
{
  const double along = problem->mirrored ? 1 - x[0][i] : x[0][i];

  return problem->swirl * cos(2 * PETSC_PI * (along + (problem->layout.dim > 1 ? x[1][i] : 0)) + t);
}

static PetscErrorCode Velocity(PetscInt n, PetscReal t, const PetscReal *const x[],
                               PetscScalar value[], void *ctx)
{
  const LinearSide *side = ctx;
  const int         axis = side->side / 2;

  for (PetscInt i = 0; i < n; i++)
    value[i] =
        Mirror(side->problem, axis) * (side->problem->v[axis] + Swirl(side->problem, t, x, i));
  return 0;
}

static PetscErrorCode Forcing(PetscInt n, PetscReal t, const PetscReal *const x[],
                              PetscScalar value[], void *ctx)
{
  const Linear        *problem = ctx;
  const double complex change = problem->rate * (problem->waveSpeed ? problem->rate : 1);

  for (PetscInt i = 0; i < n; i++) {
    const double swirl = problem->swirl ? Swirl(problem, t, x, i) : 0;
    const double v[3] = {problem->v[0] + swirl, problem->v[1] + swirl, problem->v[2] + swirl};

    value[i] = creal((change - Symbol(problem, v)) * Wave(problem, t, x, i));
  }
  return 0;
}

static PetscErrorCode Reaction(PetscInt n, PetscReal t, const PetscReal *const x[],
                               const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Linear *problem = ctx;

  (void)t, (void)x;
  for (PetscInt i = 0; i < n; i++) value[i] = problem->reaction * u[i * problem->layout.fields];
  return 0;
}

static PetscErrorCode SetSide(Linear *problem, Molt molt, int side)
{
  const MoltBoundaryType type = SideType(problem->layout, side);
  LinearSide            *context = &problem->sides[side];

  PetscFunctionBeginUser;
  context->problem = problem;
  context->side = side;
  if (type < MOLT_BC_OUTFLOW)
    PetscCall(MoltSetBoundary(molt, 0, (MoltSide)side, type, Data, context));
  if (type != MOLT_BC_PERIODIC && problem->exactDerivatives)
    PetscCall(MoltSetBoundaryDerivatives(molt, 0, (MoltSide)side, Derivative, context));
  if (side % 2) PetscFunctionReturn(0);
  if (problem->swirl) PetscCall(MoltSetVelocityFunction(molt, 0, side / 2, Velocity, context));
  else
    PetscCall(MoltSetVelocity(molt, 0, side / 2, Mirror(problem, side / 2) * problem->v[side / 2]));
  PetscFunctionReturn(0);
}

PetscErrorCode LinearCreate(Linear *problem, Run *run)
{
  PetscFunctionBeginUser;
  if (problem->waveSpeed) problem->layout.fields = 2;
  PetscCall(RunCreate(problem->layout, run));
  problem->layout = run->layout;
  PetscCall(MoltSetDiffusion(run->molt, 0, problem->q));
  if (problem->waveSpeed) {
    PetscCall(MoltSetWave(run->molt, 0, 1, problem->waveSpeed));
    PetscCall(MoltProjectFunction(run->molt, 1, 0, InitialRate, problem, run->u));
  }
  for (int side = 0; side < 2 * problem->layout.dim; side++)
    PetscCall(SetSide(problem, run->molt, side));
  if (problem->rate != 0) PetscCall(MoltSetForcing(run->molt, 0, Forcing, problem));
  if (problem->reaction != 0) PetscCall(MoltSetSource(run->molt, 0, Reaction, problem));
  if (problem->order) PetscCall(MoltSetOrder(run->molt, problem->order));
  PetscCall(MoltSetCorrections(run->molt, (PetscBool)!problem->uncorrected));
  PetscCall(MoltProjectFunction(run->molt, 0, 0, LinearSolution, problem, run->u));
  PetscFunctionReturn(0);
}

PetscErrorCode LinearError(Linear problem, double dt, int steps, double *error)
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(LinearCreate(&problem, &run));
  PetscCall(RunSteps(&run, dt, steps));
  PetscCall(RunError(&run, LinearSolution, &problem, error, NULL));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode LinearOrder(Linear problem, int n, double cfl, double end, double *order,
                           double *error)
{
  const int steps = (int)lround(end * n / cfl);
  double    coarse = 0;

  PetscFunctionBeginUser;
  for (int times = 1; times <= 2; times++) {
    for (int d = 0; d < 3; d++)
      problem.layout.points[d] = times * n + (SideType(problem.layout, 2 * d) != MOLT_BC_PERIODIC);
    PetscCall(
        LinearError(problem, end / (times * steps), times * steps, times == 1 ? &coarse : error));
  }
  *order = log2(coarse / *error);
  PetscFunctionReturn(0);
}
