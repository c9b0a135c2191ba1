#include "contest.h"
#include "capacity.h"
#include "report.h"
#include "search.h"

/* One run's time is noisy, so every method within this factor of the fastest is raced. */
#define SHORTLIST_FACTOR 1.3

enum {
  MOLT_BEST,
  MOLT_DEFAULT,
  PEER,
  TEAMS,
  MOST_METHODS = 12,
  FIELDS_OF_MEMORY = 8 /* enough for multigrid's matrices */
};

/* A side's methods, each with its latest run. */
typedef struct {
  PetscInt count;
  Trial    trials[MOST_METHODS];
} Team;

static void TeamCreate(Trial model, SolverFn *solver, const Method methods[], Team *team)
{
  model.solver = solver;
  for (team->count = 0; team->count < MOST_METHODS && methods[team->count].name; team->count++) {
    model.method = &methods[team->count];
    team->trials[team->count] = model;
  }
}

static double TimeToReach(const Trial *trial, PetscReal error)
{
  return trial->error <= error ? trial->seconds : INFINITY;
}

/* The fastest to reach the error or, if none does, the nearest. */
static const Trial *Winner(const Team *team, PetscReal error)
{
  const Trial *best = team->trials;

  for (const Trial *trial = best + 1; trial < team->trials + team->count; trial++)
    if (best->error <= error ? TimeToReach(trial, error) < best->seconds
                             : trial->error < best->error)
      best = trial;
  return best;
}

/* Keeps the methods that may be the fastest. */
static PetscErrorCode Shortlist(Team *team, PetscReal error)
{
  double   fastest = INFINITY;
  PetscInt kept = 0;

  PetscFunctionBeginUser;
  for (PetscInt m = 0; m < team->count; m++) {
    PetscCall(SearchSteps(&team->trials[m], error, fastest));
    fastest = fmin(fastest, TimeToReach(&team->trials[m], error));
  }
  if (!isfinite(fastest)) team->trials[kept++] = *Winner(team, error);
  else
    for (PetscInt m = 0; m < team->count; m++)
      if (TimeToReach(&team->trials[m], error) <= SHORTLIST_FACTOR * fastest)
        team->trials[kept++] = team->trials[m];
  team->count = kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves each trial with its median time. */
static PetscErrorCode RaceTeams(Team teams[TEAMS])
{
  Contender runners[TEAMS * MOST_METHODS];
  PetscInt  count = 0;

  PetscFunctionBeginUser;
  for (Team *team = teams; team < teams + TEAMS; team++)
    for (PetscInt m = 0; m < team->count; m++)
      runners[count++] = (Contender){TrialRun, &team->trials[m], 0};
  PetscCall(RaceSolves(count, runners));
  for (PetscInt r = 0; r < count; r++) ((Trial *)runners[r].ctx)->seconds = runners[r].seconds;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ReportWinners(const Contest *contest, PetscReal error, const Trial *molt,
                          const Trial *peer)
{
  const Box *box = &contest->problem.box;

  ReportBegin(contest->name, box->dim, box->n);
  if (box->stretch) ReportReal("stretch", box->stretch);
  if (isfinite(error)) ReportReal("error", error);
  ReportText("molt_method", molt->method->name);
  ReportInteger("molt_steps", molt->steps);
  ReportReal("molt_error", molt->error);
  ReportText("peer_method", peer->method->name);
  ReportInteger("peer_steps", peer->steps);
  ReportReal("peer_error", peer->error);
  ReportSpeedup(contest->peerName, TimeToReach(molt, error), TimeToReach(peer, error),
                isfinite(error) ? contest->target : NO_TARGET);
}

/* With given steps there is no search, and any error will do. */
static PetscErrorCode Compete(const Contest *contest, const Team entered[TEAMS], PetscReal error,
                              PetscInt givenSteps)
{
  Team teams[TEAMS];

  PetscFunctionBeginUser;
  for (int t = 0; t < TEAMS; t++) {
    teams[t] = entered[t];
    teams[t].trials[0].steps = givenSteps;
    if (givenSteps) teams[t].count = 1;
    else PetscCall(Shortlist(&teams[t], error));
  }
  PetscCall(RaceTeams(teams));
  for (int t = MOLT_BEST; t <= MOLT_DEFAULT; t++)
    ReportWinners(contest, error, Winner(&teams[t], error), Winner(&teams[PEER], error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompeteAtErrors(const Contest *contest, const Settings *settings,
                                      const Team teams[TEAMS])
{
  PetscFunctionBeginUser;
  if (settings->steps) PetscCall(Compete(contest, teams, INFINITY, settings->steps));
  else if (settings->error) PetscCall(Compete(contest, teams, settings->error, 0));
  else
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(contest->errors) && contest->errors[i]; i++)
      PetscCall(Compete(contest, teams, contest->errors[i], 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The options that -k and -molt_options stand for; empty if neither is given. */
static void GivenMoltOptions(const Settings *settings, char options[], size_t size)
{
  snprintf(options, size, "%s%s",
           settings->k ? ProgramFormat("-molt_order %" PetscInt_FMT " ", settings->k) : "",
           GivenOr(settings->moltOptions, ""));
}

PetscErrorCode ContestRun(const Contest *contest, const Settings *settings)
{
  const Problem *problem = &contest->problem;
  char           moltOptions[2048];
  const Method   defaults[2] = {{.name = "default", .options = ""}};
  const Method   givenMolt[2] = {{.name = "given", .options = moltOptions}};
  Method         givenPeer[2] = {contest->peer.methods[0]};
  Trial          model = {.problem = problem}, peerModel;
  Team           teams[TEAMS];

  PetscFunctionBeginUser;
  PetscCall(CapacityCheck(BoxPoints(&problem->box), problem->box.dim, FIELDS_OF_MEMORY));
  PetscCall(MoltInitializePackage()); /* the peers use its rk33 and euler too */
  PetscCall(ProblemCreateSolution(problem, 0, &model.initial));
  PetscCall(ProblemCreateSolution(problem, problem->endTime, &model.reference));
  peerModel = model;
  PetscCall(ProblemCreateSolution(problem, problem->endTime, &peerModel.reference));
  if (contest->fillPeerReference)
    PetscCall(contest->fillPeerReference(problem, peerModel.reference));

  GivenMoltOptions(settings, moltOptions, sizeof moltOptions);
  givenPeer[0].name = "given";
  givenPeer[0].options = settings->peerOptions;
  TeamCreate(model, contest->molt.solver, *moltOptions ? givenMolt : contest->molt.methods,
             &teams[MOLT_BEST]);
  TeamCreate(model, contest->molt.solver, defaults, &teams[MOLT_DEFAULT]);
  TeamCreate(peerModel, contest->peer.solver,
             settings->peerOptions ? givenPeer : contest->peer.methods, &teams[PEER]);
  PetscCall(CompeteAtErrors(contest, settings, teams));
  PetscCall(VecDestroy(&model.initial));
  PetscCall(VecDestroy(&model.reference));
  PetscCall(VecDestroy(&peerModel.reference));
  PetscFunctionReturn(PETSC_SUCCESS);
}
