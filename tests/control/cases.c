#include "cases.h"

static const char *const kindNames[] = {"heat",
                                        "advection",
                                        "advection-diffusion",
                                        "wave",
                                        "reaction",
                                        "Burgers",
                                        "Hamilton-Jacobi",
                                        "porous",
                                        "swirl",
                                        "disc",
                                        "layers",
                                        "drift",
                                        "stiff source"};
static const char *const roughnessNames[] = {"smooth", "free", "kinked start", "jumping start",
                                             "switch", "ramp", "pulse"};

/* The wave at a point of the unit box, and its derivatives. */
typedef struct {
  double x, t, u, ut, utt, slope[2], laplacian;
} Wave;

static Wave WaveAt(const Case *c, const PetscReal *const x[], PetscInt i, double time)
{
  const double t = time / c->duration, y = c->layout.dim > 1 ? x[1][i] / c->length : 0;
  const double angle = c->k[0] * x[0][i] / c->length + c->k[1] * y - c->omega * t + c->phase;
  const double sine = exp(-c->decay * t) * sin(angle), cosine = exp(-c->decay * t) * cos(angle);

  return (Wave){.x = x[0][i] / c->length,
                .t = t,
                .u = sine,
                .ut = -c->decay * sine - c->omega * cosine,
                .utt = (PetscSqr(c->decay) - PetscSqr(c->omega)) * sine +
                       2 * c->decay * c->omega * cosine,
                .slope = {c->k[0] * cosine, c->k[1] * cosine},
                .laplacian = -(PetscSqr(c->k[0]) + PetscSqr(c->k[1])) * sine};
}

static double Event(const Case *c, double t)
{
  if (c->roughness < SWITCH || t <= c->events[0]) return 0;
  return c->roughness == SWITCH ? 0.5 : c->roughness == RAMP ? t - c->events[0] : t < c->events[1];
}

static double Plain(const Case *c, double u)
{
  return u / c->size - c->offset;
}

static double Speed(const Case *c)
{
  return c->length / c->duration;
}

static double Medium(double x)
{
  return exp(2 * sin(2 * PETSC_PI * x));
}

static double Capacity(double x)
{
  return x < 0.4 ? 1 : 3;
}

static double Flow(const Case *c, double x, double t)
{
  return c->v * (1 + sin(2 * PETSC_PI * x) / 2) * (c->kind == SWIRL ? 1 + sin(5 * t) / 2 : 1);
}

static double Reaction(const Case *c, double u)
{
  return c->rate * (c->kind == REACTION ? u - u * u * u : -u - u * u * u / 3);
}

/* What the equation lacks for the wave to solve it. */
static double Defect(const Case *c, Wave w)
{
  const double ux = w.slope[0], squared = ux * ux + PetscSqr(w.slope[1]),
               bend = cos(2 * PETSC_PI * w.x);
  const double heat = w.ut - c->q * w.laplacian;

  switch (c->kind) {
  case WAVE:
    return w.utt - c->v * c->v * w.laplacian;
  case REACTION:
  case STIFF_SOURCE:
    return heat - Reaction(c, w.u);
  case BURGERS:
    return heat + c->v * (1 + w.u / 4) * ux;
  case HAMILTON_JACOBI:
    return heat + c->v * (ux + ux * ux / 40);
  case POROUS:
    return heat - c->q * (w.u * w.u * w.laplacian + 2 * w.u * squared);
  case SWIRL:
    return heat + Flow(c, w.x, w.t) * ux;
  case LAYERS:
    return Capacity(w.x) * w.ut - c->q * Medium(w.x) * (w.laplacian + 4 * PETSC_PI * bend * ux);
  case DRIFT:
    return heat + Flow(c, w.x, w.t) * ux + c->v * PETSC_PI * bend * w.u;
  default:
    return heat + c->v * ux;
  }
}

/* ---- Callbacks, in the case's units ---- */

#define POINT_FUNCTION(Name, formula)                                                              \
  PetscErrorCode Name(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar value[],    \
                      void *ctx)                                                                   \
  {                                                                                                \
    const Case *c = ctx;                                                                           \
    for (PetscInt i = 0; i < n; i++) {                                                             \
      const Wave w = WaveAt(c, x, i, t);                                                           \
      value[i] = (formula);                                                                        \
    }                                                                                              \
    return 0;                                                                                      \
  }

static double Start(const Case *c, Wave w)
{
  const double added = c->roughness == KINKED_START
                           ? fmax(0, 1 - 5 * fabs(w.x - 0.5))
                           : c->roughness == JUMPING_START && fabs(w.x - 0.5) < 0.21;

  return w.u + added;
}

static double Forced(const Case *c, Wave w)
{
  const double event = c->sides[0] == 'P' ? 3 * Event(c, w.t) * (1 + sin(2 * PETSC_PI * w.x)) : 0;

  return ((c->roughness == FREE ? 0 : Defect(c, w)) + event) / (c->kind == WAVE ? c->duration : 1);
}

