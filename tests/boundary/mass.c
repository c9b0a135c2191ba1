/* What insulated walls conserve: the trapezoid rule on a uniform axis, and on any other the
   integral of the quintics through the nearest six points. */
#include "functions.h"

enum {
  MOST_POINTS = 300,
  NEAREST = 6
};

static const double roundOff = 2e-13;

/* Gauss's three-point rule, on Lagrange's form of each cell's quintic. */
static void Weigh(Layout layout, int axis, double weight[MOST_POINTS])
{
  const bool   periodic = SideType(layout, 2 * axis) == MOLT_BC_PERIODIC;
  const int    n = layout.points[axis];
  const double at[3] = {0.5 - sqrt(0.15), 0.5, 0.5 + sqrt(0.15)}, of[3] = {5, 8, 5};

  for (int i = 0; i < n; i++) weight[i] = 0;
  for (int cell = 0; cell < n - !periodic; cell++) {
    const int first = periodic ? cell - 2 : PetscClipInterval(cell - 2, 0, n - NEAREST);
    double    x[NEAREST];

    for (int j = 0, i = first; j < NEAREST; j++, i++)
      x[j] = GridPosition(layout, axis, (i + n) % n) + (i >= n) - (i < 0);
    const double low = x[cell - first], h = x[cell - first + 1] - low;
    for (int end = 0; end < 2 && layout.spacing == UNIFORM; end++)
      weight[(cell + end) % n] += h / 2;
    for (int term = 0; term < 3 * NEAREST && layout.spacing != UNIFORM; term++) {
      const int j = term / 3, g = term % 3;
      double    basis = h * of[g] / 18;

      for (int m = 0; m < NEAREST; m++)
        if (m != j) basis *= (low + h * at[g] - x[m]) / (x[j] - x[m]);
      weight[(first + j + n) % n] += basis;
    }
  }
}

static PetscErrorCode Mass(const Run *run, int field, double *mass)
{
  const Layout  layout = run->layout;
  double        weight[3][MOST_POINTS] = {{1}, {1}, {1}};
  PetscInt      first[3], count[3];
  const double *u;
  long double   sum = 0;

  PetscFunctionBeginUser;
  for (int d = 0; d < layout.dim; d++) Weigh(layout, d, weight[d]);
  PetscCall(
      DMDAGetCorners(run->da, &first[0], &first[1], &first[2], &count[0], &count[1], &count[2]));
  PetscCall(VecGetArrayRead(run->u, &u));
  for (PetscInt point = 0; point < count[0] * count[1] * count[2]; point++) {
    double term = u[point * layout.fields + field];

    for (PetscInt d = 0, rest = point; d < 3; rest /= count[d++])
      term *= weight[d][first[d] + rest % count[d]];
    sum += term;
  }
  PetscCall(VecRestoreArrayRead(run->u, &u));
  *mass = (double)sum;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, mass, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(0);
}

static double Cubic(double u)
{
  return (u + u * u * u) / 4;
}

static double Block(double x, double y, double t)
{
  (void)t;
  return x < 0.1 && y < 0.3;
}

static double Zero(double x, double y, double t)
{
  (void)x, (void)y, (void)t;
  return 0;
}

/* Turns field 0 into field 1. */
static PetscErrorCode React(PetscInt n, PetscReal t, const PetscReal *const x[],
                            const PetscScalar u[], PetscScalar value[], void *sign)
{
  (void)t, (void)x;
  for (PetscInt i = 0; i < n; i++) value[i] = *(double *)sign * (u[2 * i] - Cubic(u[2 * i + 1]));
  return 0;
}

static PetscErrorCode AddToNothing(TS ts, PetscReal t, Vec u, Vec f, void *molt)
{
  PetscFunctionBeginUser;
  PetscCall(VecZeroEntries(f));
  PetscCall(MoltAddRHS(molt, ts, t, u, f));
  PetscFunctionReturn(0);
}

