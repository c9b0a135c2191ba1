/* v . grad u, upwind at each point. */
#include "equation/terms/flow.h"
#include "operator/shell.h"

static PetscErrorCode AddInflow(Molt molt, const Field *field, Wall *wall)
{
  const int     d = wall->direction;
  const double *velocity = field->flow->velocity[d];
  const Range   range = field->flow->velocityRange[d];
  const double  still = 1e-10 * fmax(-range.least, range.most); /* sin(pi) is not quite zero */
  int           enters = 0;

  PetscFunctionBegin;
  for (PetscInt l = 0; l < WallLines(wall); l++) {
    const double speed =
        InwardStep(wall->end) * (velocity ? velocity[wall->point[l]] : field->problem.velocity[d]);

    if (speed > still) wall->inflow[l] += speed;
    enters |= speed > still;
  }
  if (wall->boundary->type != MOLT_BC_OUTFLOW) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &enters, 1, MPI_INT, MPI_MAX, MoltComm(molt)));
  PetscCheck(!enters, MoltComm(molt), PETSC_ERR_ARG_INCOMP,
             "Side %s needs inflow data: it is an outflow, but the velocity enters there",
             sideNames[2 * d + wall->end]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FindVelocities(Molt molt, Field *field, PetscReal t)
{
  const Problem *problem = &field->problem;
  Flow          *flow = field->flow;

  PetscFunctionBegin;
  for (int d = 0; d < molt->dim; d++) {
    Range *range = &flow->velocityRange[d];

    if (!flow->velocity[d]) range->least = range->most = problem->velocity[d];
    else if (!flow->sampled || !problem->steadyVelocity) {
      PetscCall(SampleGrid(molt->grid, problem->velocityFunction[d], t, flow->velocity[d]));
      *range = LocalRange(molt->grid, molt->grid->points, ArrayView(flow->velocity[d]));
      PetscCall(GridReduceRange(molt->grid, range));
      PetscCheck(isfinite(range->most), MoltComm(molt), PETSC_ERR_FP,
                 "The %c velocity is NaN or Inf somewhere at time %g", "xyz"[d], t);
    }
    for (int end = LOW; end <= HIGH && HasVelocity(problem, d) && field->wall[2 * d]; end++)
      PetscCall(AddInflow(molt, field, field->wall[2 * d + end]));
  }
  flow->sampled = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* sum -= v slope, where v has the given sign. */
static void SubtractWhereFlowing(PetscInt points, double sign, const double v[],
                                 const double slope[], View sum)
{
  for (PetscInt i = 0; i < points; i++)
    sum.values[i * sum.stride] -= (sign * v[i] > 0 ? v[i] : 0) * slope[i];
}

PetscErrorCode AddVelocities(Molt molt, const Field *field, View u, Sum *sum)
{
  const Flow   *flow = field->flow;
  const Operand operand = {u, u, false};

  PetscFunctionBegin;
  for (int d = (int)molt->dim - 1; d >= 0; d--)
    for (int from = LOW; from <= HIGH; from++) {
      Derivative  *derivative = flow->derivative[OF_VALUE][d][from];
      const double fastest =
          from == LOW ? flow->velocityRange[d].most : flow->velocityRange[d].least;
      Target target = {{NULL, 1}, 1, false};

      if (!(fastest * InwardStep(from) > 0)) continue;
      if (flow->velocity[d]) PetscCall(WorkArray(molt, molt->grid->points, &target.view.values));
      else target = SumTarget(sum, -fastest);
      PetscCall(CloseUpwind(molt, field, derivative, operand, field->values));
      PetscCall(DerivativeApply(derivative, u, target));
      if (flow->velocity[d])
        SubtractWhereFlowing(sum->points, InwardStep(from), flow->velocity[d], target.view.values,
                             SumView(sum));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
