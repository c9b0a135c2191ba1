#include "summary.h"

/* Statistics of the first field over this rank's nodes in the domain. */
static Statistics MeasureOwned(PetscInt count, PetscInt fields, const PetscScalar values[],
                               const PetscScalar volumes[])
{
  Statistics  statistics = {.min = INFINITY, .max = -INFINITY};
  long double integral = 0, integralOfSize = 0; /* long sums would lose the last digits */

  for (PetscInt i = 0; i < count; i += fields) {
    if (volumes[i] == 0) continue;
    statistics.min = PetscMin(statistics.min, values[i]);
    statistics.max = PetscMax(statistics.max, values[i]);
    integral += volumes[i] * values[i];
    integralOfSize += volumes[i] * fabs(values[i]);
  }
  statistics.integral = (PetscReal)integral;
  statistics.integralOfSize = (PetscReal)integralOfSize;
  return statistics;
}

static PetscErrorCode Reduce(MPI_Op operation, double *value)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, value, 1, MPI_DOUBLE, operation, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Measure(const Simulation *simulation, Vec v, Statistics *statistics)
{
  const PetscScalar *values, *volumes;
  PetscInt           count;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(v, &count));
  PetscCall(VecGetArrayRead(v, &values));
  PetscCall(VecGetArrayRead(simulation->volumes, &volumes));
  *statistics = MeasureOwned(count, simulation->fields, values, volumes);
  PetscCall(VecRestoreArrayRead(simulation->volumes, &volumes));
  PetscCall(VecRestoreArrayRead(v, &values));
  PetscCall(Reduce(MPI_MIN, &statistics->min));
  PetscCall(Reduce(MPI_MAX, &statistics->max));
  PetscCall(Reduce(MPI_SUM, &statistics->integral));
  PetscCall(Reduce(MPI_SUM, &statistics->integralOfSize));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureError(const Simulation *simulation, Expression exact, Summary *summary)
{
  Vec        difference;
  Statistics error;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(simulation->u, &difference));
  PetscCall(SimulationProject(simulation, "-exact", exact, 0, summary->time, difference));
  PetscCall(VecAXPY(difference, -1, simulation->u));
  PetscCall(Measure(simulation, difference, &error));
  PetscCall(VecDestroy(&difference));
  summary->errorMax = fmax(fabs(error.min), fabs(error.max));
  summary->errorL1 = error.integralOfSize;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SummaryCreate(const Simulation *simulation, Expression exact, Summary *summary)
{
  PetscFunctionBeginUser;
  *summary = (Summary){.hasError = (PetscBool)(exact != NULL), .seconds = simulation->seconds};
  PetscCall(Reduce(MPI_MAX, &summary->seconds));
  PetscCall(TSGetStepNumber(simulation->ts, &summary->steps));
  PetscCall(TSGetSolveTime(simulation->ts, &summary->time));
  PetscCall(MoltGetRHSCount(simulation->molt, &summary->rhsCount));
  PetscCall(TSGetStepRejections(simulation->ts, &summary->rejected));
  PetscCall(MoltGetErrorEstimate(simulation->molt, &summary->estimate));
  PetscCall(Measure(simulation, simulation->u, &summary->u));
  if (exact) PetscCall(MeasureError(simulation, exact, summary));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SummarySetLastLine(const Summary *summary)
{
  char errors[80] = "";

  if (summary->hasError)
    snprintf(errors, sizeof errors, " error_max=%.15g error_l1=%.15g", summary->errorMax,
             summary->errorL1);
  ProgramSetLastLine(
      "steps=%" PetscInt_FMT " time=%.15g min=%.15g max=%.15g integral=%.15g%s "
      "rhs_evals=%" PetscInt_FMT " seconds=%.15g rejected=%" PetscInt_FMT " error_estimate=%.3g",
      summary->steps, summary->time, summary->u.min, summary->u.max, summary->u.integral, errors,
      summary->rhsCount, summary->seconds, summary->rejected, summary->estimate);
}

PetscErrorCode SummaryPrintLevel(const Axes *axes, PetscInt level, const Summary *summary,
                                 const Summary *coarser)
{
  char points[80] = "", orders[80] = "", line[256];

  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < axes->dim; d++)
    snprintf(points + strlen(points), sizeof points - strlen(points), "%s%" PetscInt_FMT,
             d ? "x" : "", AxisPoints(&axes->axis[d]));
  if (coarser && coarser->errorL1 > 0 && summary->errorL1 > 0)
    snprintf(orders, sizeof orders, " order_max=%.2f order_l1=%.2f",
             log2(coarser->errorMax / summary->errorMax),
             log2(coarser->errorL1 / summary->errorL1));
  snprintf(line, sizeof line,
           "level=%d points=%s steps=%" PetscInt_FMT " error_max=%.6e error_l1=%.6e", (int)level,
           points, summary->steps, summary->errorMax, summary->errorL1);
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s%s\n", line, orders));
  PetscFunctionReturn(PETSC_SUCCESS);
}
