/* A field's boundary data at some places, over one step. */
#ifndef MOLT_BOUNDARY_TRACE_H
#define MOLT_BOUNDARY_TRACE_H

#include "problem/problem.h"
#include "time/stage.h"

/* Listed sites, each on a side of its own; or without them, this rank's nodes on one side. */
typedef struct {
  Grid       *grid;
  PetscInt    count;
  const Site *site;
  int         side;
} Places;

/* Where samples go: jets[r * count + place] and, if they are wanted, each place's value at the
   step's end, whether it was smooth, and the range of its samples. */
typedef struct {
  double *jets, *last;
  bool   *smooth;
  Range  *seen;
} Samples;

/* Before each batch, *side is set to the side that it lies on, unless side is NULL. */
PetscErrorCode SamplePlaces(Places places, PointFunction f, int *side, JetWindow window,
                            Samples samples);

/* scale times g on one of a field's sides. */
typedef struct {
  const Boundary *boundary; /* the field's */
  int             side;
  double          scale;
} SideData;

/* ctx is a SideData. */
MoltPointFn EvaluateSideData;

typedef struct {
  Places   places;
  SideData data;
  bool     atStageTimes; /* as in the paper, in place of values consistent with the stages */
  double  *jets;         /* NULL if the data is constant */
  double  *forcingJets;  /* of B s, if the stages must allow for its lag */
  Range   *seen;         /* over the step, if the data is watched and not constant */
  double  *given;        /* g at the current stage */
} Trace;

/* What a trace holds besides `given`. */
typedef struct {
  bool jets, forcingJets;
} TraceParts;

PetscErrorCode TraceSetUp(Trace *trace, Places places, const Field *field, double scale,
                          TraceParts parts);
PetscErrorCode TraceReset(Trace *trace);

/* Samples the step's data; last and smooth are as in Samples. With `lands`, the integrator takes a
   smooth jet exactly to its last value. */
PetscErrorCode TraceSample(Trace *trace, const Step *step, bool lands, double last[],
                           bool smooth[]);

/* Makes TraceRange() work from the next sampling on. */
PetscErrorCode TraceWatch(Trace *trace);

/* The range of the step's samples at a place. Unlike a jet, they never overshoot. */
Range TraceRange(const Trace *trace, PetscInt place);

void TraceEnterStage(Trace *trace, const Stage *stage);

/* Whether the data on any of the box's sides is a function. */
bool HasDataFunction(const Field *field);

static inline bool TraceVaries(const Trace *trace, const Step *step)
{
  return trace->jets && !step->mode.homogeneous;
}

static inline const double *TraceWeights(const Trace *trace, const Stage *stage)
{
  return trace->atStageTimes ? stage->taylor : stage->weights;
}

#endif
