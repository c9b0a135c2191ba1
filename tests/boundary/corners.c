/* Data that is incompatible at a corner. By the maximum principle, u stays on one side of its
   walls' value if the source has one sign. That must hold at any step. */
#include "run.h"

enum {
  DRAWS = 600,
  STEPS = 4
};

typedef enum {
  AS_FORCING,
  AS_SOURCE,     /* s(x, t, u), which the walls take from the grid */
  WITH_FLOW,     /* and diffusion */
  FLOW_ALONE,    /* with no diffusion */
  FALLING_WALLS, /* no source: the walls' value moves away from u */
  KINDS
} Kind;

/* The source is scale (level + the sum over the axes of slope x + bend x^2), or that times t. */
typedef struct {
  Layout layout;
  Kind   kind;
  double scale, offset, level, slope[3], bend[3], robin;
  bool   rises;
} Case;

static double Uniform(double least, double most)
{
  static unsigned long long drawn;

  return least + (most - least) * (Noise(drawn++) + 1) / 2;
}

static int Pick(int count)
{
  return (int)Uniform(0, count) % count;
}

static PetscErrorCode Forcing(PetscInt n, PetscReal t, const PetscReal *const x[],
                              PetscScalar value[], void *ctx)
{
  const Case *c = ctx;

  for (PetscInt i = 0; i < n; i++) {
    value[i] = c->level;
    for (int d = 0; d < c->layout.dim; d++)
      value[i] += (c->slope[d] + c->bend[d] * x[d][i]) * x[d][i];
    value[i] *= c->scale * (c->rises ? t : 1);
  }
  return 0;
}

static PetscErrorCode Source(PetscInt n, PetscReal t, const PetscReal *const x[],
                             const PetscScalar u[], PetscScalar value[], void *ctx)
{
  (void)u;
  return Forcing(n, t, x, value, ctx);
}

static double WallValue(const Case *c, double t)
{
  return c->offset - (c->kind == FALLING_WALLS ? c->scale * t : 0);
}

static PetscErrorCode Data(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar value[],
                           void *ctx)
{
  const Case *c = ctx;

  (void)x;
  for (PetscInt i = 0; i < n; i++) value[i] = WallValue(c, t);
  return 0;
}

/* Robin sides are u + du/dn / robin = g. */
static PetscErrorCode Create(Case *c, Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(RunCreate(c->layout, run));
  PetscCall(MoltSetDiffusion(run->molt, 0, c->kind != FLOW_ALONE));
  for (int d = 0; d < c->layout.dim && (c->kind == WITH_FLOW || c->kind == FLOW_ALONE); d++)
    PetscCall(MoltSetVelocity(run->molt, 0, d, 1 + d));
  if (c->kind == AS_SOURCE) PetscCall(MoltSetSource(run->molt, 0, Source, c));
  else if (c->kind != FALLING_WALLS) PetscCall(MoltSetForcing(run->molt, 0, Forcing, c));
  PetscCall(MoltSetBoundaryRobin(run->molt, 0, MOLT_SIDE_ALL, 1, 1 / c->robin));
  for (int side = 0; side < 2 * c->layout.dim; side++)
    if (SideType(c->layout, side) != MOLT_BC_NEUMANN)
      PetscCall(MoltSetBoundary(run->molt, 0, (MoltSide)side, SideType(c->layout, side), Data, c));
  PetscCall(VecSet(run->u, c->offset));
  PetscFunctionReturn(0);
}