typedef enum {
  HEAT,
  NONLINEAR, /* with a function that gives zero as its data */
  POROUS,    /* from a block, whose undershoots are cut */
  REACTING,
  ADDED,
  WAVE,
  KINDS
} Kind;

static const char *const names[] = {"heat",      "nonlinear diffusion", "a porous medium",
                                    "reactions", "MoltAddRHS",          "a wave's rate"};

static PetscErrorCode SetEquation(Run *run, Kind kind, double dt)
{
  static OfValue *cubic = Cubic, *square = HalfSquare;
  static OfPoint *block = Block, *zero = Zero;
  static double   signs[2];
  Molt            molt = run->molt;

  PetscFunctionBeginUser;
  PetscCall(SetNoise(run->da, run->u));
  if (kind == POROUS) PetscCall(MoltProjectFunction(molt, 0, 0, CallOfPoint, &block, run->u));
  if (kind == WAVE) PetscCall(MoltSetWave(molt, 0, 1, 1));
  else if (kind == NONLINEAR || kind == POROUS)
    PetscCall(MoltSetNonlinearDiffusion(molt, 0, CallOfValue, kind == POROUS ? &square : &cubic));
  else
    for (int f = 0; f < run->layout.fields; f++) PetscCall(MoltSetDiffusion(molt, f, 1 + 4 * f));
  for (int s = 0; s < 2 * run->layout.dim && kind == NONLINEAR; s++)
    if (SideType(run->layout, s) == MOLT_BC_NEUMANN)
      PetscCall(MoltSetBoundary(molt, 0, (MoltSide)s, MOLT_BC_NEUMANN, CallOfPoint, &zero));
  for (int f = 0; f < 2 && kind == REACTING; f++) {
    signs[f] = (f ? 0.3 : -0.3) / dt;
    PetscCall(MoltSetSource(molt, f, React, &signs[f]));
  }
  if (kind != ADDED) PetscFunctionReturn(0);
  PetscCall(TSDestroy(&run->ts));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &run->ts));
  PetscCall(TSSetType(run->ts, TSSSP));
  PetscCall(SetIntegrator(run->ts, run->layout.integrator ? run->layout.integrator : "rk104"));
  PetscCall(TSSetRHSFunction(run->ts, NULL, AddToNothing, molt));
  PetscFunctionReturn(0);
}

static PetscErrorCode Total(const Run *run, Kind kind, double *total)
{
  PetscFunctionBeginUser;
  *total = 0;
  for (int f = kind == WAVE; f < run->layout.fields; f++) {
    double mass = 0;

    PetscCall(Mass(run, f, &mass));
    *total += mass;
  }
  PetscFunctionReturn(0);
}

