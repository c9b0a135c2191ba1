/* Nodes whose value is Dirichlet data. They are unknowns like any other, whose rate is g' as the
   stage must see it, so they normally hold the stage's data already. They do not when the initial
   value disagrees with g, or when g jumps; one more rate then lands them on g at the step's end. */
#ifndef MOLT_BOUNDARY_PINS_H
#define MOLT_BOUNDARY_PINS_H

#include "boundary/trace.h"

/* A field, and the one that holds its u_t if it is a wave, or NO_FIELD. */
typedef struct {
  PetscInt value, rate;
} FieldPair;

/* One entry for each of the trace's places. */
typedef struct {
  PetscInt        count;
  Trace          *trace;
  const PetscInt *point;
  FieldPair       fields;
  bool           *pinned;    /* whether the data counts there; all do at first */
  bool           *drifts;    /* left to the equation all the same, as in the paper */
  double         *landing;   /* [1 or 2][count]: added to the rates of u and of a wave's u_t */
  double         *displaced; /* the values that PinsHold() has overwritten */
  bool            holding;
} Pins;

PetscErrorCode PinsSetUp(Pins *pins, Trace *trace, const PetscInt point[], FieldPair fields);
PetscErrorCode PinsReset(Pins *pins);

/* Samples the trace, for a step that starts from the given values of all fields. `lands` is as for
   TraceSample(). */
PetscErrorCode PinsBeginStep(Pins *pins, const Step *step, bool lands, const double state[]);

/* Whether every pin has the stage's data, to within the tolerance. */
bool PinsAgree(const Pins *pins, View u, double tolerance);

/* Gives the pins the stage's data in place, which spares a copy of u, until PinsRelease() puts back
   what was there. */
void PinsHold(Pins *pins, View u);
void PinsRelease(Pins *pins, View u);

/* Overwrites the pins' rates in the right-hand side of all fields. */
PetscErrorCode PinsSetRates(const Pins *pins, const Stage *stage, double rhs[]);

#endif
