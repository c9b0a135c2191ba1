/* H(x, t, grad u), by the local Lax-Friedrichs rule H((p- + p+) / 2) - sum_d c_d (p+ - p-) / 2. */
#include "terms/term.h"

/* The least change of p over which H is differenced, so that c is not round-off: a share of the
   mean slope, and for a flat u a share of its value. */
static const double leastOfSlope = 1e-3, leastOfValue = 1e-7;

/* As a share of the greatest speed, one that is round-off. */
static const double stillSpeed = 1e-9;

/* Each leaves 2/3 of a fan in the search for its extreme H. */
static const int fanCuts = 40;

typedef struct {
  Term               base;
  MoltHamiltonianFn *function;
  void              *ctx;
  double            *inflow[SIDES]; /* the inward dH/dp at the step's start */
} Hamiltonian;

/* One pass over the grid. */
typedef struct {
  const Hamiltonian *term;
  const Evaluation  *at;
  bool               keepsInflow, isRate;
  PetscInt           nextLine[SIDES];
  double             speed[AXES];
  double             mean[AXES][POINT_BATCH]; /* of p- and p+, in the current batch */
} Pass;

static Description Describe(Term *term, const Field *field, Structure *structure)
{
  const Hamiltonian *hamiltonian = (const Hamiltonian *)term;

  if (!hamiltonian->function) return (Description){NULL, 0};
  for (int d = 0; d < field->dim; d++)
    structure->upwind[OF_VALUE][d][LOW] = structure->upwind[OF_VALUE][d][HIGH] = true;
  structure->speedFromState = structure->speedFromGradient = true;
  return (Description){"a Hamiltonian", IN_DERIVATIVE_FORM | IN_RESIDUAL_FORM};
}

