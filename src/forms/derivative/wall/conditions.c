/* The wall's conditions from its data g and the forcing s. With T the time derivative of the
   equation, less its terms along the wall,

     B L^j u = T^j g - sum over i < j of T^(j-1-i) B L^i s.

   T^j is multiplied out. Derivatives in time come from jets, and in space from a net of
   samples. Terms of
   more than fifth order in all are dropped: they would add only round-off. */
#include "forms/derivative/wall/wall.h"
#include "line/difference.h"
#include "line/polynomial.h"

struct Net {
  Differences along[AXES];
  double      alpha[AXES];
  Conditions  conditions; /* that it was made for */
};

/* An array on its way from the net to the wall's points. */
typedef struct {
  const double *values;
  PetscInt      size[AXES];
  int           timeTerm;
  int along, firstCondition; /* powers of the terms along the wall; the first condition it enters */
  double weight;
  bool   isForcing;
} Summand;

typedef struct {
  const Wall *wall;
  double      dt;
  double     *buffer[AXES]; /* by depth */
} Expansion;

/* Each further condition takes one more time derivative. */
static void Deposit(const Wall *wall, double dt, const Summand *term)
{
  const PetscInt lines = wall->side->lines;
  const int      order = wall->conditions.timeOrder;

  if (term->isForcing && term->firstCondition == 1 && wall->side->trace.forcingJets)
    for (PetscInt l = 0; l < lines; l++)
      wall->side->trace.forcingJets[term->timeTerm * lines + l] -= term->weight * term->values[l];
  for (int j = PetscMax(term->firstCondition, 1); j < wall->conditions.count; j++) {
    const int    inTime = j - term->firstCondition, r = term->timeTerm - order * inTime;
    const double weight = term->weight * Factorial(inTime + term->along) / Factorial(inTime) /
                          pow(dt, order * inTime);

    if (r < 0) return;
    double *jet = ConditionJets(wall, j) + r * lines;
    for (PetscInt l = 0; l < lines; l++) jet[l] += weight * term->values[l];
  }
}

void AddTimeTerms(const Wall *wall, double dt, const double jets[])
{
  for (int r = 1; r < JET; r++) {
    const Summand term = {.values = jets + r * wall->side->lines, .timeTerm = r, .weight = 1};

    Deposit(wall, dt, &term);
  }
}

/* The normal comes first, since it shrinks the array most. */
static int AxisAtDepth(const Wall *wall, int depth)
{
  return depth == 0 ? wall->side->direction : depth - (depth <= wall->side->direction);
}

/* Along the wall, operator n is L^n. Along the normal, operators 2i and 2i + 1 are L^i and its
 * slope. */
static Summand Differentiated(const Wall *wall, int depth, int which, Summand term)
{
  if (depth > 0) {
    term.along += which;
    term.firstCondition += which;
    term.weight *= (which % 2 ? -1 : 1) / Factorial(which);
  } else {
    term.firstCondition = which / 2 + 1;
    term.weight = which % 2 ? wall->side->b * InwardStep(wall->side->end) : -wall->side->a;
  }
  return term;
}

static void Expand(const Expansion *expansion, int depth, const Summand *term)
{
  const Wall *wall = expansion->wall;

  if (depth == wall->box->grid->dim) {
    if (term->firstCondition > 0) Deposit(wall, expansion->dt, term);
    return;
  }
  const int          d = AxisAtDepth(wall, depth);
  const Differences *differences = &wall->net->along[d];
  PetscInt           before = 1, after = 1;

  for (int other = 0; other < AXES; other++)
    if (other != d) *(other < d ? &before : &after) *= term->size[other];
  for (int which = 0; which < differences->operators; which++) {
    Summand next = Differentiated(wall, depth, which, *term);

    if (next.weight == 0 || next.firstCondition >= wall->conditions.count ||
        wall->conditions.timeOrder * next.firstCondition + next.timeTerm >= JET ||
        (next.firstCondition == 0 && depth + 1 == wall->box->grid->dim))
      continue;
    DifferencesApply(differences, which, before, after, term->values, expansion->buffer[depth]);
    next.values = expansion->buffer[depth];
    next.size[d] = differences->outputs;
    Expand(expansion, depth + 1, &next);
  }
}