/* Against the largest value that is summed. */
static PetscErrorCode FindLoss(Layout layout, Kind kind, double dt, double *loss)
{
  double before = 0, after = 0, size;
  Run    run;

  PetscFunctionBeginUser;
  layout.fields = kind == WAVE || kind == REACTING ? 2 : 1;
  if (kind == WAVE) layout.integrator = NULL, dt = fmin(dt, 1);
  PetscCall(RunCreate(layout, &run));
  PetscCall(SetEquation(&run, kind, dt));
  PetscCall(Total(&run, kind, &before));
  PetscCall(RunSteps(&run, dt, 2));
  PetscCall(Total(&run, kind, &after));
  PetscCall(VecNorm(run.u, NORM_INFINITY, &size));
  *loss = fabs(after - before) / fmax(1, size);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckKind(Kind kind, bool parallel)
{
  const Layout layouts[] = {
      {1, {9}, .sides = "N"},
      {1, {299}, .sides = "N", .integrator = "rk33"},
      {2, {19, 12}, .sides = "N", .integrator = "euler"},
      {3, {8, 7, 9}, .sides = "NNPPNN"},
      {1, {40}, .spacing = STRETCHED_100, .sides = "N"},
      {1, {14}, .spacing = HALF_CELLS, .sides = "N", .integrator = "rks2"},
      {1, {21}, .spacing = IRREGULAR, .sides = "P"},
      {2, {17, 15}, .spacing = STRETCHED, .sides = "NNPP", .integrator = "rk33"},
      {3, {7, 8, 6}, .spacing = HALF_CELLS, .sides = "N"}};
  const double steps[] = {1e-9, 1e-3, 1e-5, 0.1, 1e3, 1e9, 1e12, 1e16};

  PetscFunctionBeginUser;
  for (int l = 0; l < COUNT(layouts); l++) {
    double worst = 0, loss = 0;

    for (int s = 0; s < (parallel ? 2 : COUNT(steps)); s++) {
      PetscCall(FindLoss(layouts[l], kind, steps[s], &loss));
      if (!(loss <= worst)) worst = loss;
    }
    CHECK(worst < roundOff, "%s, layout %d: the mass changes by %.1e", names[kind], l, worst);
  }
  PetscFunctionReturn(0);
}

/* Fitted ends that keep the mass must still damp noise, however many kernel widths the line is. */
static PetscErrorCode CheckFitsAreStable(const char integrator[], Spacing spacing)
{
  double worst = 0, size;

  PetscFunctionBeginUser;
  for (int n = 0; n < 24; n++) {
    Run run;

    PetscCall(RunCreate(
        (Layout){1, {25}, .spacing = spacing, .sides = "N", .integrator = integrator}, &run));
    PetscCall(SetEquation(&run, ADDED, 0));
    PetscCall(RunSteps(&run, pow(1.5, -n), 60));
    PetscCall(VecNorm(run.u, NORM_INFINITY, &size));
    PetscCall(RunDestroy(&run));
    if (!(size <= worst)) worst = size;
  }
  CHECK(worst < 1, "%s, spacing %d: noise falls to %.2g at most", integrator, (int)spacing, worst);
  PetscFunctionReturn(0);
}

static double Spike(double x, double y, double t)
{
  (void)y, (void)t;
  return x == 0 ? 256 : 0;
}

/* Unit mass at a wall with a u + du/dn = 0 leaves exp(a^2 t) erfc(a sqrt(t)). The grid's own error
   is of order a h. */
static PetscErrorCode CheckRobin(double a, int steps)
{
  const double end = 0.01, exact = exp(a * a * end) * erfc(a * sqrt(end));
  OfPoint     *spike = Spike;
  double       mass = 0;
  Run          run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){1, {129}, .sides = "RN"}, &run));
  PetscCall(MoltSetBoundaryRobin(run.molt, 0, MOLT_SIDE_XLO, a, 1));
  PetscCall(MoltSetDiffusion(run.molt, 0, 1));
  PetscCall(MoltProjectFunction(run.molt, 0, 0, CallOfPoint, &spike, run.u));
  PetscCall(RunSteps(&run, end / steps, steps));
  PetscCall(Mass(&run, 0, &mass));
  CHECK(fabs(mass / exact - 1) < a / 128 / 2, "Robin, a = %g, %d steps: mass %.9f for %.9f", a,
        steps, mass, exact);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const char *const integrators[] = {"rks2", "rk33", "rks3", "rk104"};
  PetscMPIInt       ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (int kind = 0; kind < KINDS; kind++) PetscCall(CheckKind((Kind)kind, ranks > 1));
  if (ranks > 1) PetscFunctionReturn(0);
  for (int i = 0; i < 2 * COUNT(integrators); i++)
    PetscCall(CheckFitsAreStable(integrators[i / 2], i % 2 ? STRETCHED : UNIFORM));
  for (int steps = 10; steps <= 100; steps *= 10) {
    PetscCall(CheckRobin(1e-6, steps));
    PetscCall(CheckRobin(1, steps));
  }
  PetscFunctionReturn(0);
}
