/* The wall's rows from its data g and the forcing s. With T the time derivative of the equation,
   less its terms along the wall,

     B L^j u = T^j g - sum over i < j of T^(j-1-i) B L^i s.

   T^j is multiplied out. Derivatives in time come from jets, and in space from a lattice. Terms of
   more than fifth order in all are dropped: they would add only round-off. */
#include "equation/wall/wall.h"
#include "line/difference.h"
#include "line/polynomial.h"

struct Lattice {
  Differences along[AXES];
  double      alpha[AXES];
  Rows        rows; /* that it was made for */
};

/* An array on its way from the lattice to the wall's points. */
typedef struct {
  const double *values;
  PetscInt      size[AXES];
  int           timeTerm;
  int           along, firstRow; /* powers of the terms along the wall; the first row it enters */
  double        weight;
  bool          isForcing;
} Term;

typedef struct {
  const Wall *wall;
  PetscInt    dim;
  double      dt;
  double     *buffer[AXES]; /* by depth */
} Expansion;

/* Each further row takes one more time derivative. */
static void Deposit(const Wall *wall, double dt, const Term *term)
{
  const PetscInt lines = wall->axis->lines;
  const int      order = wall->rows.timeOrder;

  if (term->isForcing && term->firstRow == 1 && wall->forcingJets)
    for (PetscInt l = 0; l < lines; l++)
      wall->forcingJets[term->timeTerm * lines + l] -= term->weight * term->values[l];
  for (int row = PetscMax(term->firstRow, 1); row < wall->rows.count; row++) {
    const int    inTime = row - term->firstRow, r = term->timeTerm - order * inTime;
    const double weight = term->weight * Factorial(inTime + term->along) / Factorial(inTime) /
                          pow(dt, order * inTime);

    if (r < 0) return;
    double *jet = WallJets(wall, row) + r * lines;
    for (PetscInt l = 0; l < lines; l++) jet[l] += weight * term->values[l];
  }
}

void AddTimeTerms(const Wall *wall, double dt, const double jets[])
{
  for (int r = 1; r < JET; r++) {
    const Term term = {jets + r * wall->axis->lines, {0}, r, 0, 0, 1, false};

    Deposit(wall, dt, &term);
  }
}

/* The normal comes first, since it shrinks the array most. */
static int AxisAtDepth(const Wall *wall, int depth)
{
  return depth == 0 ? wall->direction : depth - (depth <= wall->direction);
}

/* Along the wall, operator n is L^n. Along the normal, operators 2i and 2i + 1 are L^i and its
 * slope. */
static Term Differentiated(const Wall *wall, int depth, int which, Term term)
{
  if (depth > 0) {
    term.along += which;
    term.firstRow += which;
    term.weight *= (which % 2 ? -1 : 1) / Factorial(which);
  } else {
    term.firstRow = which / 2 + 1;
    term.weight = which % 2 ? wall->b * InwardStep(wall->end) : -wall->a;
  }
  return term;
}

static void Expand(const Expansion *expansion, int depth, const Term *term)
{
  const Wall *wall = expansion->wall;

  if (depth == expansion->dim) {
    if (term->firstRow > 0) Deposit(wall, expansion->dt, term);
    return;
  }
  const int          d = AxisAtDepth(wall, depth);
  const Differences *differences = &wall->lattice->along[d];
  PetscInt           before = 1, after = 1;

  for (int other = 0; other < AXES; other++)
    if (other != d) *(other < d ? &before : &after) *= term->size[other];
  for (int which = 0; which < differences->operators; which++) {
    Term next = Differentiated(wall, depth, which, *term);

    if (next.weight == 0 || next.firstRow >= wall->rows.count ||
        wall->rows.timeOrder * next.firstRow + next.timeTerm >= JET ||
        (next.firstRow == 0 && depth + 1 == expansion->dim))
      continue;
    DifferencesApply(differences, which, before, after, term->values, expansion->buffer[depth]);
    next.values = expansion->buffer[depth];
    next.size[d] = differences->outputs;
    Expand(expansion, depth + 1, &next);
  }
}

