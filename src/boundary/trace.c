#include "boundary/trace.h"
#include "grid/face.h"

typedef struct {
  PointFunction f;
  Range        *seen;
} Watched;

static PetscErrorCode EvaluateWatched(PetscInt n, PetscReal t, const PetscReal *const x[],
                                      PetscScalar value[], void *ctx)
{
  const Watched *watched = (const Watched *)ctx;

  PetscFunctionBegin;
  PetscCall(watched->f.function(n, t, x, value, watched->f.ctx));
  for (PetscInt i = 0; i < n; i++)
    watched->seen[i] = RangeUnion(watched->seen[i], (Range){value[i], value[i]});
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* f, but it notes the range of its values at each of a batch's points, if there is a place for
 * that. */
static PointFunction Watching(Watched *watched, PetscInt count)
{
  for (PetscInt i = 0; i < count && watched->seen; i++) watched->seen[i] = NoValues();
  return watched->seen ? (PointFunction){EvaluateWatched, watched} : watched->f;
}

static PetscErrorCode SampleFace(Places places, PointFunction f, JetWindow window, Samples to)
{
  PetscFunctionBegin;
  for (PetscInt first = 0; first < places.count; first += POINT_BATCH) {
    PointBatch batch;
    Watched    watched = {f, to.seen ? to.seen + first : NULL};

    FacePoints(places.grid, &places.grid->axis[places.side / 2], places.side % 2, first, &batch);
    PetscCall(SampleJets(Watching(&watched, batch.count), &batch, window, to.jets + first,
                         places.count, to.last ? to.last + first : NULL,
                         to.smooth ? to.smooth + first : NULL));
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
    Range      seen[POINT_BATCH];
    Watched    watched = {f, to.seen ? seen : NULL};
    PointBatch batch;

    for (; next < places.count && found < POINT_BATCH; next++)
      if (places.site[next].side == places.side)
        place[found] = next, chosen[found++] = places.site[next];
    if (!found) continue;
    SitePoints(found, chosen, &batch);
    PetscCall(SampleJets(Watching(&watched, found), &batch, window, (double *)jets, POINT_BATCH,
                         last, smooth));
    for (PetscInt i = 0; i < found; i++) {
      for (int r = 0; r < JET; r++) to.jets[r * places.count + place[i]] = jets[r][i];
      if (to.last) to.last[place[i]] = last[i];
      if (to.smooth) to.smooth[place[i]] = smooth[i];
      if (to.seen) to.seen[place[i]] = seen[i];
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
  PetscCall(PetscFree(trace->seen));
  PetscCall(PetscFree(trace->forcingJets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TraceWatch(Trace *trace)
{
  PetscFunctionBegin;
  if (trace->jets) PetscCall(PetscCalloc1(trace->places.count, &trace->seen));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double ConstantAt(const Trace *trace, PetscInt place)
{
  const Places *places = &trace->places;

  return trace->data.scale *
         trace->data.boundary[places->site ? places->site[place].side : places->side].constant;
}

Range TraceRange(const Trace *trace, PetscInt place)
{
  return trace->seen ? trace->seen[place]
                     : (Range){ConstantAt(trace, place), ConstantAt(trace, place)};
}

static void SetConstants(const Trace *trace, const Step *step, double values[])
{
  for (PetscInt i = 0; i < trace->places.count; i++)
    values[i] = step->mode.homogeneous ? 0 : ConstantAt(trace, i);
}

PetscErrorCode TraceSample(Trace *trace, const Step *step, bool lands, double last[], bool smooth[])
{
  const JetWindow window = {
      .time = step->time, .dt = step->dt, .landing = lands ? EndWeights(step->integrator) : NULL};
  const PointFunction data = {EvaluateSideData, &trace->data};

  PetscFunctionBegin;
  if (TraceVaries(trace, step))
    PetscCall(SamplePlaces(trace->places, data, &trace->data.side, window,
                           (Samples){trace->jets, last, smooth, trace->seen}));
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
