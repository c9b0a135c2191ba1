/* Whether the equation itself has taken a field past a level. */
#include "forms/keep.h"
#include "problem/promise.h"

/* A field that ends beyond the level by this share of a step's push has met no resistance. */
static const double unresisted = 0.25;

void BarrierState(const Barrier *barrier, double time, PetscInt first, PetscInt count, double u[])
{
  const PetscInt dof = barrier->scheme->problem->dof;
  const double   share = (time - barrier->step->time) / barrier->step->dt;
  const double  *start = barrier->start + (ptrdiff_t)first * dof;
  const double  *end = barrier->state + (ptrdiff_t)first * dof;

  for (PetscInt f = 0; f < dof; f++)
    for (ptrdiff_t i = f; i < (ptrdiff_t)count * dof; i += dof)
      u[i] = f == barrier->field
                 ? barrier->level
                 : Clipped(start[i] + share * (end[i] - start[i]), barrier->scheme->presumed[f]);
}

void NoteRate(Barrier *barrier, PetscInt point, double rate)
{
  const ptrdiff_t i = (ptrdiff_t)point * barrier->scheme->problem->dof + barrier->field;
  const double    push = -barrier->inward * rate * barrier->step->dt;

  if (push <= barrier->negligible || barrier->mass[i] == 0) return;
  const double before = barrier->inward * (barrier->start[i] - barrier->level);
  const double after = barrier->inward * (barrier->state[i] - barrier->level);
  barrier->pushed |= !(fmin(before, after) > push);
  barrier->driven |= after < -unresisted * push;
}

static PetscErrorCode TestTerms(Barrier *barrier, double time)
{
  const Equation *equation = &barrier->scheme->equations[barrier->field];
  const Grid     *grid = equation->grid;
  double         *u = barrier->scheme->batch;

  PetscFunctionBegin;
  for (PetscInt first = 0; first < grid->points && HasUniformRate(equation); first += POINT_BATCH) {
    PointBatch batch;
    double     rate[POINT_BATCH] = {0};

    GridPoints(grid, first, &batch);
    BarrierState(barrier, time, first, batch.count, u);
    PetscCall(AddUniformRate(equation, batch.count, time, batch.x, u, rate));
    for (PetscInt i = 0; i < batch.count; i++) NoteRate(barrier, first + i, rate[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A slope changes the value at its side by itself times the distance that it reaches in a step. */
static void TestSlopes(Barrier *barrier)
{
  const Equation *equation = &barrier->scheme->equations[barrier->field];
  const double    diffusive = sqrt(TotalDiffusivity(equation) / barrier->step->dt);

  for (int s = 0; s < SIDES; s++) {
    const Side *side = equation->side[s];

    for (PetscInt l = 0; side && !IsDirichlet(side) && l < side->lines; l++) {
      const Range  data = TraceRange(&side->trace, l);
      const double slope =
          (barrier->inward > 0 ? data.least : data.most) - side->a * barrier->level;

      NoteRate(barrier, side->point[l], slope * (diffusive + (side->inflow ? side->inflow[l] : 0)));
    }
  }
}

/* The times of the stages, and then the step's two ends, as shares of it. */
static double TimeShare(const Integrator *integrator, int i)
{
  return i < integrator->stages ? integrator->c[i] : i - integrator->stages;
}

PetscErrorCode TestBarrier(Barrier *barrier)
{
  const Step     *step = barrier->step;
  const FormType *form = barrier->scheme->form;
  const double    sameTime = 1e-9;

  PetscFunctionBegin;
  for (int i = 0; i < step->integrator->stages + 2; i++) {
    const double share = TimeShare(step->integrator, i);
    bool         seen = false;

    for (int j = 0; j < i; j++) seen |= fabs(TimeShare(step->integrator, j) - share) < sameTime;
    if (!seen)
      PetscCall((form->testBarrier ? form->testBarrier : TestTerms)(barrier,
                                                                    step->time + share * step->dt));
  }
  if (!form->testBarrier) TestSlopes(barrier);
  int found[] = {barrier->pushed, barrier->driven};
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, found, 2, MPI_INT, MPI_MAX, barrier->scheme->grid->comm));
  barrier->pushed = found[0];
  barrier->driven = found[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
