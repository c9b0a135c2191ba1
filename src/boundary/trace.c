#include "boundary/trace.h"
#include "grid/face.h"

static PetscErrorCode SampleFace(Places places, PointFunction f, JetWindow window, Samples to)
{
  PetscFunctionBegin;
  for (PetscInt first = 0; first < places.count; first += POINT_BATCH) {
    PointBatch batch;

    FacePoints(places.grid, &places.grid->axis[places.side / 2], places.side % 2, first, &batch);
    PetscCall(SampleJets(f, &batch, window, to.jets + first, places.count,
                         to.last ? to.last + first : NULL, to.smooth ? to.smooth + first : NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Samples those of the sites that lie on places.side. */
static PetscErrorCode SampleSites(Places places, PointFunction f, JetWindow window, Samples to)
{
  PetscFunctionBegin;
  for (PetscInt next = 0; next < places.count;) {
    PetscInt   place[POINT_BATCH], found = 0;
    Site       chosen[POINT_BATCH];
    double     jets[JET][POINT_BATCH], last[POINT_BATCH];
    bool       smooth[POINT_BATCH];
    PointBatch batch;

    for (; next < places.count && found < POINT_BATCH; next++)
      if (places.site[next].side == places.side)
        place[found] = next, chosen[found++] = places.site[next];
    if (!found) continue;
    SitePoints(found, chosen, &batch);
    PetscCall(SampleJets(f, &batch, window, (double *)jets, POINT_BATCH, last, smooth));
    for (PetscInt i = 0; i < found; i++) {
      for (int r = 0; r < JET; r++) to.jets[r * places.count + place[i]] = jets[r][i];
      if (to.last) to.last[place[i]] = last[i];
      if (to.smooth) to.smooth[place[i]] = smooth[i];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SamplePlaces(Places places, PointFunction f, int *side, JetWindow window,
                            Samples samples)
{
  const int last = places.site ? CURVED_SIDE : places.side;

  PetscFunctionBegin;
  for (places.side = places.site ? 0 : last; places.side <= last; places.side++) {
    if (side) *side = places.side;
    PetscCall((places.site ? SampleSites : SampleFace)(places, f, window, samples));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EvaluateSideData(PetscInt n, PetscReal t, const PetscReal *const x[],
                                PetscScalar value[], void *ctx)
{
  const SideData *side = (const SideData *)ctx;
  const Boundary *boundary = &side->boundary[side->side];

  PetscFunctionBegin;
  if (boundary->data.function)
    PetscCall(boundary->data.function(n, t, x, value, boundary->data.ctx));
  for (PetscInt i = 0; i < n; i++)
    value[i] = side->scale * (boundary->data.function ? value[i] : boundary->constant);
  PetscFunctionReturn(PETSC_SUCCESS);
}

bool HasDataFunction(const Field *field)
{
  for (int side = 0; side < SIDES; side++)
    if (field->boundary[side].data.function) return true;
  return false;
}

PetscErrorCode TraceSetUp(Trace *trace, Places places, const Field *field, double scale,
                          TraceParts parts)
{
  PetscFunctionBegin;
  *trace = (Trace){.places = places, .data = {field->boundary, places.side, scale}};
  if (!places.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(places.count, &trace->given));
  if (parts.jets) PetscCall(PetscCalloc1(JET * places.count, &trace->jets));
  if (parts.forcingJets) PetscCall(PetscCalloc1(JET * places.count, &trace->forcingJets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TraceReset(Trace *trace)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(trace->given));
  PetscCall(PetscFree(trace->jets));
  PetscCall(PetscFree(trace->forcingJets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetConstants(const Trace *trace, const Step *step, double values[])
{
  const Places *places = &trace->places;
  const double  scale = step->mode.homogeneous ? 0 : trace->data.scale;

  for (PetscInt i = 0; i < places->count; i++)
    values[i] =
        scale * trace->data.boundary[places->site ? places->site[i].side : places->side].constant;
}

PetscErrorCode TraceSample(Trace *trace, const Step *step, bool lands, double last[], bool smooth[])
{
  const JetWindow window = {
      .time = step->time, .dt = step->dt, .landing = lands ? EndWeights(step->integrator) : NULL};
  const PointFunction data = {EvaluateSideData, &trace->data};

  PetscFunctionBegin;
  if (TraceVaries(trace, step))
    PetscCall(SamplePlaces(trace->places, data, &trace->data.side, window,
                           (Samples){trace->jets, last, smooth}));
  else if (last) SetConstants(trace, step, last);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TraceEnterStage(Trace *trace, const Stage *stage)
{
  const Places *places = &trace->places;

  if (!TraceVaries(trace, stage->step)) {
    SetConstants(trace, stage->step, trace->given);
    return;
  }
  EvaluateJets(places->grid, places->count, JET, TraceWeights(trace, stage), trace->jets,
               trace->given);
  if (trace->forcingJets)
    AddJets(places->grid, places->count, JET, stage->lag, trace->forcingJets, trace->given);
}
