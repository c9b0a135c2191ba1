/* The dt to try: the adaptor's, within what the flow, the sources and the data allow. */
#include "solver/error/error.h"

/* The flow's steps start at a CFL number of 2 at most, and that grows tenfold at most. Otherwise a
   whole step and its halves could agree by both damping the solution away. */
static const double firstCFL = 2, mostGrowth = 10;

/* Unless asked for a tolerance, Molt takes 100 half steps or more, at a CFL number of 1 at most
   until the solution has settled. */
static const double fewestSteps = 50, longestCFL = 2;

/* Where alpha reaches its cap the error falls off a cliff, over which an adaptor would climb at
   every step. So a dt that has been tried and rejected sets a ceiling at this share of it. The
   ceiling then rises by this times the square of its age, which takes a dozen steps to make up. */
static const double belowRejected = 0.75, ceilingRise = 5e-4;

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

static double UnderCeiling(History *history, double dt)
{
  history->ceiling *= 1 + ceilingRise * PetscSqr(history->ceilingAge);
  history->ceilingAge++;
  if (history->ceiling > mostGrowth * dt) history->ceiling = 0;
  return history->ceiling > 0 ? fmin(dt, history->ceiling) : dt;
}

/* Ends the pair where the data calls for, or starts it after a jump that it starts at. A scan of
   all nodes looks only for jumps and kinks, however slight. */
static PetscErrorCode FollowData(Watch *watch, Scan *scan, Pair *pair, bool *breaks)
{
  const bool isStrict = scan != &watch->molt->planner->scan;
  Reach      reach;
  PetscReal  stop;

  PetscFunctionBegin;
  PetscCall(NextStop(watch->ts, &stop));
  for (*breaks = false;; *breaks = true) {
    Window window = ScanWindow(watch, pair->time, pair->dt, watch->before);

    window.isStrict = window.isSparse = isStrict;
    PetscCall(FindReach(scan, window, &reach));
    if (reach.end > pair->time || HasReached(reach.resume, stop)) break;
    watch->ts->ptime = pair->time = reach.resume;
    pair->skip = 0;
    PetscCall(FitToStop(watch->ts, &pair->dt));
  }
  if (reach.end <= pair->time || reach.end >= pair->time + pair->dt ||
      (isStrict && reach.resume == reach.end))
    PetscFunctionReturn(PETSC_SUCCESS);
  pair->dt = reach.end - pair->time;
  pair->skip = reach.resume - reach.end;
  *breaks |= pair->skip > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step that is rejected may hold a jump that the scan does not watch. Once one is found, as when
   the edge of a source moves from node to node, the next step looks first. */
static PetscErrorCode SearchEverywhere(Watch *watch, Pair *pair)
{
  Planner *planner = watch->molt->planner;
  bool     breaks = false;

  PetscFunctionBegin;
  if (!planner->scan.data) PetscFunctionReturn(PETSC_SUCCESS);
  if (!planner->search.gauge)
    PetscCall(ScanSetUp(&planner->search, &planner->gauge, (Lookouts){INFINITY, INFINITY, false}));
  PetscCall(FollowData(watch, &planner->search, pair, &breaks));
  planner->history.searches = breaks;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether data counts at an inflow can depend on the value there, so a wall that is still on its
   way to the data would make the whole step and its halves differ at any dt. */
static PetscErrorCode ImposeInflows(Watch *watch)
{
  const Scheme *scheme = &watch->molt->planner->scheme;
  double       *u;

  PetscFunctionBegin;
  PetscCall(VecGetArray(watch->ts->vec_sol, &u));
  for (PetscInt f = 0; f < scheme->problem->dof; f++)
    if (scheme->equations[f].structure.speedFromState)
      PetscCall(
          SidesImpose(scheme->equations[f].side, watch->ts->ptime, FieldView(scheme->grid, u, f)));
  PetscCall(VecRestoreArray(watch->ts->vec_sol, &u));
  PetscCall(VecCopy(watch->ts->vec_sol, watch->before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After the data has cut a step short, the next may be nearly as long as was wanted. */
PetscErrorCode ProposePair(Watch *watch, Pair *pair, double *rate)
{
  TS       ts = watch->ts;
  History *history = &watch->molt->planner->history;
  bool     breaks;

  PetscFunctionBegin;
  *pair = (Pair){.time = ts->ptime, .dt = ts->time_step};
  *rate = 0;
  PetscCall(CheckStepSize(MoltComm(watch->molt), pair->dt));
  if (IS_LOCATING_EVENT(ts)) PetscFunctionReturn(PETSC_SUCCESS);
  pair->followsCut = pair->dt == history->nextDt && history->wantedDt > 0;
  if (pair->followsCut) pair->dt = fmax(pair->dt, history->wantedDt / 2);
  pair->dt = UnderCeiling(history, pair->dt);
  PetscCall(Limit(watch, rate, &pair->dt));
  if (*rate > 0) PetscCall(ImposeInflows(watch));
  PetscCall(FitToStop(ts, &pair->dt));
  const double wanted = pair->dt;
  PetscCall(FollowData(watch, &watch->molt->planner->scan, pair, &breaks));
  if (history->searches != 0) PetscCall(SearchEverywhere(watch, pair));
  history->wantedDt = pair->dt < wanted ? wanted : 0;
  pair->followsCut |= breaks || pair->dt < wanted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A pair that was only longer than the last has found a ceiling. A jump that lay in it is looked
   for before it is shortened. */
PetscErrorCode ProposeRetry(Watch *watch, double dt, Pair *pair)
{
  History     *history = &watch->molt->planner->history;
  const double last = history->to - history->from, rejected = pair->dt, time = pair->time;
  const bool   overreached = !pair->followsCut && last > 0 && last < rejected;

  PetscFunctionBegin;
  history->wantedDt = history->ceiling = history->ceilingAge = 0;
  if (!IS_LOCATING_EVENT(watch->ts)) PetscCall(SearchEverywhere(watch, pair));
  if (pair->time > time || pair->dt < rejected) PetscFunctionReturn(PETSC_SUCCESS);
  if (overreached) history->ceiling = fmin(sqrt(last * rejected), belowRejected * rejected);
  pair->dt = overreached ? fmin(fmax(dt, last), history->ceiling) : dt;
  pair->skip = 0;
  PetscCall(FitToStop(watch->ts, &pair->dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}
