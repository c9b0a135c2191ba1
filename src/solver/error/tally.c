/* Adds up the errors of a run's given steps, from the few that are checked. */
#include "solver/error/error.h"

/* A step's error falls as this power of dt, by this factor at most. */
static const double errorPower = 4, mostFall = 16;

/* Diffusion wears an error down as a power of time at worst. A step's own has many vanishing
   moments; that of missing some data has few. */
static const double spreading = 2, spreadingOfMiss = 1;

/* A wave's rate shows an error in phase while u is at its peak. Its rough errors show in u anyway,
   so only this share of its mean error counts. */
static const double ofRate = 0.5;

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
    const double base = check->isRegular ? usual : fmin(before, now), share = j / (double)steps;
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
static double MissedAmount(const Equation *equation, const Check *check, Gap gap)
{
  if (!equation->structure.laplacian) return gap.most / 2;
  return check->missed.pins ? 0 : gap.bias;
}

static Fading FindFading(const Watch *watch, const Check *check, double flushing, double measured)
{
  const Scheme   *scheme = &watch->molt->planner->scheme;
  const Checks   *checks = &watch->checks;
  const Equation *first = scheme->equations;
  const bool      isPlain = scheme->grid->dof == 1 && !HasFlow(first) && !HasPointwiseTerms(first);
  const double least = flushing + check->sources.damping + (isPlain ? SlowestDiffusion(first) : 0);
  const double power = checks->wasMiss ? spreadingOfMiss : spreading;

  return (Fading){.kept = KeptByStep(&watch->molt->planner->gauge, measured, least, check->dt),
                  .rise = pow(checks->kept, -1 / power) - 1,
                  .power = power,
                  .flushing = flushing * (check->time + check->dt - checks->time) / checks->since};
}

static double LocalError(const Planner *planner, const Check *check, PetscInt field)
{
  const Gap gap = planner->gauge.gaps[field];

  if (planner->scheme.equations[field].rateOf != NO_FIELD)
    return check->misses ? 0 : ofRate * gap.mean;
  return fmax(fmax(gap.most, gap.mean), planner->slack[field].unsolved);
}

PetscErrorCode Tally(Watch *watch, const Check *check, double measured)
{
  Planner     *planner = watch->molt->planner;
  Checks      *checks = &watch->checks;
  const double elapsed = check->time + check->dt - checks->time;
  double       flushing;

  PetscFunctionBegin;
  PetscCall(FindFlushing(&planner->scheme, &flushing));
  const Fading fading = FindFading(watch, check, flushing, measured);
  for (PetscInt f = 0; f < planner->scheme.grid->dof; f++) {
    const Equation *equation = &planner->scheme.equations[f];
    const double    local = LocalError(planner, check, f);
    const double    slowest = SlowestDiffusion(equation) + flushing + check->sources.damping;
    FieldCheck     *own = &planner->checked[f];

    if (!checks->count) *own = (FieldCheck){0};
    AddSinceLast(own, &fading, checks->since,
                 SumSinceLast(checks, check, &fading, own->local, local));
    own->lasting += checks->uncheckedMisses * own->missed;
    own->lasting *= exp(-slowest * elapsed - pow(flushing * elapsed, 4));
    if (!check->misses) own->local = local;
    else if (equation->rateOf == NO_FIELD)
      own->lasting += own->missed = MissedAmount(equation, check, planner->gauge.gaps[f]);
    planner->fields[f].error = fmax(own->fading, own->lasting);
  }
  checks->kept = fading.kept;
  checks->wasMiss = check->misses;
  UpdateEstimate(planner, check->dt);
  PetscFunctionReturn(PETSC_SUCCESS);
}

double LargestGap(const Planner *planner)
{
  double largest = 0;

  for (PetscInt f = 0; f < planner->scheme.grid->dof; f++)
    largest = fmax(largest, planner->gauge.gaps[f].most / EstimateScale(planner, f));
  return largest;
}
