/* Chooses k, beta and alpha for each term and axis. */
#include "equation/equation.h"
#include "operator/shell.h"

/* Past these alpha h, by order, the quadrature's error outgrows the gain; a smaller alpha than the
   step allows is always stable. */
static const double largestNu[KINDS][MAX_LEVELS + 1] = {{0, 1024, 64, 16},
                                                        {0, 16, 4, 1.4, 1, 0.9, 0.8}};

/* The kernel's error far outweighs a fourth-order integrator's, so plain diffusion takes more
   levels. Varying data holds the walls to fourth order, and other terms hold them to third. */
static int DefaultOrder(const Integrator *integrator, const Problem *problem, int kind, bool flows)
{
  const bool plain = IsConstant(problem) && !IsWave(problem) && !flows;

  if (kind == FIRST) return PetscMin(integrator->order, MAX_FIRST_LEVELS);
  if (plain && integrator->order >= 4) return HasVaryingData(problem) ? 5 : MAX_LEVELS;
  return PetscClipInterval(integrator->order, IsWave(problem) ? 3 : 1, MAX_LEVELS);
}

static const char *TermName(const Spectrum *spectrum, int kind)
{
  return kind == FIRST ? "advection" : spectrum->wave ? "waves" : "diffusion";
}

static PetscErrorCode CheckHasStableBeta(MPI_Comm comm, const Integrator *integrator,
                                         const Spectrum *spectrum, int kind)
{
  PetscFunctionBegin;
  PetscCheck(spectrum->load[kind] > 0, comm, PETSC_ERR_ARG_INCOMP,
             "The integrator %s has no stable beta for %s with k = %d%s", integrator->name,
             TermName(spectrum, kind), spectrum->order[kind],
             kind == FIRST && spectrum->order[kind] == 3 && !spectrum->stabilize
                 ? " and -molt_stabilize false"
                 : ": use another, such as -ts_type ssp -ts_ssp_type rk104");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* alpha, from its share of the load: c alpha dt, q alpha^2 dt, or for waves (c alpha dt)^2. */
static double AlphaFromLoad(int kind, bool wave, double load, double bound, double dt)
{
  return kind == FIRST ? load / (bound * dt) : sqrt(load / (bound * dt * (wave ? dt : 1)));
}

static double LoadFromAlpha(int kind, bool wave, double alpha, double bound, double dt)
{
  return bound * alpha * dt * (kind == FIRST ? 1 : alpha) * (wave ? dt : 1);
}

static PetscErrorCode SetBudget(Molt molt, Field *field, Preferences preferences,
                                const int count[KINDS])
{
  const Settings *settings = &molt->settings;
  Spectrum       *budget = &field->budget;

  PetscFunctionBegin;
  budget->wave = IsWave(&field->problem);
  budget->stabilize = settings->stabilize;
  for (int kind = FIRST; kind < KINDS; kind++)
    budget->order[kind] =
        settings->order ? (int)settings->order
                        : DefaultOrder(&molt->integrator, &field->problem, kind, count[FIRST]);
  if (!settings->order && preferences.secondOrder) budget->order[SECOND] = preferences.secondOrder;
  budget->order[FIRST] = PetscMin(budget->order[FIRST], MAX_FIRST_LEVELS);
  PetscCall(DefaultLoads(&molt->integrator, count, budget));
  field->checkedLoad = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ChooseAlpha(Molt molt, const Spectrum *budget, int kind, double share, double cap,
                        Choice *choice)
{
  const Settings *settings = &molt->settings;
  const double    dt = molt->step.dt, previous = choice->alpha;
  const bool      wave = budget->wave;
  const double    load = !settings->beta ? share : wave ? PetscSqr(settings->beta) : settings->beta;

  choice->order = budget->order[kind];
  choice->alpha = AlphaFromLoad(kind, wave, load, choice->bound, dt);
  choice->reason = settings->beta ? "beta as given" : "a share of the integrator's limit";
  if (settings->alpha) {
    choice->alpha = settings->alpha;
    choice->reason = "alpha as given";
  } else if (!isfinite(choice->alpha) || (!settings->beta && choice->alpha > cap)) {
    choice->alpha = cap;
    choice->reason = "alpha capped where the grid's own error takes over";
  }
  /* TS perturbs dt by round-off to land on the final time, which is not worth new weights. */
  if (fabs(choice->alpha - previous) < 1e-13 * previous) choice->alpha = previous;

  const double used = LoadFromAlpha(kind, wave, choice->alpha, choice->bound, dt);
  const double longer = used > 0 ? fmax(1, (share > 0 ? fmin(share, load) : load) / used) : 1;
  choice->beta = wave ? sqrt(used) : used;
  choice->reach = dt * (wave ? sqrt(longer) : longer);
}

/* Where neighbouring cells differ by more than a kernel width or so, the quadrature is far enough
   from symmetric for pairs of modes to turn complex, and an undamped wave would grow. */
static double LargestWaveAlpha(const Line *line)
{
  double jump = 0;

  for (PetscInt i = !line->periodic; line->x && i < line->count - !line->periodic; i++)
    jump = fmax(jump, fabs(LineDistance(line, i, i + 1) - LineDistance(line, i - 1, i)));
  return jump > 0 ? 1.5 / jump : INFINITY;
}

/* On a short line the ends' extrapolations overlap, and amplify a flow's shortest waves. */
static double LargestAlpha(const Line *line, int kind, bool wave, double nu)
{
  const bool cramped = kind == FIRST && !line->periodic && line->count < 2 * STENCIL;

  return fmin((cramped ? 1 : nu) / line->finestSpacing, wave ? LargestWaveAlpha(line) : INFINITY);
}

static PetscErrorCode WarnIfUnstable(Molt molt, Field *field)
{
  Spectrum used = field->budget;
  double   factor, beta = 0;

  PetscFunctionBegin;
  for (int kind = FIRST; kind < KINDS; kind++) {
    used.load[kind] = 0;
    for (int d = 0; d < molt->dim; d++) {
      const double each = field->choice[kind][d].beta;

      used.load[kind] += used.wave ? each * each : each;
      beta = fmax(beta, each);
    }
  }
  if (used.load[FIRST] + used.load[SECOND] <= field->checkedLoad * (1 + 1e-9))
    PetscFunctionReturn(PETSC_SUCCESS);
  field->checkedLoad = used.load[FIRST] + used.load[SECOND];
  PetscCall(StabilityLimit(&molt->integrator, used, &factor));
  molt->warned = factor < 0.999;
  if (molt->warned)
    PetscCall(PetscFPrintf(MoltComm(molt), PETSC_STDERR,
                           "Molt warning: beta = %.4g is above the stability limit, %.4g, of the "
                           "integrator %s for this equation\n",
                           beta, beta * (used.wave ? sqrt(factor) : factor),
                           molt->integrator.name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ChooseAlphas(Molt molt, Field *field, Preferences preferences)
{
  const bool      given = molt->settings.alpha || molt->settings.beta;
  const Spectrum *budget = &field->budget;
  int             count[KINDS] = {0, 0};

  PetscFunctionBegin;
  for (int kind = FIRST; kind < KINDS; kind++)
    for (int d = 0; d < molt->dim; d++) count[kind] += HasDerivative(&field->problem, kind, d);
  if (!budget->order[FIRST]) PetscCall(SetBudget(molt, field, preferences, count));
  for (int kind = FIRST; kind < KINDS; kind++) {
    const double nu = kind == SECOND && preferences.largestSecondNu
                          ? preferences.largestSecondNu
                          : largestNu[kind][budget->order[kind]];

    if (count[kind] && !given)
      PetscCall(CheckHasStableBeta(MoltComm(molt), &molt->integrator, budget, kind));
    for (int d = 0; d < molt->dim; d++)
      if (HasDerivative(&field->problem, kind, d))
        ChooseAlpha(molt, budget, kind, budget->load[kind] / count[kind],
                    LargestAlpha(&molt->grid->axis[d].line, kind, budget->wave, nu),
                    &field->choice[kind][d]);
  }
  if (given && !molt->warned && !molt->mode.frozen) PetscCall(WarnIfUnstable(molt, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltGetParameters(Molt molt, PetscInt field, MoltTerm term, PetscInt axis,
                                 PetscInt *k, PetscReal *alpha, PetscReal *beta)
{
  const Choice none = {0}, *choice = &none;
  Field       *f, *end;

  PetscFunctionBegin;
  PetscCall(SelectFields(molt, field, &f, &end));
  PetscCall(CheckAxis(molt, axis));
  if (term == MOLT_TERM_ADVECTION) choice = &f->choice[FIRST][axis];
  if (term == (IsWave(&f->problem) ? MOLT_TERM_WAVE : MOLT_TERM_DIFFUSION))
    choice = &f->choice[SECOND][axis];
  if (k) *k = choice->order;
  if (alpha) *alpha = choice->alpha;
  if (beta) *beta = choice->beta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltOperatorSetAlphaFromTS(Mat A, TS ts, PetscReal coefficient, PetscInt terms)
{
  MPI_Comm    comm = PetscObjectComm((PetscObject)A);
  Integrator  integrator = {0};
  Derivative *derivative;
  PetscReal   dt;
  bool        changed;

  PetscFunctionBegin;
  PetscCall(ShellGetDerivative(A, &derivative));
  PetscCheck(coefficient >= 0 && isfinite(coefficient) && terms >= 1, comm,
             PETSC_ERR_ARG_OUTOFRANGE,
             "The coefficient must be finite and not negative, and the number of terms positive");
  PetscCall(GetPositiveStep(ts, &dt));

  const int kind = derivative->type == MOLT_OPERATOR_DXX ? SECOND : FIRST;
  const int count[KINDS] = {kind == FIRST, kind == SECOND}, order = derivative->order;
  Spectrum  budget = {{order, order}, {0, 0}, derivative->stabilize, false};
  PetscCall(IntegratorUpdate(&integrator, ts, &changed));
  PetscCall(DefaultLoads(&integrator, count, &budget));
  PetscCall(CheckHasStableBeta(comm, &integrator, &budget, kind));
  PetscCall(IntegratorReset(&integrator));
  PetscCall(MoltOperatorSetAlpha(
      A, fmin(AlphaFromLoad(kind, false, budget.load[kind] / (double)terms, coefficient, dt),
              largestNu[kind][order] / DerivativeAxis(derivative)->line.finestSpacing)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