/* The data of an x side. Robin's a and b are 3 and the length. */
static double SideData(const Case *c, Wave w)
{
  const char   kind = c->sides[w.x > 0.5];
  const double value = c->offset + w.u + Event(c, w.t),
               outward = (w.x > 0.5 ? 1 : -1) * w.slope[0] + Event(c, w.t);

  return kind == 'N' ? outward / c->length : kind == 'R' ? 3 * value + outward : value;
}

// clang-format off
POINT_FUNCTION(CaseSolution, c->size * (c->offset + w.u))
static POINT_FUNCTION(Initial, c->size * (c->offset + Start(c, w)))
static POINT_FUNCTION(InitialRate, c->size * w.ut / c->duration)
static POINT_FUNCTION(Forcing, c->size * Forced(c, w) / c->duration)
static POINT_FUNCTION(OnSide, c->size * SideData(c, w))
static POINT_FUNCTION(OnCurve, c->size * (c->offset + w.u + Event(c, w.t)))
static POINT_FUNCTION(Velocity, Speed(c) * Flow(c, w.x, w.t))
static POINT_FUNCTION(Heaviness, Capacity(w.x))
static POINT_FUNCTION(Disc, hypot(w.x - 0.5, x[1][i] / c->length - 0.5) - 0.45)
    // clang-format on

    static PetscErrorCode Source(PetscInt n, PetscReal t, const PetscReal *const x[],
                                 const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Case *c = ctx;

  (void)t, (void)x;
  for (PetscInt i = 0; i < n; i++) value[i] = c->size * Reaction(c, Plain(c, u[i])) / c->duration;
  return 0;
}

/* The diffusivity of the layers, or the drift. */
static PetscErrorCode Coefficient(PetscInt n, PetscReal t, const PetscReal *const x[],
                                  const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Case *c = ctx;

  (void)t, (void)u;
  for (PetscInt i = 0; i < n; i++)
    value[i] = Speed(c) * (c->kind == DRIFT ? Flow(c, x[0][i] / c->length, 0)
                                            : c->length * c->q * Medium(x[0][i] / c->length));
  return 0;
}

/* Burgers' flux, or the porous medium's potential. */
static PetscErrorCode OfState(PetscInt n, const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Case *c = ctx;

  for (PetscInt i = 0; i < n; i++) {
    const double w = Plain(c, u[i]);

    value[i] = c->size * Speed(c) *
               (c->kind == BURGERS ? c->v * (w + w * w / 8) : c->length * c->q * w * w * w / 3);
  }
  return 0;
}

static PetscErrorCode Hamiltonian(PetscInt n, PetscReal t, const PetscReal *const x[],
                                  const PetscScalar *const grad[], PetscScalar value[], void *ctx)
{
  const Case *c = ctx;

  (void)t, (void)x;
  for (PetscInt i = 0; i < n; i++)
    value[i] = c->v * Speed(c) * grad[0][i] * (1 + grad[0][i] * c->length / c->size / 40);
  return 0;
}

/* ---- The cases ---- */

/* A number between 0 and 1, and one that is spread evenly in its logarithm. */
static double Draw(unsigned long long *state)
{
  return (1 + Noise(++*state)) / 2;
}

static double Between(unsigned long long *state, double low, double high)
{
  return low * pow(high / low, Draw(state));
}

static void ChooseSides(Case *c, unsigned long long *state)
{
  const bool periodic = c->kind != DISC && Draw(state) < 0.25;

  for (int end = 0; end < 2; end++) {
    const char any = "DDNR"[(int)(3.999 * Draw(state))];

    c->sides[end] = periodic                       ? 'P'
                    : c->kind == DISC              ? 'D'
                    : c->q == 0 && c->kind != WAVE ? "DO"[end]
                                                   : any;
    c->sides[2 + end] = c->kind == DISC ? 'D' : 'P';
  }
  c->k[0] = periodic ? 2 * PETSC_PI : Between(state, 2, 8);
  c->k[1] = c->layout.dim == 1 ? 0 : c->kind == DISC ? 2 : 2 * PETSC_PI;
  if (c->kind != DISC && Draw(state) < 0.3) c->layout.spacing = STRETCHED;
}

