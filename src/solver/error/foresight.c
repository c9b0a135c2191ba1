/* A solution that is born of the data has no range yet to be judged by. No step would be short
   enough for a switch, and a Gaussian pulse would be followed through hundreds of decades. */
#include "solver/error/error.h"

/* A range this small beside a later one does not matter. It is looked for where the range doubles
   in a step, and the search goes on while it grows faster than t^2. */
static const double negligibleRange = 1e-5, dwarfs = 2, stillRising = 4.5;

/* A pair that is right to this share of its range shows that half of that range will be reached. */
static const double roughlyRight = 0.25;

static void TrustRange(Planner *planner)
{
  for (PetscInt f = 0; f < planner->scheme.grid->dof; f++) {
    const Range  values = planner->gauge.extents[f].range;
    const double range = values.most - values.least;

    if (planner->gauge.gaps[f].most < roughlyRight * range)
      planner->fields[f].foreseen = fmax(planner->fields[f].foreseen, range / 2);
  }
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

/* It is judged by where it will be after the shortest event, or by a little of where it is heading.
 */
PetscErrorCode Foresee(Watch *watch, Pair pair)
{
  Planner     *planner = watch->molt->planner;
  const double shortest = ScanWindow(watch, pair.time, pair.dt, NULL).shortest;
  const bool   looksFurther = pair.dt < shortest && isfinite(shortest);
  bool         proceeds;

  PetscFunctionBegin;
  TrustRange(planner);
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