static PetscErrorCode SetUp(Term *term, const Equation *equation)
{
  PetscFunctionBegin;
  for (int side = 0; side < 2 * equation->grid->dim; side++) {
    const Axis *axis = &equation->grid->axis[side / 2];

    if (AxisOwnsEnd(axis, side % 2))
      PetscCall(PetscCalloc1(axis->lines, &((Hamiltonian *)term)->inflow[side]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reset(Term *term)
{
  PetscFunctionBegin;
  for (int side = 0; side < SIDES; side++)
    PetscCall(PetscFree(((Hamiltonian *)term)->inflow[side]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* H at the batch's mean gradient, with one component of it replaced. */
static PetscErrorCode Evaluate(const Pass *pass, const GradientBatch *batch, int d,
                               const double component[], double value[])
{
  const double *gradient[AXES] = {pass->mean[0], pass->mean[1], pass->mean[2]};

  gradient[d] = component;
  return pass->term->function(batch->points.count, pass->at->stage->time, batch->points.x, gradient,
                              value, pass->term->ctx);
}

/* H at one point of the batch, with one component of the mean gradient replaced. */
static PetscErrorCode EvaluateAt(const Pass *pass, const GradientBatch *batch, PetscInt i, int d,
                                 double component, double *value)
{
  const double *x[AXES], *gradient[AXES];

  for (int e = 0; e < AXES; e++) {
    x[e] = batch->points.x[e] ? batch->points.x[e] + i : NULL;
    gradient[e] = e == d ? &component : pass->mean[e] + i;
  }
  return pass->term->function(1, pass->at->stage->time, x, gradient, value, pass->term->ctx);
}

/* Dirichlet data too steep to flow in is not held, although u's own slope flows in. A fan lies
   between the two slopes, and Godunov's rule moves u toward the data as fast as any slope in it. */
static PetscErrorCode OpenFan(const Pass *pass, const GradientBatch *batch, PetscInt i,
                              const Side *side, double shortfall, double *rate)
{
  const Line  *line = &pass->at->equation->grid->axis[side->direction].line;
  const double toward = copysign(1, shortfall), own = pass->mean[side->direction][i];
  const double ofData = own - InwardStep(side->end) * shortfall * line->count / line->length;
  double       ends[2] = {own, ofData}, H[2];

  PetscFunctionBegin;
  for (int cut = 0; cut < fanCuts; cut++) {
    const double third = (ends[1] - ends[0]) / 3, inner[2] = {ends[0] + third, ends[1] - third};

    for (int j = 0; j < 2; j++)
      PetscCall(EvaluateAt(pass, batch, i, side->direction, inner[j], &H[j]));
    const int slower = toward * H[1] > toward * H[0];
    ends[slower] = inner[slower];
  }
  /* With the extreme at the data's own slope there is no fan, and the next step holds the data. */
  if (ends[1] != ofData) *rate = toward * fmax(toward * *rate, -toward * H[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A side's points are in order, and so are the batches. */
static PetscErrorCode VisitSides(Pass *pass, const GradientBatch *batch, int d,
                                 const double slope[], double rate[])
{
  const View u = pass->at->u;

  PetscFunctionBegin;
  for (int s = 2 * d; s < 2 * d + 2; s++) {
    const Side *side = pass->at->equation->side[s];
    PetscInt   *l = &pass->nextLine[s];

    for (; side && *l < side->lines && side->point[*l] < batch->first + batch->points.count; ++*l) {
      const PetscInt i = side->point[*l] - batch->first;
      const double   inward = InwardStep(side->end) * slope[i];

      if (pass->keepsInflow) pass->term->inflow[s][*l] = inward;
      if (!pass->isRate || !IsDirichlet(side) || side->pins.pinned[*l] || !(inward > 0)) continue;
      const double shortfall = side->trace.given[*l] - u.values[side->point[*l] * u.stride];
      if (shortfall != 0) PetscCall(OpenFan(pass, batch, i, side, shortfall, &rate[i]));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The local c bounds |dH/dp| at p- and p+, on the parabola through H there and at their mean. */
static PetscErrorCode Dissipate(Pass *pass, const GradientBatch *batch, int d,
                                const double centre[], double rate[])
{
  const Equation *equation = pass->at->equation;
  const PetscInt  count = batch->points.count;
  const double   *below = batch->from[d][LOW], *above = batch->from[d][HIGH];
  const double    width = equation->values.most - equation->values.least;
  const double    least =
      fmax(leastOfSlope * width, leastOfValue * (width > 0 ? fabs(equation->values.most) : 1)) /
      equation->grid->axis[d].line.length;
  double most = pass->speed[d];
  double shift[POINT_BATCH], shifted[POINT_BATCH], side[2][POINT_BATCH], slope[POINT_BATCH] = {0};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) shift[i] = PetscMax(fabs(above[i] - below[i]) / 2, least);
  for (int end = LOW; end <= HIGH; end++) {
    for (PetscInt i = 0; i < count; i++) shifted[i] = pass->mean[d][i] - InwardStep(end) * shift[i];
    PetscCall(Evaluate(pass, batch, d, shifted, side[end]));
  }
  for (PetscInt i = 0; i < count; i++) {
    const double inverse = 1 / shift[i];
    const double bend = fabs(side[HIGH][i] - 2 * centre[i] + side[LOW][i]) * inverse;

    slope[i] = (side[HIGH][i] - side[LOW][i]) / 2 * inverse;
    const double secant = fabs(slope[i]) + bend / 2; /* at a corner of H, this is the true bound */
    rate[i] += (secant + bend / 2) * (above[i] - below[i]) / 2;
    most = PetscMax(most, secant);
  }
  pass->speed[d] = most;
  PetscCall(VisitSides(pass, batch, d, slope, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateBatch(const GradientBatch *batch, double rate[], void *ctx)
{
  Pass          *pass = (Pass *)ctx;
  const PetscInt dim = pass->at->equation->grid->dim;
  double         centre[POINT_BATCH];

  PetscFunctionBegin;
  for (int d = 0; d < dim; d++)
    for (PetscInt i = 0; i < batch->points.count; i++)
      pass->mean[d][i] = (batch->from[d][LOW][i] + batch->from[d][HIGH][i]) / 2;
  PetscCall(Evaluate(pass, batch, 0, pass->mean[0], centre));
  for (PetscInt i = 0; i < batch->points.count; i++) rate[i] = -centre[i];
  for (int d = 0; d < dim; d++) PetscCall(Dissipate(pass, batch, d, centre, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateEverywhere(Pass *pass, const Sum *sum, View *rate)
{
  const GradientFunction function = {
      .wants = {{true, true}, {true, true}, {true, true}}, .function = EvaluateBatch, .ctx = pass};

  PetscFunctionBegin;
  PetscCall(pass->at->calculus->evaluateGradient(pass->at, &function, sum, rate));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, pass->speed, AXES, MPI_DOUBLE, MPI_MAX,
                             pass->at->equation->grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Survey(Term *term, const Evaluation *at, bool imposed)
{
  Hamiltonian *hamiltonian = (Hamiltonian *)term;
  Pass         pass = {.term = hamiltonian, .at = at, .keepsInflow = imposed};
  View         unused;

  PetscFunctionBegin;
  PetscCall(EvaluateEverywhere(&pass, NULL, &unused));
  PetscCall(PetscArraycpy(term->speed, pass.speed, AXES));
  for (int s = 0; s < SIDES && imposed; s++)
    for (PetscInt l = 0; at->equation->side[s] && l < at->equation->side[s]->lines; l++)
      if (!(hamiltonian->inflow[s][l] > stillSpeed * pass.speed[s / 2]))
        hamiltonian->inflow[s][l] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Inflow(Term *term, const Evaluation *at, Side *side)
{
  const double *inflow = ((Hamiltonian *)term)->inflow[2 * side->direction + side->end];

  (void)at;
  for (PetscInt l = 0; l < side->lines; l++) side->inflow[l] += inflow[l];
  return PETSC_SUCCESS;
}

static PetscErrorCode Add(Term *term, Evaluation *at, Sum *sum)
{
  Pass pass = {.term = (Hamiltonian *)term, .at = at, .isRate = true};
  View rate;

  PetscFunctionBegin;
  PetscCall(EvaluateEverywhere(&pass, sum, &rate));
  if (at->stage->mayReplan) PetscCall(PetscArraycpy(term->speed, pass.speed, AXES));
  if (!Outgrows(at)) AddRate(rate, sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Uniform(PetscInt n, PetscReal t, const PetscReal *const x[],
                              const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Hamiltonian *hamiltonian = (const Hamiltonian *)ctx;
  const double       flat[POINT_BATCH] = {0}, *gradient[AXES] = {flat, flat, flat};

  PetscFunctionBegin;
  (void)u;
  PetscCall(hamiltonian->function(n, t, x, gradient, value, hamiltonian->ctx));
  for (PetscInt i = 0; i < n; i++) value[i] = -value[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Print(const Term *term, const Field *field, PetscViewer viewer)
{
  (void)term, (void)field;
  return PetscViewerASCIIPrintf(viewer, "Hamiltonian\n");
}

static const TermType type = {.size = sizeof(Hamiltonian),
                              .place = PLACE_HAMILTONIAN,
                              .describe = Describe,
                              .setUp = SetUp,
                              .reset = Reset,
                              .survey = Survey,
                              .inflow = Inflow,
                              .add = Add,
                              .uniform = Uniform,
                              .view = Print};

PetscErrorCode MoltSetHamiltonian(Molt molt, PetscInt field, MoltHamiltonianFn *H, void *ctx)
{
  Field       *each = NULL, *end = NULL;
  Hamiltonian *hamiltonian;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &each, &end));
  for (; each < end; each++) {
    PetscCall(ObtainTerm(each, &type, &hamiltonian));
    hamiltonian->function = H;
    hamiltonian->ctx = ctx;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
