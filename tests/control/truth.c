#include "truth.h"

PetscErrorCode Distance(Vec a, Vec b, double *distance)
{
  Vec difference;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(a, &difference));
  PetscCall(VecWAXPY(difference, -1, a, b));
  PetscCall(VecStrideNorm(difference, 0, NORM_INFINITY, distance));
  PetscCall(VecDestroy(&difference));
  PetscFunctionReturn(0);
}

/* Outside a shape u is exactly zero. */
static PetscErrorCode WidenRange(TS ts, PetscInt step, PetscReal t, Vec u, void *ctx)
{
  Truth        *truth = ctx;
  const double *values;
  PetscInt      size, fields;

  PetscFunctionBeginUser;
  (void)ts, (void)step, (void)t;
  PetscCall(VecGetLocalSize(u, &size));
  PetscCall(VecGetBlockSize(u, &fields));
  PetscCall(VecGetArrayRead(u, &values));
  for (PetscInt i = 0; i < size; i += fields)
    if (values[i] != 0)
      truth->low = fmin(truth->low, values[i]), truth->high = fmax(truth->high, values[i]);
  PetscCall(VecRestoreArrayRead(u, &values));
  PetscFunctionReturn(0);
}

/* It stops just before each event, and starts again just after. */
static PetscErrorCode TakeShortSteps(const Case *c, PetscInt steps, Truth *truth)
{
  const double hair = 1e-13;
  double       start = 0;
  Run          run;

  PetscFunctionBeginUser;
  PetscCall(CreateCase(c, &run));
  PetscCall(MoltSetErrorCheck(run.molt, MOLT_ERROR_CHECK_OFF));
  PetscCall(TSMonitorSet(run.ts, WidenRange, truth, NULL));
  for (int leg = 0; start < 1; leg++) {
    const double end = leg < 2 && c->events[leg] > 0 ? c->events[leg] - hair : 1;

    PetscCall(TSSetTime(run.ts, start * c->duration));
    PetscCall(TSSetMaxTime(run.ts, end * c->duration));
    PetscCall(TSSetTimeStep(run.ts, (end - start) * c->duration /
                                        ceil(fmax(end - start, 0.1) * (double)steps)));
    PetscCall(TSSolve(run.ts, run.u));
    start = end + 2 * hair;
  }
  PetscCall(VecDuplicate(run.u, &truth->u));
  PetscCall(VecCopy(run.u, truth->u));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode ErrorFrom(const Truth *truth, Vec u, double *error)
{
  PetscFunctionBeginUser;
  PetscCall(Distance(u, truth->u, error));
  *error /= truth->high - truth->low;
  PetscFunctionReturn(0);
}

PetscErrorCode FindTruth(const Case *c, PetscInt steps, Truth *truth)
{
  Truth  rougher = {0};
  Run    run;
  double error;

  PetscFunctionBeginUser;
  *truth = (Truth){.low = INFINITY, .high = -INFINITY};
  PetscCall(TakeShortSteps(c, steps, truth));
  PetscCall(TakeShortSteps(c, steps / 2, &rougher));
  PetscCall(ErrorFrom(truth, rougher.u, &truth->doubt));
  PetscCall(VecDestroy(&rougher.u));
  if (c->roughness != SMOOTH || c->stencilOrder) PetscFunctionReturn(0);
  PetscCall(CreateCase(c, &run));
  PetscCall(MoltProjectFunction(run.molt, 0, c->duration, CaseSolution, (void *)c, run.u));
  PetscCall(ErrorFrom(truth, run.u, &error));
  CHECK(error < 0.1, "%s: the grid's own error is %.1e", c->name, error);
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}
