#include "boundary/pins.h"

/* Each landing leaves round-off, which at a zero wall would shrink into slow denormals. A miss
   below this share of max |u| is left alone. */
static const double negligibleMiss = 1e-100;

/* A start that is within this share of max |u| from the data was meant to be on it. */
static const double onData = 1e-6;

static int TimeOrder(const Pins *pins)
{
  return pins->fields.rate == NO_FIELD ? 1 : 2;
}

PetscErrorCode PinsSetUp(Pins *pins, Trace *trace, const PetscInt point[], FieldPair fields)
{
  const PetscInt count = trace->places.count;

  PetscFunctionBegin;
  *pins = (Pins){.count = count, .trace = trace, .point = point, .fields = fields};
  PetscCall(PetscCalloc4(count, &pins->pinned, count, &pins->drifts, TimeOrder(pins) * count,
                         &pins->landing, count, &pins->displaced));
  for (PetscInt i = 0; i < count; i++) pins->pinned[i] = true;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PinsReset(Pins *pins)
{
  PetscFunctionBegin;
  PetscCall(PetscFree4(pins->pinned, pins->drifts, pins->landing, pins->displaced));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a pin, whose node has the given values, has g and g' or has been following them. */
static bool IsOnData(const Pins *pins, const Step *step, PetscInt i, const double node[])
{
  const double tolerance = onData * step->size, *jets = pins->trace->jets;

  return step->continues || (fabs(node[pins->fields.value] - jets[i]) <= tolerance &&
                             (TimeOrder(pins) == 1 || fabs(step->dt * node[pins->fields.rate] -
                                                           jets[pins->count + i]) <= tolerance));
}

/* Sets the rates that take a pin from its node's values to the target, and for a wave to g', at the
   end of the step, beyond what the integrator makes of the jet. */
static void SetLanding(Pins *pins, const Step *step, PetscInt i, double target, const double node[])
{
  const double *jets = pins->trace->jets;
  double        miss = target - node[pins->fields.value], rate;

  JetShortfall(step->integrator, step->dt, jets ? jets + i : NULL, pins->count, &miss,
               TimeOrder(pins) == 2 ? &rate : NULL);
  pins->landing[i] = fabs(miss) > negligibleMiss * step->size ? miss / step->dt : 0;
  if (TimeOrder(pins) == 2)
    pins->landing[pins->count + i] = (rate - node[pins->fields.rate]) / step->dt;
}

PetscErrorCode PinsBeginStep(Pins *pins, const Step *step, bool lands, const double state[])
{
  const Trace *trace = pins->trace;
  const bool   mayDrift = trace->atStageTimes && TraceVaries(trace, step);

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(pins->drifts, pins->count));
  PetscCall(PetscArrayzero(pins->landing, TimeOrder(pins) * pins->count));
  if (step->mode.homogeneous) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TraceSample(pins->trace, step, lands, pins->landing, mayDrift ? pins->drifts : NULL));
  for (PetscInt i = 0; i < pins->count; i++) {
    const double *node = state + (ptrdiff_t)pins->point[i] * trace->places.grid->dof;
    const double  last = pins->landing[i];

    SetLanding(pins, step, i, last, node);
    if (pins->drifts[i]) pins->drifts[i] = last != trace->jets[i] && IsOnData(pins, step, i, node);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool IsHeld(const Pins *pins, PetscInt i)
{
  return pins->pinned[i] && !pins->drifts[i];
}

bool PinsAgree(const Pins *pins, View u, double tolerance)
{
  bool agree = true;

  for (PetscInt i = 0; i < pins->count; i++)
    agree &= !IsHeld(pins, i) ||
             fabs(u.values[pins->point[i] * u.stride] - pins->trace->given[i]) <= tolerance;
  return agree;
}

void PinsHold(Pins *pins, View u)
{
  for (PetscInt i = 0; i < pins->count; i++) {
    double *value = &u.values[pins->point[i] * u.stride];

    pins->displaced[i] = *value;
    if (IsHeld(pins, i)) *value = pins->trace->given[i];
  }
  pins->holding = true;
}

void PinsRelease(Pins *pins, View u)
{
  for (PetscInt i = 0; i < pins->count && pins->holding; i++)
    u.values[pins->point[i] * u.stride] = pins->displaced[i];
  pins->holding = false;
}

/* The data's time derivative of the given order, for the field whose rate it is. */
static void SetRates(const Pins *pins, const Stage *stage, int order, double scratch[], View rates)
{
  const Trace   *trace = pins->trace;
  const Grid    *grid = trace->places.grid;
  const PetscInt count = pins->count;
  const bool     varies = TraceVaries(trace, stage->step);
  const double scale = pow(stage->step->dt, -order), *landing = pins->landing + (order - 1) * count;

  if (varies)
    EvaluateJets(grid, count, JET - order, TraceWeights(trace, stage), trace->jets + order * count,
                 scratch);
  if (varies && trace->forcingJets)
    AddJets(grid, count, JET, stage->lagRate, trace->forcingJets, scratch);
  for (PetscInt i = 0; i < count; i++)
    if (IsHeld(pins, i))
      rates.values[pins->point[i] * rates.stride] = landing[i] + (varies ? scale * scratch[i] : 0);
}

PetscErrorCode PinsSetRates(const Pins *pins, const Stage *stage, double rhs[])
{
  Row *scratch;

  PetscFunctionBegin;
  if (!pins->count) PetscFunctionReturn(PETSC_SUCCESS);
  Grid *grid = pins->trace->places.grid;
  PetscCall(GridWorkspace(grid, pins->count / LANES + 1, &scratch));
  for (int order = 1; order <= TimeOrder(pins); order++)
    SetRates(pins, stage, order, (double *)scratch,
             FieldView(grid, rhs, order == 1 ? pins->fields.value : pins->fields.rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}
