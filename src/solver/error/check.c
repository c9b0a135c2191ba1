/* The error estimate for steps that are given. A few of them are taken again in halves, and the
   errors of the rest are filled in between. */
#include "solver/error/error.h"

/* A check costs three steps. One is due at the first step, at a time whose result is wanted, and
   after this many steps, unless the end is near. */
static const double interval = 64, leastInterval = 48;

/* A step that changes u by this share of its range, and far more than the last that was checked,
   shows that something has happened. */
static const double eventful = 0.1, farMore = 4, leastAfterCheck = 8;

/* An estimate above this is worth more checks, and one above the next a warning. */
static const double suspect = 1e-3, alarming = 1e-2;

/* Of the steps that miss some data, the first few are checked, and then every power of two. */
static const int firstMisses = 3, mostPieces = 48;

/* A step's error falls as this power of dt, by this factor at most. */
static const double errorPower = 4, mostFall = 16;

/* Diffusion wears an error down as a power of time at worst. A step's own has many vanishing
   moments; that of missing some data has few. */
static const double spreading = 2, spreadingOfMiss = 1;

/* A multistep method estimates the error of the order below its own, of which it has this share. */
static const double ofLowerOrder = 0.25;

/* A wave's rate shows an error in phase while u is at its peak. Its rough errors show in u anyway,
   so only this share of its mean error counts. */
static const double ofRate = 0.5;

/* One check. */
typedef struct {
  double       time, dt;
  const Datum *missed;
  bool         regular; /* rather than set off by an event, so it stands for the steps before it */
  double       change;  /* of u in the step, over its scale */
} Check;

