/* Error control. A step is two half steps, and its error comes from a whole one beside them. The
   TS's own adaptor judges that error and chooses the next dt. */
#include "solver/watch.h"

/* Each error is held to this share of the tolerance over the step's number, or more. Those shares
   add up to about 5 in ten thousand steps. */
static const double firstShare = 0.5;

/* An error that fades at once may hide one that does not. */
static const double largestShare = 0.5;

/* The share of the tolerance below which the kernels' shortfall needs no multigrid. */
static const double harmlessShare = 0.1;

/* Errors are rounded up to powers of 2^(1/4), so that round-off does not reach the steps. */
static const double gradesInOctave = 4;

/* The factor for a step that gave no result. */
static const double shortening = 0.25;

/* The flow's steps start at a CFL number of 2 at most, and that grows tenfold at most. Otherwise a
   whole step and its halves could agree by both damping the solution away. */
static const double firstCFL = 2, mostGrowth = 10;

/* Unless asked for a tolerance, Molt takes 100 half steps or more, at a CFL number of 1 at most
   until the error is this small a share of what is allowed. */
static const double fewestSteps = 50, longestCFL = 2, settled = 1e-8;

/* Where alpha reaches its cap the error falls off a cliff, over which an adaptor would climb at
   every step. So a dt that has been tried and rejected sets a ceiling at this share of it. The
   ceiling then rises by this times the square of its age, which takes a dozen steps to make up. */
static const double belowRejected = 0.75, ceilingRise = 5e-4;

/* A range this small beside a later one does not matter. It is looked for where the range doubles
   in a step, and the search goes on while it grows faster than t^2. */
static const double negligibleRange = 1e-5, dwarfs = 2, stillRising = 4.5;

/* A step below this share of the time has no digits left. */
static const double shortestStep = 1e-14;

/* A run is given up if a lap of so many steps shows that it would take over 10^9. */
static const double lap = 1e4, leastLap = 1e-5;

enum {
  KEPT_EVERY = 8, /* steps between looks at how errors fade */
  PETSC_REJECTIONS =
      10 /* the default limit, which is too few to find the first step of rough data */
};

/* One attempt at a step. */
typedef struct {
  double  time, dt;
  double  skip; /* the instant after it, in which the data jumps */
  Outcome outcome;
  double  error; /* over what is allowed */
} Pair;

/* The order to count on: walls and kernels give less than the best integrators. */
static int Order(const Integrator *integrator)
{
  return integrator->kind == NEWTON ? 2 : PetscMin(integrator->order, 4);
}

/* The gap between the whole step and the halves, over the error of the halves. That is 2^p - 1, and
   rough data takes at least one from p. */
static double GapPerError(const Integrator *integrator)
{
  return ldexp(1, PetscMax(Order(integrator) - 1, 1)) - 1;
}

static double KeptBy(const Planner *planner, double dt)
{
  const History *history = &planner->history;

  return KeptByStep(&planner->scheme, pow(history->kept, fmin(1, dt / history->keptDt)),
                    history->flushing, dt);
}

/* The share of the tolerance that one step may use. */
static double Share(const Watch *watch, double dt)
{
  const Planner *planner = watch->molt->planner;
  const double   fades = 1 - KeptBy(planner, dt);

  return fmax(fmax(dt / RunLength(watch, dt), fmin(fades, largestShare)),
              firstShare / (planner->history.steps + 1));
}