static PetscErrorCode SetDifferences(const Wall *wall, int d, double alpha)
{
  const Axis          *axis = &wall->box->grid->axis[d];
  const Conditions    *conditions = &wall->conditions;
  const bool           normal = d == wall->side->direction;
  const double         equation[3] = {0, -conditions->v[d], conditions->q}, slope[2] = {0, 1};
  DifferentialOperator list[MAX_DIFFERENCES] = {{1}};
  int                  operators = normal ? 2 * (conditions->count - 1)
                                   : conditions->q != 0 || conditions->v[d] != 0 ? conditions->count
                                                                                 : 1;

  PetscFunctionBegin;
  for (int n = 1; n < operators; n++) {
    const bool isSlope = normal && n % 2;

    PetscCall(PetscArraycpy(list[n], list[normal && !isSlope ? n - 2 : n - 1], DIFFERENCE_POINTS));
    MultiplyPolynomial(DIFFERENCE_POINTS, list[n], isSlope ? 2 : 3, isSlope ? slope : equation);
  }
  /* A flow's alpha may lie far beyond what the grid resolves. */
  const double leastSpacing = NormalSecond(wall) && !axis->line.x ? 0 : axis->line.finestSpacing;
  PetscCall(DifferencesSet(&wall->net->along[d], &axis->line, alpha, leastSpacing,
                           normal ? LineFromEnd(&axis->line, wall->side->end, 0) : axis->first,
                           normal ? 1 : axis->rows, operators, list));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The widest kernel along an axis; one with no term needs only interpolation. */
static double NetAlpha(const Wall *wall, int d)
{
  const double first = wall->box->choices->of[FIRST][d].alpha,
               second = wall->box->choices->of[SECOND][d].wallAlpha;

  if (second > 0) return wall->conditions.v[d] != 0 ? fmin(first, second) : second;
  return first > 0 ? first : wall->box->choices->of[FIRST][wall->side->direction].alpha;
}

static PetscErrorCode ResetNet(Net *net)
{
  PetscFunctionBegin;
  for (int d = 0; d < AXES; d++) PetscCall(DifferencesReset(&net->along[d]));
  PetscCall(PetscMemzero(net, sizeof *net));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanNet(const Wall *wall)
{
  const PetscInt dim = wall->box->grid->dim;
  Net           *net = wall->net;
  bool           current = net->conditions.count == wall->conditions.count &&
                 net->conditions.lumped == wall->conditions.lumped;

  PetscFunctionBegin;
  for (int d = 0; d < dim; d++) current &= net->alpha[d] == NetAlpha(wall, d);
  if (current) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ResetNet(net));
  net->conditions = wall->conditions;
  for (int d = 0; d < dim; d++) {
    net->alpha[d] = NetAlpha(wall, d);
    PetscCall(SetDifferences(wall, d, net->alpha[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetCreate(Net **net)
{
  return PetscNew(net);
}

PetscErrorCode NetDestroy(Net **net)
{
  PetscFunctionBegin;
  if (*net) PetscCall(ResetNet(*net));
  PetscCall(PetscFree(*net));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleNet(const double *const position[AXES], const PetscInt size[AXES],
                                PointFunction f, JetWindow window, double jets[])
{
  const PetscInt count = size[0] * size[1] * size[2];

  PetscFunctionBegin;
  for (PetscInt first = 0; first < count; first += POINT_BATCH) {
    PointBatch batch;

    batch.count = PetscMin(POINT_BATCH, count - first);
    for (PetscInt d = 0, inner = 1; d < AXES; inner *= size[d++]) {
      batch.x[d] = batch.storage[d];
      for (PetscInt i = 0; i < batch.count; i++)
        batch.storage[d][i] = position[d][(first + i) / inner % size[d]];
    }
    PetscCall(SampleJets(f, &batch, window, jets + first, count, NULL, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddSpaceTerms(const Wall *wall, PointFunction f, bool isForcing, JetWindow window)
{
  const Line   *normal = &wall->side->axis->line;
  const double  origin = 0, side = LinePoint(normal, LineFromEnd(normal, wall->side->end, 0));
  Expansion     expansion = {.wall = wall, .dt = window.dt};
  ptrdiff_t     largest = 1;
  Row          *workspace;
  const double *position[AXES] = {&origin, &origin, &origin};
  Summand       term = {.size = {1, 1, 1}, .weight = 1, .isForcing = isForcing};

  PetscFunctionBegin;
  PetscCall(PlanNet(wall));
  for (int d = 0; d < wall->box->grid->dim; d++) {
    const Differences *along = &wall->net->along[d];
    const bool         spread = isForcing || d != wall->side->direction;

    position[d] = spread ? along->position : &side;
    term.size[d] = spread ? along->samples : 1;
    if (d != wall->side->direction) largest *= PetscMax(along->samples, along->outputs);
  }
  const ptrdiff_t count = (ptrdiff_t)term.size[0] * term.size[1] * term.size[2];
  PetscCall(GridWorkspace(wall->box->grid, (AXES * largest + JET * count) / LANES + 1, &workspace));
  double *const jets = (double *)workspace + AXES * largest;
  for (int depth = 0; depth < AXES; depth++)
    expansion.buffer[depth] = (double *)workspace + depth * largest;
  PetscCall(SampleNet(position, term.size, f, window, jets));
  for (term.timeTerm = 0; term.timeTerm < JET; term.timeTerm++) {
    term.values = jets + term.timeTerm * count;
    const Range range = LocalRange(wall->box->grid, (PetscInt)count, ArrayView(term.values));

    if (range.least != 0 || range.most != 0) Expand(&expansion, isForcing ? 0 : 1, &term);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
