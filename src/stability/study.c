/* The public object. */
#include "moltstability.h"
#include "stability/growth.h"
#include "stability/krylov.h"

struct _n_MoltStability {
  Region    region;
  Spectral  spectral;
  PetscBool complete;
  double    dt, beta, growth, stepLimit;
};

/* Growth is followed while a packet crosses the grid a few times, and on a tiny grid for long
   enough that a growing mode shows. */
enum {
  STEPS_PER_POINT = 3,
  LEAST_STEPS = 50
};

/* What the solver planned. */
typedef struct {
  double   beta;
  bool     has[MOLT_TERM_SOURCE];
  bool     mayFlow; /* the residual form reports a flow's kernel as diffusion's */
  PetscInt horizon; /* the steps for which growth is followed */
} Plan;

static PetscErrorCode ReadPlan(Molt molt, Plan *plan)
{
  PetscInt     dim, fields, points[3], k, count = 0;
  double       beta, sum = 0;
  DM           da;
  MoltFormType form;

  PetscFunctionBegin;
  PetscCall(MoltGetDM(molt, &da));
  PetscCall(DMDAGetInfo(da, &dim, &points[0], &points[1], &points[2], NULL, NULL, NULL, &fields,
                        NULL, NULL, NULL, NULL, NULL));
  for (PetscInt field = 0; field < fields; field++)
    for (int term = MOLT_TERM_ADVECTION; term < MOLT_TERM_SOURCE; term++)
      for (PetscInt axis = 0; axis < dim; axis++) {
        PetscCall(MoltGetParameters(molt, field, (MoltTerm)term, axis, &k, NULL, &beta));
        plan->has[term] |= k > 0;
        count += beta > 0;
        sum += beta;
      }
  PetscCall(MoltGetForm(molt, &form));
  plan->mayFlow = plan->has[MOLT_TERM_ADVECTION] || form == MOLT_FORM_RESIDUAL;
  plan->beta = count ? sum / count : 0;
  plan->horizon =
      LEAST_STEPS + STEPS_PER_POINT * PetscMax(points[0], PetscMax(points[1], points[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSpectrum(MoltStability study, const Dynamics *dynamics, EPS eps)
{
  Spectral *spectral = &study->spectral;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)eps, EPSLAPACK, &study->complete));
  if (study->complete) PetscCall(FindWholeSpectrum(eps, dynamics, study->dt, spectral));
  else PetscCall(FindOutermostModes(eps, dynamics, study->dt, spectral));
  if (dynamics->drivenByStill) {
    PetscCall(EigenvaluesAppend(&spectral->values, 0));
    spectral->radius = fmax(spectral->radius, 1);
  }
  PetscCall(EigenvaluesSort(&spectral->values, &study->region, study->dt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The caller frees the dynamics and the eigensolver, also after an error. */
static PetscErrorCode Analyse(MoltStability study, Molt molt, TS ts, Vec state, Dynamics *dynamics,
                              EPS *eps)
{
  const char *prefix;
  Plan        plan = {0};

  PetscFunctionBegin;
  PetscCall(RegionSetUp(&study->region, ts));
  PetscCall(DynamicsSetUp(dynamics, molt, ts, state, &study->region));
  PetscCall(ReadPlan(molt, &plan));
  PetscCall(TSGetTimeStep(ts, &study->dt));
  study->beta = plan.beta;
  study->spectral.values.wave = plan.has[MOLT_TERM_WAVE];

  PetscCall(PetscObjectGetOptionsPrefix((PetscObject)molt, &prefix));
  PetscCall(EigensolverCreate(dynamics, prefix, eps));
  PetscCall(FindSpectrum(study, dynamics, *eps));

  study->stepLimit = study->spectral.stepLimit;
  PetscCall(MeasureGrowth(dynamics, study->dt, plan.horizon, &study->growth));
  if (plan.mayFlow && study->stepLimit > 0 && isfinite(study->stepLimit))
    PetscCall(LimitGrowth(dynamics, plan.horizon, &study->stepLimit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltStabilityCreate(Molt molt, TS ts, Vec state, MoltStability *study)
{
  Dynamics  dynamics = {0};
  EPS       eps = NULL;
  PetscBool initialized;

  PetscFunctionBegin;
  PetscCheck(molt && ts && study, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL,
             "A stability study needs a Molt, a TS and a place for the result");
  *study = NULL;
  PetscCall(SlepcInitialized(&initialized));
  PetscCheck(initialized, PetscObjectComm((PetscObject)ts), PETSC_ERR_ORDER,
             "Call SlepcInitialize() before a stability study");
  PetscCall(PetscNew(study));
  const PetscErrorCode failure = Analyse(*study, molt, ts, state, &dynamics, &eps);
  PetscCall(EPSDestroy(&eps));
  PetscCall(DynamicsReset(&dynamics));
  if (failure) PetscCall(MoltStabilityDestroy(study));
  PetscCall(failure);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltStabilityDestroy(MoltStability *study)
{
  PetscFunctionBegin;
  if (!*study) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EigenvaluesReset(&(*study)->spectral.values));
  PetscCall(RegionReset(&(*study)->region));
  PetscCall(PetscFree(*study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckStudy(MoltStability study)
{
  PetscFunctionBegin;
  PetscCheck(study, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL,
             "Not a stability study: call MoltStabilityCreate() first");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltStabilityGetStep(MoltStability study, PetscReal *beta, PetscReal *radius,
                                    PetscReal *growth)
{
  PetscFunctionBegin;
  PetscCall(CheckStudy(study));
  if (beta) *beta = study->beta;
  if (radius) *radius = study->spectral.radius;
  if (growth) *growth = study->growth;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltStabilityGetLimit(MoltStability study, PetscReal *beta, PetscReal *dt)
{
  PetscFunctionBegin;
  PetscCall(CheckStudy(study));
  if (beta) *beta = study->beta > 0 ? study->beta * study->stepLimit / study->dt : 0;
  if (dt) *dt = study->stepLimit;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltStabilityGetSpectrum(MoltStability study, PetscInt *count,
                                        const PetscReal *real[], const PetscReal *imaginary[],
                                        PetscBool *complete)
{
  PetscFunctionBegin;
  PetscCall(CheckStudy(study));
  if (count) *count = study->spectral.values.count;
  if (real) *real = study->spectral.values.real;
  if (imaginary) *imaginary = study->spectral.values.imaginary;
  if (complete) *complete = study->complete;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltStabilityGetAmplification(MoltStability study, PetscReal real,
                                             PetscReal imaginary, PetscReal *factor)
{
  PetscFunctionBegin;
  PetscCall(CheckStudy(study));
  if (factor) *factor = RegionAmplification(&study->region, PetscCMPLX(real, imaginary));
  PetscFunctionReturn(PETSC_SUCCESS);
}