static PetscErrorCode SetSlack(Watch *watch, double dt)
{
  Planner *planner = watch->molt->planner;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < planner->scheme.grid->dof; f++) {
    double tolerance;

    PetscCall(FieldTolerance(watch, f, &tolerance));
    planner->slack[f] = (Slack){.harmless = harmlessShare * Share(watch, dt) * tolerance};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Weigh(Watch *watch, Pair *pair)
{
  Planner     *planner = watch->molt->planner;
  Gauge       *gauge = &planner->gauge;
  const double perError = GapPerError(&planner->integrator);

  PetscFunctionBegin;
  PetscCall(MeasureExtents(gauge, watch->ts->vec_sol));
  PetscCall(MeasureErrors(gauge, watch->ts->vec_sol, watch->whole, gauge->gaps));
  pair->error = 0;
  for (PetscInt f = 0; f < planner->scheme.grid->dof; f++) {
    const double roundOff = RoundOff(gauge, f, pair->dt);
    double       tolerance;

    PetscCall(FieldTolerance(watch, f, &tolerance));
    gauge->gaps[f].most = fmax(gauge->gaps[f].most, planner->slack[f].unsolved * perError);
    pair->error =
        fmax(pair->error, fmax(gauge->gaps[f].most - roundOff, 0) /
                              fmax(perError * Share(watch, pair->dt) * tolerance, roundOff));
  }
  if (pair->error > 0)
    pair->error = exp2(ceil(gradesInOctave * log2(pair->error)) / gradesInOctave);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the halves' result as the solution, and the gauge on it. */
static PetscErrorCode TakePair(Watch *watch, Pair *pair)
{
  Planner     *planner = watch->molt->planner;
  Vec          u = watch->ts->vec_sol;
  const double half = pair->dt / 2;

  PetscFunctionBegin;
  PetscCall(SetSlack(watch, pair->dt));
  PetscCall(TakeTrial(watch, pair->time, pair->dt, &pair->outcome));
  PetscCall(CopyInto(u, &watch->whole));
  PetscCall(VecCopy(watch->before, u));
  for (int i = 0; i < 2 && pair->outcome == MADE; i++) {
    for (PetscInt f = 0; f < planner->scheme.grid->dof && i == 0; f++)
      planner->slack[f].unsolved = 0;
    PetscCall(TakeTrial(watch, pair->time + i * half, half, &pair->outcome));
  }
  if (pair->outcome == MADE) PetscCall(Weigh(watch, pair));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a field's change in the pair dwarfs all that it has done before. */
static PetscErrorCode IsNewborn(Watch *watch, bool *newborn)
{
  Planner *planner = watch->molt->planner;

  PetscFunctionBegin;
  *newborn = false;
  PetscCall(MeasureGaps(&planner->gauge, watch->ts->vec_sol, watch->before, planner->gauge.gaps));
  for (PetscInt f = 0; f < planner->scheme.grid->dof; f++) {
    const FieldHistory *field = &planner->fields[f];

    *newborn |=
        planner->gauge.gaps[f].most > dwarfs * fmax(field->high - field->low, field->foreseen);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the whole step and the halves agree on the size of the change, as unstable ones do not.
   It is left in the gauge's gaps. */
static PetscErrorCode IsCredible(Watch *watch, bool *credible)
{
  Gauge *gauge = &watch->molt->planner->gauge;

  PetscFunctionBegin;
  *credible = true;
  PetscCall(MeasureGaps(gauge, watch->ts->vec_sol, watch->before, gauge->gaps));
  PetscCall(MeasureGaps(gauge, watch->whole, watch->before, gauge->otherGaps));
  for (PetscInt f = 0; f < gauge->scheme->grid->dof; f++) {
    const double halves = gauge->gaps[f].most, whole = gauge->otherGaps[f].most;

    *credible &= fmax(whole, halves) <= stillRising * fmin(whole, halves);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same step at later and later times, for as long as the change that it makes rises fast. */
static PetscErrorCode ClimbData(Watch *watch, const Pair *pair)
{
  Planner *planner = watch->molt->planner;
  Gauge   *gauge = &planner->gauge;
  Vec      u = watch->ts->vec_sol;
  Outcome  outcome;
  bool     rises = true;

  PetscFunctionBegin;
  for (int doublings = 1; rises; doublings++) {
    const double end = pair->time + ldexp(pair->dt, doublings);

    if (end > planner->history.origin + RunLength(watch, pair->dt)) break;
    PetscCall(VecCopy(watch->before, u));
    PetscCall(TakeTrial(watch, end - pair->dt, pair->dt, &outcome));
    PetscCall(MeasureGaps(gauge, u, watch->before, gauge->otherGaps));
    rises = false;
    for (PetscInt f = 0; f < planner->scheme.grid->dof && outcome == MADE; f++) {
      const double change = gauge->otherGaps[f].most;

      if (!(change > stillRising * gauge->gaps[f].most)) continue;
      planner->fields[f].foreseen = fmax(planner->fields[f].foreseen, negligibleRange * change);
      gauge->gaps[f].most = change;
      rises = true;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solution that is born of the data has no range yet to be judged by. No step would be short
   enough for a switch, and a Gaussian pulse would be followed through hundreds of decades. So it is
   judged by where it will be after the shortest event, or by a little of where it is heading. */
static PetscErrorCode Foresee(Watch *watch, Pair pair)
{
  Planner     *planner = watch->molt->planner;
  const double shortest = ScanWindow(watch, pair.time, pair.dt, NULL).shortest;
  const bool   looksFurther = pair.dt < shortest && isfinite(shortest);
  bool         proceeds;

  PetscFunctionBegin;
  PetscCall(IsNewborn(watch, &proceeds));
  if (!proceeds || !planner->scan.data) PetscFunctionReturn(PETSC_SUCCESS);
  if (looksFurther) {
    pair.dt = shortest;
    PetscCall(VecCopy(watch->before, watch->ts->vec_sol));
    PetscCall(TakePair(watch, &pair));
  }
  PetscCall(IsCredible(watch, &proceeds));
  if (!proceeds || pair.outcome != MADE) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt f = 0; f < planner->scheme.grid->dof && looksFurther; f++)
    planner->fields[f].foreseen =
        fmax(planner->fields[f].foreseen, planner->gauge.gaps[f].most / stillRising);
  PetscCall(ClimbData(watch, &pair));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Shortens dt to what the flow and the sources allow. The gauge is on the step's start. */
static PetscErrorCode Limit(Watch *watch, double *rate, double *dt)
{
  Planner       *planner = watch->molt->planner;
  const History *history = &planner->history;
  const double   cfl = watch->molt->problem.settings.cfl;
  SourceRates    sources = {0, 0};

  PetscFunctionBegin;
  *dt = fmin(*dt, watch->ts->adapt->dt_max);
  if (ChoosesAll(watch)) *dt = fmin(*dt, RunLength(watch, *dt) / fewestSteps);
  if (history->steps == 0)
    PetscCall(MeasureSourceRates(&planner->gauge, watch->ts->ptime, watch->ts->vec_sol, &sources));
  PetscCall(FindCrossingRate(watch, *dt, rate));
  double most = fmax(firstCFL, mostGrowth * history->cfl);
  if (cfl > 0) most = fmin(most, cfl);
  if (ChoosesAll(watch) && !history->settled) most = fmin(most, longestCFL);
  *dt = fmin(*dt, fmin(most / *rate, 1 / sources.fastest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ends the pair where the data calls for, or starts it after a jump that it starts at. */
static PetscErrorCode FollowData(Watch *watch, Scan *scan, bool isStrict, Pair *pair)
{
  Reach     reach;
  PetscReal stop;

  PetscFunctionBegin;
  PetscCall(NextStop(watch->ts, &stop));
  for (;;) {
    Window window = ScanWindow(watch, pair->time, pair->dt, watch->before);

    window.isStrict = isStrict;
    PetscCall(FindReach(scan, window, &reach));
    if (reach.end > pair->time || HasReached(reach.resume, stop)) break;
    watch->ts->ptime = pair->time = reach.resume;
    PetscCall(FitToStop(watch->ts, &pair->dt));
  }
  if (reach.end > pair->time && reach.end < pair->time + pair->dt &&
      (!isStrict || reach.resume > reach.end)) {
    pair->dt = reach.end - pair->time;
    pair->skip = reach.resume - reach.end;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps that are rejected again and again may hold a jump that is too small for the scan, or at
   a node that it does not watch. */
static PetscErrorCode SearchEverywhere(Watch *watch, Pair *pair)
{
  Planner *planner = watch->molt->planner;
  Scan     everywhere = {0};

  PetscFunctionBegin;
  if (!planner->scan.data) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      ScanSetUp(&everywhere, &planner->gauge, (Lookouts){PETSC_MAX_REAL / 4, PETSC_MAX_REAL / 8}));
  const PetscErrorCode error = FollowData(watch, &everywhere, true, pair);
  PetscCall(ScanReset(&everywhere));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Asks the TS's adaptor, which calls EvaluateError(). */
static PetscErrorCode Judge(Watch *watch, const Pair *pair, bool isFirst, bool *accepted,
                            double *next)
{
  TS        ts = watch->ts;
  PetscBool accepts = (PetscBool)isFirst;

  PetscFunctionBegin;
  *accepted = false;
  *next = shortening * pair->dt;
  if (pair->outcome != MADE) PetscFunctionReturn(PETSC_SUCCESS);
  ts->time_step = pair->dt;
  watch->error = pair->error;
  watch->order = Order(&watch->molt->planner->integrator) + 1;
  PetscCall(TSAdaptChoose(ts->adapt, ts, pair->dt, NULL, next, &accepts));
  *accepted = accepts && (pair->error <= 1 || ts->adapt->always_accept || IS_LOCATING_EVENT(ts));
  if (accepts && !*accepted) *next = 0; /* the adaptor has reached its least step */
  if (*accepted && watch->attempt.nextDt > 0) *next = fmin(*next, watch->attempt.nextDt);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the step's error to the estimate, and now and then looks at how errors fade. */
static PetscErrorCode Account(Watch *watch, const Pair *pair)
{
  Planner *planner = watch->molt->planner;
  History *history = &planner->history;
  Vec      u = watch->ts->vec_sol;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < planner->scheme.grid->dof; f++) {
    FieldHistory *field = &planner->fields[f];

    field->error = KeptBy(planner, pair->dt) * field->error +
                   planner->gauge.gaps[f].most / GapPerError(&planner->integrator);
  }
  UpdateEstimate(planner, pair->dt);
  history->settled = pair->error < settled;
  PetscCall(FindFlushing(&planner->scheme, &history->flushing));
  if (fmod(history->steps + 1, KEPT_EVERY) != 0 || TrustInDamping(&planner->scheme, pair->dt) == 0)
    PetscFunctionReturn(PETSC_SUCCESS);
  const Handover handover = planner->scheme.handover;
  PetscCall(CopyInto(u, &watch->halves));
  PetscCall(MeasureKept(watch, pair->time, pair->dt, &history->kept));
  history->kept = 1 - exp2(floor(log2(1 - history->kept)));
  history->keptDt = pair->dt;
  planner->scheme.handover = handover;
  PetscCall(VecCopy(watch->halves, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StopAtShortest(Watch *watch, const Pair *pair)
{
  char cause[160];

  PetscFunctionBegin;
  if (pair->outcome == NOT_FINITE) {
    PetscCall(ExplainNaN(watch, watch->before, pair->time, pair->dt, cause, sizeof cause));
    PetscCall(Stop(watch, "The solution has NaN or Inf after any step from time %g: %s", pair->time,
                   cause));
  } else if (watch->ts->adapt->dt_min > 0 && pair->dt < 2 * watch->ts->adapt->dt_min)
    PetscCall(Stop(
        watch,
        "The tolerance cannot be met at time %g with the least step that -ts_adapt_dt_min allows",
        pair->time));
  else
    PetscCall(Stop(watch,
                   "The solution changes too fast for any step at time %g: it may blow up there",
                   pair->time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A run whose steps have stopped growing, and would number over 10^9. */
static PetscErrorCode StopIfEndless(Watch *watch)
{
  History     *history = &watch->molt->planner->history;
  const double time = watch->ts->ptime, length = time - history->lapStart;

  PetscFunctionBegin;
  if (history->steps == 0 || fmod(history->steps, lap) != 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (length < leastLap * RunLength(watch, 0) && length < 2 * history->lastLap &&
      watch->ts->max_steps == PETSC_MAX_INT)
    PetscCall(Stop(watch,
                   "The tolerance needs steps of %g at time %g, and the run would take over 10^9: "
                   "the solution may be too rough in time",
                   length / lap, time));
  history->lapStart = time;
  history->lastLap = length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The dt to try after a rejection, given the adaptor's. */
static double Retry(History *history, const Pair *pair, bool followsCut, double next)
{
  const double last = history->to - history->from;
  const bool   overreached = !followsCut && last > 0 && last < pair->dt;

  history->wantedDt = history->ceilingAge = 0;
  history->ceiling = overreached ? fmin(sqrt(last * pair->dt), belowRejected * pair->dt) : 0;
  return overreached && next > 0 ? fmin(fmax(next, last), history->ceiling) : next;
}

static double UnderCeiling(History *history, double dt)
{
  history->ceiling *= 1 + ceilingRise * PetscSqr(history->ceilingAge);
  history->ceilingAge++;
  if (history->ceiling > mostGrowth * dt) history->ceiling = 0;
  return history->ceiling > 0 ? fmin(dt, history->ceiling) : dt;
}

static PetscErrorCode FindStep(Watch *watch, Pair *pair, double *next)
{
  TS             ts = watch->ts;
  Planner       *planner = watch->molt->planner;
  const Handover handover = planner->scheme.handover;
  const double   shortest = shortestStep * fmax(fabs(pair->time), shortestStep * pair->dt);
  const bool     followsCut = planner->history.wantedDt > 0;
  bool           accepted;

  PetscFunctionBegin;
  for (PetscInt rejections = 0;; rejections++) {
    PetscCall(TakePair(watch, pair));
    PetscCall(Judge(watch, pair, !rejections, &accepted, next));
    if (accepted) break;
    if (pair->outcome == MADE) PetscCall(Foresee(watch, *pair));
    ts->reject++;
    *next = Retry(&planner->history, pair, followsCut, *next);
    planner->scheme.handover = handover;
    PetscCall(FinishTrials(watch, watch->before));
    PetscCall(MeasureExtents(&planner->gauge, watch->before));
    if (*next <= shortest) PetscCall(StopAtShortest(watch, pair));
    else if (rejections >= ts->max_reject && ts->max_reject >= 0 &&
             ts->max_reject != PETSC_REJECTIONS)
      PetscCall(Stop(watch,
                     "The step from time %g was rejected more often than -ts_max_reject allows",
                     pair->time));
    if (ts->reason < 0) break;
    pair->dt = *next;
    pair->skip = 0;
    PetscCall(FitToStop(ts, &pair->dt));
    if (rejections > 0 && pair->dt < ScanWindow(watch, pair->time, pair->dt, NULL).shortest)
      PetscCall(SearchEverywhere(watch, pair));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After the data has cut a step short, the next may be nearly as long as was wanted. */
static PetscErrorCode Propose(Watch *watch, double *rate, Pair *pair)
{
  double  *dt = &pair->dt;
  TS       ts = watch->ts;
  History *history = &watch->molt->planner->history;

  PetscFunctionBegin;
  *dt = ts->time_step;
  *rate = 0;
  PetscCall(CheckStepSize(MoltComm(watch->molt), *dt));
  if (IS_LOCATING_EVENT(ts)) PetscFunctionReturn(PETSC_SUCCESS);
  const bool resumes = *dt == history->nextDt && history->wantedDt / 2 > *dt;
  if (resumes) *dt = history->wantedDt / 2;
  *dt = UnderCeiling(history, *dt);
  PetscCall(Limit(watch, rate, dt));
  PetscCall(FitToStop(ts, dt));
  const double wanted = *dt;
  PetscCall(FollowData(watch, &watch->molt->planner->scan, false, pair));
  history->wantedDt = *dt < wanted || resumes ? wanted : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TakeControlledStep(Watch *watch)
{
  TS           ts = watch->ts;
  Planner     *planner = watch->molt->planner;
  const double asked = ts->time_step;
  const double start = ts->ptime;
  Pair         pair = {.time = start};
  double       rate, next, stop;

  PetscFunctionBegin;
  watch->quiet = false;
  PetscCall(StopIfEndless(watch));
  if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CopyInto(ts->vec_sol, &watch->before));
  PetscCall(Propose(watch, &rate, &pair));
  PetscCall(NextStop(ts, &stop));
  PetscCall(FindStep(watch, &pair, &next));
  ts->time_step = asked;
  if (ts->reason < 0) ts->ptime = start;
  if (ts->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Account(watch, &pair));
  PetscCall(WeighForms(watch, pair.dt, pair.error));
  PetscCall(FinishTrials(watch, ts->vec_sol));
  ts->ptime = pair.time + pair.dt + pair.skip;
  if (stop - ts->ptime <= shortestStep * fabs(stop)) ts->ptime = stop;
  planner->history.cfl = rate * pair.dt;
  planner->history.nextDt = ts->time_step = next;
  PetscCall(CloseStep(watch, start, ts->ptime - start));
  PetscFunctionReturn(PETSC_SUCCESS);
}