/* The most that u - g has had of the wrong sign, over the most that it has had of the right one. */
static PetscErrorCode WrongShare(Case c, double dt, double *share)
{
  double wrong = 0, right = 0, range[2];
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(Create(&c, &run));
  for (int step = 1; step <= STEPS; step++) {
    PetscCall(RunSteps(&run, dt, 1));
    PetscCall(VecMin(run.u, NULL, &range[c.scale < 0]));
    PetscCall(VecMax(run.u, NULL, &range[c.scale > 0]));
    wrong = fmax(wrong, (WallValue(&c, step * dt) - range[0]) / c.scale);
    right = fmax(right, (range[1] - WallValue(&c, step * dt)) / c.scale);
  }
  *share = (wrong - 1e-13 * fabs(c.offset / c.scale)) / right; /* less round-off */
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static Case DrawCase(void)
{
  static const char *const sides[] = {"D", "D", "R", "DRRDRD", "NDDDDN"};
  static const char *const integrators[] = {"rk104", "rk104", "rk33"};
  Case                     c = {.kind = (Kind)Pick(KINDS)};
  const bool               even = Pick(2);

  c.layout.dim = Pick(6) ? 2 : 3;
  c.layout.points[0] = c.layout.dim == 2 ? 25 + Pick(16) : 14;
  c.layout.spacing = Pick(4) ? UNIFORM : STRETCHED;
  c.layout.sides = sides[c.kind == FLOW_ALONE ? 0 : Pick(COUNT(sides))];
  c.layout.integrator = integrators[c.kind == FLOW_ALONE ? 0 : Pick(COUNT(integrators))];
  c.scale = pow(10, Uniform(-12, 12)) * (Pick(2) ? 1 : -1);
  c.offset = Pick(2) * c.scale * Uniform(-100, 100);
  c.robin = pow(10, Uniform(0, 4));
  c.rises = Pick(4) == 0;
  c.level = even ? 1 : Uniform(0, 1);
  for (int d = 0; d < 3 && !even; d++) {
    c.slope[d] = Uniform(0, 2);
    c.bend[d] = Uniform(-c.slope[d], 2);
  }
  return c;
}

/* With a flow the walls fit a polynomial to u, which rings a little. A flow alone rings in a step
   longer than its crossing time, also in 1D and with no corrections. */
static PetscErrorCode TestSigns(void)
{
  const double allowed[2] = {1e-9, 0.02};
  double       worst[2] = {0, 0}, share = 0;

  PetscFunctionBeginUser;
  for (int draw = 0; draw < DRAWS; draw++) {
    const Case   c = DrawCase();
    const bool   fitted = c.kind == WITH_FLOW;
    const double longest = c.kind == FLOW_ALONE ? -0.5 : draw % 2 ? 4 : 0.5;
    const double dt = pow(10, Uniform(draw % 2 ? -5 : -2, longest));

    PetscCall(WrongShare(c, dt, &share));
    if (!(share < allowed[fitted]))
      CHECK(false, "draw %d, of kind %d in %dD, sides %s, dt = %.3g: %.2g of u has the wrong sign",
            draw, (int)c.kind, c.layout.dim, c.layout.sides, dt, share);
    worst[fitted] = fmax(worst[fitted], share);
  }
  CHECK(worst[0] < allowed[0] && worst[1] < allowed[1],
        "%d random corners: at most %.2g of u has the wrong sign, or %.2g with flow and diffusion",
        DRAWS, worst[0], worst[1]);
  PetscFunctionReturn(0);
}

/* -lap u = 1 on the unit square has the peak 0.07367, by its Fourier series. */
static PetscErrorCode TestPlate(double dt, int steps, double tolerance)
{
  Case   c = {{2, .points = {33}}, .scale = 1, .level = 1, .robin = 1};
  double least, most;
  Run    run;

  PetscFunctionBeginUser;
  PetscCall(Create(&c, &run));
  PetscCall(RunSteps(&run, dt, steps));
  PetscCall(VecMin(run.u, NULL, &least));
  PetscCall(VecMax(run.u, NULL, &most));
  CHECK(least >= 0 && fabs(most / 0.07367 - 1) < tolerance,
        "a heated plate, dt = %g: u in [%g, %g]", dt, least, most);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode TestRanks(Case c, double dt)
{
  Case   alone = c;
  Run    runs[2];
  double difference;

  PetscFunctionBeginUser;
  alone.layout.serial = true;
  PetscCall(Create(&c, &runs[0]));
  PetscCall(Create(&alone, &runs[1]));
  for (int r = 0; r < 2; r++) PetscCall(RunSteps(&runs[r], dt, 2));
  PetscCall(CompareWithSerial(runs[0].da, runs[0].u, runs[1].u, &difference));
  CHECK(difference < 1e-9, "%dD, dt = %g: the ranks differ from one by %.1e", c.layout.dim, dt,
        difference);
  for (int r = 0; r < 2; r++) PetscCall(RunDestroy(&runs[r]));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  int size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  for (int n = 0; n < 4 && size > 1; n++)
    PetscCall(TestRanks((Case){{2 + n / 2, {17, 16, 15}, .sides = "DRRDRD"},
                               .kind = n % 2 ? AS_SOURCE : AS_FORCING,
                               .scale = 1,
                               .level = 1,
                               .slope = {0.1, 0.2, 0.3},
                               .robin = 50},
                        n % 2 ? 0.01 : 0.1));
  if (size > 1) PetscFunctionReturn(0);
  PetscCall(TestSigns());
  PetscCall(TestPlate(0.01, 100, 1e-4));
  PetscCall(TestPlate(1, 20, 0.5));
  PetscCall(TestPlate(1e4, 20, 0.5));
  PetscFunctionReturn(0);
}
