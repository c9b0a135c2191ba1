/* Error control takes the same steps on any number of ranks. */
#include "cases.h"

enum {
  MOST_STEPS = 60
};

static PetscErrorCode Record(TS ts, PetscInt step, PetscReal t, Vec u, void *times)
{
  (void)ts, (void)u;
  ((double *)times)[step] = t;
  return 0;
}

static PetscErrorCode FindTimes(const Case *c, double times[MOST_STEPS + 1])
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(CreateCase(c, &run));
  PetscCall(TSSetTolerances(run.ts, PETSC_DEFAULT, NULL, 1e-3, NULL));
  PetscCall(TSSetTimeStep(run.ts, c->duration / 50));
  PetscCall(TSSetMaxSteps(run.ts, MOST_STEPS));
  PetscCall(TSMonitorSet(run.ts, Record, times, NULL));
  PetscCall(TSSolve(run.ts, run.u));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscMPIInt size;
  PetscInt    stride = 6;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-stride", &stride, NULL));
  for (int seed = 2 * size - 3; seed < 3 * KINDS; seed += (int)stride) {
    double parallel[MOST_STEPS + 1] = {0}, serial[MOST_STEPS + 1] = {0}, most = 0;
    Case   c;

    MakeCase(seed, &c);
    PetscCall(FindTimes(&c, parallel));
    c.layout.serial = true;
    PetscCall(FindTimes(&c, serial));
    for (int i = 0; i <= MOST_STEPS; i++)
      most = fmax(most, fabs(parallel[i] - serial[i]) / c.duration);
    CHECK(most < 1e-9, "%s: the steps' times differ by %.1e", c.name, most);
  }
  PetscFunctionReturn(0);
}