/* The step again, in halves and at the data's own jumps and pulses. */
static PetscErrorCode TakePieces(Watch *watch, const Check *check, Outcome *outcome)
{
  const double end = check->time + check->dt;
  Vec          u = watch->ts->vec_sol;
  double       time = check->time;

  PetscFunctionBegin;
  *outcome = MADE;
  for (int piece = 0; !HasReached(time, end) && *outcome == MADE; piece++) {
    const double length = end - time < 0.75 * check->dt ? end - time : check->dt / 2;
    Reach        reach = {time + length, time + length};

    if (check->missed && piece < mostPieces)
      PetscCall(FindReach(&watch->molt->planner->scan, ScanWindow(watch, time, length, u), &reach));
    if (reach.end > time) PetscCall(TakeTrial(watch, time, reach.end - time, outcome));
    time = reach.resume;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How errors fade between two checks. */
typedef struct {
  double kept; /* in a step, of an error like the later check's */
  double rise; /* an error like the earlier one's falls as (1 + rise steps)^-power */
  double power;
  double flushing; /* the share of the domain that the flow renews in a step */
} Fading;

/* The share that is left after some steps. A flow takes nearly all away in one crossing, and
   little before. */
static double Left(const Fading *fading, int steps, bool isEarlier)
{
  const double left = pow(fading->kept, steps) * exp(-pow(fading->flushing * steps, 4));

  return isEarlier ? fmin(left, pow(1 + fading->rise * steps, -fading->power)) : left;
}

/* The steps since the last check made the later check's error, and on top of that, what is left of
   a larger one before. */
static double SumSinceLast(const Checks *checks, const Check *check, const Fading *fading,
                           double before, double now)
{
  const int    steps = checks->since;
  const double usualDt = (check->time - checks->time) / fmax(steps - 1, 1);
  const double usual = now * PetscClipInterval(pow(usualDt / check->dt, errorPower), 1, mostFall);
  double       sum = now;

  for (int j = 1; j < steps; j++) {
    const double base = check->regular ? usual : fmin(before, now), share = j / (double)steps;
    const double between = pow(before, 1 - share) * pow(base, share);

    sum +=
        base * Left(fading, steps - j, false) + fmax(between - base, 0) * Left(fading, steps, true);
  }
  return sum;
}

/* The errors from before the last check are already part of the way across. */
static void AddSinceLast(FieldCheck *own, const Fading *fading, int steps, double sum)
{
  const double crossed = fading->flushing * steps;
  const double older = own->fading * Left(fading, steps, true) *
                       exp(pow(own->age, 4) + pow(crossed, 4) - pow(own->age + crossed, 4));

  own->fading = older + sum;
  own->age = older > 0 ? (own->age + crossed) * older / own->fading : 0;
}

/* What a missed datum has put in or left out stays until it can leave. Diffusion spreads it, and a
   Dirichlet wall takes its own back. */
static double MissedAmount(const Equation *equation, const Datum *missed, Gap gap)
{
  if (!equation->structure.laplacian) return gap.most / 2;
  return missed->pins ? 0 : gap.bias;
}

static PetscErrorCode Accumulate(Watch *watch, const Check *check, SourceRates sources,
                                 double measured)
{
  Planner      *planner = watch->molt->planner;
  const Scheme *scheme = &planner->scheme;
  Checks       *checks = &watch->checks;
  const double  elapsed = check->time + check->dt - checks->time;
  double        flushing;

  PetscFunctionBegin;
  PetscCall(FindFlushing(scheme, &flushing));
  const Equation *first = scheme->equations;
  const bool      isPlain = scheme->grid->dof == 1 && !HasFlow(first) && !HasPointwiseTerms(first);
  const double    least = flushing + sources.damping + (isPlain ? SlowestDiffusion(first) : 0);
  const double    kept = KeptByStep(&planner->gauge, measured, least, check->dt);
  const double    power = checks->wasMiss ? spreadingOfMiss : spreading;
  const Fading    fading = {.kept = kept,
                            .rise = pow(checks->kept, -1 / power) - 1,
                            .power = power,
                            .flushing = flushing * elapsed / checks->since};
  for (PetscInt f = 0; f < scheme->grid->dof; f++) {
    FieldCheck  *own = &planner->checked[f];
    const Gap    gap = planner->gauge.gaps[f];
    const bool   isRate = scheme->equations[f].rateOf != NO_FIELD;
    const double local = isRate ? !check->missed * ofRate * gap.mean
                                : fmax(fmax(gap.most, gap.mean), planner->slack[f].unsolved);
    const double slowest = SlowestDiffusion(&scheme->equations[f]) + flushing + sources.damping;

    if (!checks->count) *own = (FieldCheck){0};
    AddSinceLast(own, &fading, checks->since,
                 SumSinceLast(checks, check, &fading, own->local, local));
    own->lasting += checks->uncheckedMisses * own->missed;
    own->lasting *= exp(-slowest * elapsed - pow(flushing * elapsed, 4));
    if (check->missed && !isRate)
      own->lasting += own->missed = MissedAmount(&scheme->equations[f], check->missed, gap);
    if (!check->missed) own->local = local;
    planner->fields[f].error = fmax(own->fading, own->lasting);
  }
  checks->kept = kept;
  checks->wasMiss = check->missed;
  UpdateEstimate(planner, check->dt);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double LargestError(const Planner *planner)
{
  double largest = 0;

  for (PetscInt f = 0; f < planner->scheme.grid->dof; f++)
    largest = fmax(largest, planner->gauge.gaps[f].most / EstimateScale(planner, f));
  return largest;
}

/* The cause of the largest part of the estimate. */
static void Blame(Watch *watch, const Check *check, SourceRates sources)
{
  Planner   *planner = watch->molt->planner;
  Checks    *checks = &watch->checks;
  const bool isDerivative = planner->scheme.form != &residualForm;
  double     local = LargestError(planner), lasting = 0;
  bool       unsolved = false, diffuses = false;

  for (PetscInt f = 0; f < planner->scheme.grid->dof; f++) {
    const Equation *equation = &planner->scheme.equations[f];
    const double    scale = EstimateScale(planner, f);

    lasting = fmax(lasting, planner->checked[f].lasting / scale);
    unsolved |= planner->slack[f].unsolved > planner->gauge.gaps[f].most;
    diffuses |= equation->structure.laplacian && !IsWave(equation);
  }
  if (check->missed && local > suspect)
    snprintf(checks->missed, sizeof checks->missed, "%s near time %g", check->missed->name,
             check->time);
  if (checks->cause == STIFF_SOURCE && planner->history.estimate > alarming) return;
  checks->cause =
      isDerivative && IsTooStiff(&planner->integrator, sources, check->dt)            ? STIFF_SOURCE
      : checks->missed[0] && (lasting > alarming || local < suspect || check->missed) ? MISSED_DATA
      : unsolved                                                                      ? FACTORING
      : isDerivative && diffuses && local > check->change ? STEADY_FEATURE
                                                          : LONG_STEP;
}

static PetscErrorCode Measure(Watch *watch, const Check *check)
{
  Planner    *planner = watch->molt->planner;
  Gauge      *gauge = &planner->gauge;
  Checks     *checks = &watch->checks;
  Vec         u = watch->ts->vec_sol;
  SourceRates sources;
  Outcome     outcome;

  PetscFunctionBegin;
  PetscCall(MeasureSourceRates(gauge, check->time, watch->before, &sources));
  PetscCall(PetscArrayzero(planner->slack, planner->scheme.grid->dof));
  PetscCall(VecCopy(watch->before, u));
  PetscCall(TakePieces(watch, check, &outcome));
  if (outcome != MADE) PetscCall(VecCopy(watch->before, u));
  if (check->missed) PetscCall(MeasureExtents(gauge, u));
  for (PetscInt f = 0; f < planner->scheme.grid->dof && check->missed; f++)
    Remember(&planner->fields[f], &gauge->extents[f]);
  PetscCall(MeasureExtents(gauge, watch->whole));
  PetscCall(MeasureErrors(gauge, watch->whole, u, gauge->gaps));
  const bool knowsFading = checks->count || LargestError(planner) > suspect;
  if (knowsFading && TrustInDamping(&planner->scheme, check->dt) > 0)
    PetscCall(MeasureKept(watch, check->time, check->dt, &checks->measured));
  PetscCall(Accumulate(watch, check, sources, knowsFading ? checks->measured : 1));
  Blame(watch, check, sources);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All is put back as the step left it: the plan too, and the last stage, which some of TSRK's
   methods take for the next step's first. */
static PetscErrorCode MakeCheck(Watch *watch, const Check *check)
{
  Planner      *planner = watch->molt->planner;
  Checks       *checks = &watch->checks;
  const Scheme  scheme = planner->scheme;
  const bool    reusesStage = !strcmp(watch->method.type, TSRK);
  const Request request = {.method = watch->method,
                           .mode = planner->step.mode,
                           .number = planner->step.number,
                           .time = check->time,
                           .dt = check->dt,
                           .mayRetake = true};
  Vec           start;

  PetscFunctionBegin;
  watch->quiet = true;
  PetscCall(GetStart(watch, &start));
  PetscCall(CopyInto(start, &watch->before));
  PetscCall(CopyInto(watch->ts->vec_sol, &watch->whole));
  if (reusesStage) PetscCall(CopyInto(watch->lastRate, &watch->halves));
  PetscCall(Measure(watch, check));
  if (reusesStage) PetscCall(VecCopy(watch->halves, watch->lastRate));
  watch->restarts = !reusesStage;
  PetscCall(FinishTrials(watch, watch->whole));
  planner->scheme.handover = scheme.handover;
  PetscCall(PlannerBegin(planner, &request, start));
  planner->scheme.adjusted = scheme.adjusted;
  checks->count++;
  checks->since = checks->uncheckedMisses = 0;
  checks->time = check->time + check->dt;
  checks->change = fmax(check->change, checks->change / farMore);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On this rank, in pieces that stay in cache. NaN counts as infinite. */
static double LargestChange(const Grid *grid, View before, View after)
{
  double largest = 0, change[POINT_BATCH];

  for (PetscInt first = 0; first < grid->points; first += POINT_BATCH) {
    const PetscInt count = PetscMin(POINT_BATCH, grid->points - first);
    const double  *a = before.values + first * before.stride,
                 *b = after.values + first * after.stride;

    if (grid->dof == 1)
      for (PetscInt i = 0; i < count; i++) change[i] = b[i] - a[i];
    else
      for (PetscInt i = 0; i < count; i++) change[i] = b[i * grid->dof] - a[i * grid->dof];
    largest = fmax(largest, Largest(LocalRange(grid, count, ArrayView(change))));
  }
  return largest;
}

/* The greatest change of a field in the step, over its scale. NaN ends the run here. */
static PetscErrorCode FindChange(Watch *watch, Vec start, Check *check)
{
  Planner      *planner = watch->molt->planner;
  const Grid   *grid = planner->scheme.grid;
  const double *before, *after;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(start, &before));
  PetscCall(VecGetArrayRead(watch->ts->vec_sol, &after));
  for (PetscInt f = 0; f < grid->dof; f++) {
    double change = LargestChange(grid, FieldView(grid, before, f), FieldView(grid, after, f));
    double scale = EstimateScale(planner, f);

    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &change, 1, MPI_DOUBLE, MPI_MAX, grid->comm));
    if (change > eventful * scale) { /* the scale is as of the last check */
      Range range = LocalRange(grid, grid->points, FieldView(grid, after, f));

      PetscCall(GridReduceRange(grid, &range));
      scale = fmax(fmax(scale, change), range.most - range.least);
    }
    if (change > RoundOff(&planner->gauge, f, check->dt))
      check->change = fmax(check->change, isinf(change) ? change : change / scale);
  }
  PetscCall(VecRestoreArrayRead(watch->ts->vec_sol, &after));
  PetscCall(VecRestoreArrayRead(start, &before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LookForMiss(Watch *watch, Vec start, Check *check)
{
  Checks *checks = &watch->checks;
  bool    louder;

  PetscFunctionBegin;
  Window window = ScanWindow(watch, check->time, check->dt, start);
  window.tolerance = alarming;
  PetscCall(FindMissedDatum(&watch->molt->planner->scan, window, &check->missed, &louder));
  if (!check->missed) PetscFunctionReturn(PETSC_SUCCESS);
  checks->misses++;
  checks->uncheckedMisses +=
      !louder && checks->misses > firstMisses && (checks->misses & (checks->misses - 1));
  if (!louder && checks->misses > firstMisses && (checks->misses & (checks->misses - 1)))
    check->missed = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A multistep method has its own estimate of each step's error. Nothing tells how that fades, so
   it is taken to fall as 1 / t^3. */
PetscErrorCode AddOwnError(Watch *watch, double time, double dt)
{
  Planner     *planner = watch->molt->planner;
  const double elapsed = time - planner->history.origin;
  PetscInt     order;
  PetscReal    error;

  PetscFunctionBegin;
  if (!watch->controls) {
    watch->ts->ptime = time;
    const PetscErrorCode failure = EvaluateError(watch->ts, NORM_INFINITY, &order, &error);
    watch->ts->ptime = planner->history.to;
    PetscCall(failure);
  }
  for (PetscInt f = 0; f < planner->scheme.grid->dof; f++)
    planner->fields[f].error =
        planner->fields[f].error * pow(elapsed / (elapsed + dt), 3) + ofLowerOrder * watch->error;
  UpdateEstimate(planner, dt);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WarnIfInaccurate(Watch *watch)
{
  PetscFunctionBegin;
  if (watch->molt && !watch->controls && !watch->checks.warned && watch->checks.count &&
      watch->molt->planner->history.estimate > alarming &&
      watch->molt->problem.settings.errorCheck == MOLT_ERROR_CHECK_WARN) {
    watch->checks.warned = true;
    PetscCall(PrintWarning(watch));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckStep(Watch *watch, double time, double dt, double stop)
{
  TS           ts = watch->ts;
  Checks      *checks = &watch->checks;
  History     *history = &watch->molt->planner->history;
  const double left =
      fmin((ts->max_time - ts->ptime) / dt, (double)(ts->max_steps - ts->steps - 1));
  const bool ends = left <= 0, wanted = ends || HasReached(ts->ptime, stop);
  Check      check = {.time = time, .dt = dt};
  Vec        start;

  PetscFunctionBegin;
  PetscCall(GetStart(watch, &start));
  PetscCall(FindChange(watch, start, &check));
  if (isinf(check.change)) PetscCall(FailWithNaN(watch, start, time, dt));
  if (watch->method.remembers || ts->trajectory) {
    if (watch->evaluateError) PetscCall(AddOwnError(watch, time, dt));
    else history->estimate = NAN;
    checks->count++, checks->time = ts->ptime;
    if (wanted) PetscCall(WarnIfInaccurate(watch));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(LookForMiss(watch, start, &check));
  checks->since++;
  const bool mayCheck =
      checks->since >= leastInterval || (history->estimate > suspect && !checks->warned);
  check.regular = (ends && !checks->ended) || (wanted && mayCheck) ||
                  (checks->since >= interval && left >= leastInterval);
  checks->ended |= ends;
  if (!check.regular && !check.missed && checks->count &&
      !(checks->since >= leastAfterCheck &&
        check.change > fmax(eventful, farMore * checks->change)))
    PetscFunctionReturn(PETSC_SUCCESS);
  check.regular &= !check.missed;
  PetscCall(MakeCheck(watch, &check));
  if (wanted) PetscCall(WarnIfInaccurate(watch));
  PetscFunctionReturn(PETSC_SUCCESS);
}