static PetscErrorCode SetDifferences(Molt molt, Wall *wall, int d, double alpha)
{
  const Axis          *axis = &molt->grid->axis[d];
  const Rows          *rows = &wall->rows;
  const bool           normal = d == wall->direction;
  const double         equation[3] = {0, -rows->v[d], rows->q}, slope[2] = {0, 1};
  DifferentialOperator list[MAX_DIFFERENCES] = {{1}};
  int                  operators = normal                            ? 2 * (rows->count - 1)
                                   : rows->q != 0 || rows->v[d] != 0 ? rows->count
                                                                     : 1;

  PetscFunctionBegin;
  for (int n = 1; n < operators; n++) {
    const bool isSlope = normal && n % 2;

    PetscCall(PetscArraycpy(list[n], list[normal && !isSlope ? n - 2 : n - 1], DIFFERENCE_POINTS));
    MultiplyPolynomial(DIFFERENCE_POINTS, list[n], isSlope ? 2 : 3, isSlope ? slope : equation);
  }
  PetscCall(DifferencesSet(&wall->lattice->along[d], &axis->line, alpha,
                           normal ? LineFromEnd(&axis->line, wall->end, 0) : axis->first,
                           normal ? 1 : axis->rows, operators, list));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The widest kernel along an axis; one with no term needs only interpolation. */
static double LatticeAlpha(const Field *field, const Wall *wall, int d)
{
  const double first = field->choice[FIRST][d].alpha, second = field->choice[SECOND][d].alpha;

  if (second > 0) return wall->rows.v[d] != 0 ? fmin(first, second) : second;
  return first > 0 ? first : field->choice[FIRST][wall->direction].alpha;
}

static PetscErrorCode PlanLattice(Molt molt, const Field *field, Wall *wall)
{
  Lattice *lattice = wall->lattice;
  bool     current = lattice && lattice->rows.count == wall->rows.count &&
                 lattice->rows.lumped == wall->rows.lumped;

  PetscFunctionBegin;
  for (int d = 0; d < molt->dim; d++)
    current = current && lattice->alpha[d] == LatticeAlpha(field, wall, d);
  if (current) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LatticeDestroy(&wall->lattice));
  PetscCall(PetscNew(&lattice));
  wall->lattice = lattice;
  lattice->rows = wall->rows;
  for (int d = 0; d < molt->dim; d++) {
    lattice->alpha[d] = LatticeAlpha(field, wall, d);
    PetscCall(SetDifferences(molt, wall, d, lattice->alpha[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LatticeDestroy(Lattice **lattice)
{
  PetscFunctionBegin;
  if (!*lattice) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = 0; d < AXES; d++) PetscCall(DifferencesReset(&(*lattice)->along[d]));
  PetscCall(PetscFree(*lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleLattice(const double *const position[AXES], const PetscInt size[AXES],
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

PetscErrorCode AddSpaceTerms(Molt molt, const Field *field, Wall *wall, PointFunction f,
                             bool isForcing, JetWindow window)
{
  const Line   *normal = &wall->axis->line;
  const double  origin = 0, side = LinePoint(normal, LineFromEnd(normal, wall->end, 0));
  Expansion     expansion = {wall, molt->dim, window.dt, {NULL}};
  ptrdiff_t     largest = 1;
  Row          *workspace;
  const double *position[AXES] = {&origin, &origin, &origin};
  Term          term = {NULL, {1, 1, 1}, 0, 0, 0, 1, isForcing};

  PetscFunctionBegin;
  PetscCall(PlanLattice(molt, field, wall));
  for (int d = 0; d < molt->dim; d++) {
    const Differences *along = &wall->lattice->along[d];
    const bool         spread = isForcing || d != wall->direction;

    position[d] = spread ? along->position : &side;
    term.size[d] = spread ? along->samples : 1;
    if (d != wall->direction) largest *= PetscMax(along->samples, along->outputs);
  }
  const ptrdiff_t count = (ptrdiff_t)term.size[0] * term.size[1] * term.size[2];
  PetscCall(GridWorkspace(molt->grid, (AXES * largest + JET * count) / LANES + 1, &workspace));
  double *const jets = (double *)workspace + AXES * largest;
  for (int depth = 0; depth < AXES; depth++)
    expansion.buffer[depth] = (double *)workspace + depth * largest;
  PetscCall(SampleLattice(position, term.size, f, window, jets));
  for (term.timeTerm = 0; term.timeTerm < JET; term.timeTerm++) {
    term.values = jets + term.timeTerm * count;
    const Range range = LocalRange(molt->grid, (PetscInt)count, ArrayView(term.values));

    if (range.least != 0 || range.most != 0) Expand(&expansion, isForcing ? 0 : 1, &term);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