void MakeCase(int seed, Case *c)
{
  unsigned long long state = 1000ULL * (seed + 1);
  const Kind         kind = (Kind)(seed % KINDS);
  const bool         flows = kind != HEAT && kind != REACTION && kind != POROUS && kind != DISC &&
                     kind != LAYERS && kind != STIFF_SOURCE;
  const bool mayNotDiffuse = kind == BURGERS || kind == HAMILTON_JACOBI || kind == SWIRL;

  *c = (Case){.kind = kind,
              .roughness = (Roughness)(seed % 2 ? seed / 2 % (ROUGHNESSES - 1) + 1 : SMOOTH)};
  c->layout.dim = kind == DISC || (Draw(&state) < 0.15 && !mayNotDiffuse) ? 2 : 1;
  c->q = Between(&state, 0.01, 1) *
         (kind != ADVECTION && kind != WAVE && !(mayNotDiffuse && Draw(&state) < 0.5));
  c->v = flows * Between(&state, 0.3, 3);
  c->rate = kind == REACTION ? Between(&state, 0.5, 3) : Between(&state, 30, 3e4);
  c->omega = Between(&state, 1, 20);
  c->decay = 2 * Draw(&state);
  c->phase = 6 * Draw(&state);
  c->length = Between(&state, 1e-12, 1e12);
  c->duration = Between(&state, 1e-12, 1e12);
  c->size = Between(&state, 1e-12, 1e12);
  c->offset = kind != DRIFT && Draw(&state) < 0.4 ? 300 : 0;
  c->events[0] = c->roughness >= SWITCH ? 0.1 + 0.7 * Draw(&state) : 0;
  c->events[1] = c->roughness == PULSE ? c->events[0] + Between(&state, 1e-3, 0.1) : 0;
  ChooseSides(c, &state);
  c->layout.points[0] = c->layout.dim == 1 ? 48 : 18;
  c->layout.points[1] = kind == DISC ? 18 : 8;
  c->layout.high = c->length;
  c->layout.fields = 1 + (kind == WAVE);
  c->layout.sides = c->sides;
  snprintf(c->name, sizeof c->name, "%d: %s, %s, %dD %.2s%s", seed, kindNames[kind],
           roughnessNames[c->roughness], c->layout.dim, c->sides,
           c->layout.spacing ? " stretched" : "");
}

static PetscErrorCode SetTerms(const Case *c, Molt molt)
{
  void *ctx = (void *)c;

  PetscFunctionBeginUser;
  PetscCall(MoltSetDiffusion(molt, 0, c->q * c->length * Speed(c)));
  if (c->kind == ADVECTION || c->kind == ADVECTION_DIFFUSION)
    PetscCall(MoltSetVelocity(molt, 0, 0, c->v * Speed(c)));
  if (c->kind == WAVE) PetscCall(MoltSetWave(molt, 0, 1, c->v * Speed(c)));
  if (c->kind == REACTION || c->kind == STIFF_SOURCE)
    PetscCall(MoltSetSource(molt, 0, Source, ctx));
  if (c->kind == BURGERS) PetscCall(MoltSetFlux(molt, 0, 0, OfState, ctx));
  if (c->kind == HAMILTON_JACOBI) PetscCall(MoltSetHamiltonian(molt, 0, Hamiltonian, ctx));
  if (c->kind == POROUS) PetscCall(MoltSetNonlinearDiffusion(molt, 0, OfState, ctx));
  if (c->kind == SWIRL) PetscCall(MoltSetVelocityFunction(molt, 0, 0, Velocity, ctx));
  if (c->kind == DISC) PetscCall(MoltSetGeometry(molt, Disc, ctx));
  if (c->kind == DISC) PetscCall(MoltSetGeometryBoundary(molt, 0, OnCurve, ctx));
  if (c->kind == LAYERS)
    PetscCall(MoltSetDiffusionFunction(molt, 0, Coefficient, MOLT_DEPENDS_ON_X, ctx));
  if (c->kind == LAYERS) PetscCall(MoltSetCapacity(molt, 0, Heaviness, ctx));
  if (c->kind == DRIFT) PetscCall(MoltSetDrift(molt, 0, 0, Coefficient, MOLT_DEPENDS_ON_X, ctx));
  if (c->kind == STIFF_SOURCE) PetscCall(MoltSetForm(molt, MOLT_FORM_RESIDUAL));
  if (c->stencilOrder) PetscCall(MoltSetStencilOrder(molt, c->stencilOrder));
  if (c->roughness != FREE) PetscCall(MoltSetForcing(molt, 0, Forcing, ctx));
  PetscFunctionReturn(0);
}

PetscErrorCode CreateCase(const Case *c, Run *run)
{
  void *ctx = (void *)c;

  PetscFunctionBeginUser;
  PetscCall(RunCreate(c->layout, run));
  PetscCall(SetTerms(c, run->molt));
  for (int side = 0; side < 2 && c->sides[0] != 'P' && c->kind != DISC; side++) {
    if (c->sides[side] != 'O')
      PetscCall(
          MoltSetBoundary(run->molt, 0, (MoltSide)side, SideType(c->layout, side), OnSide, ctx));
    PetscCall(MoltSetBoundaryRobin(run->molt, 0, (MoltSide)side, 3, c->length));
  }
  PetscCall(MoltSetErrorCheck(run->molt, MOLT_ERROR_CHECK_QUIET));
  PetscCall(MoltSetDataScan(run->molt, 1000, PETSC_DECIDE));
  PetscCall(TSDestroy(&run->ts));
  PetscCall(MoltCreateTS(run->molt, &run->ts));
  PetscCall(TSSetMaxTime(run->ts, c->duration));
  PetscCall(TSSetMaxSteps(run->ts, PETSC_MAX_INT));
  PetscCall(MoltProjectFunction(run->molt, 0, 0, Initial, ctx, run->u));
  if (c->kind == WAVE) PetscCall(MoltProjectFunction(run->molt, 1, 0, InitialRate, ctx, run->u));
  PetscFunctionReturn(0);
}
