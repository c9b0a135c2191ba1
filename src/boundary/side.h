/* One field on the sides of the box: the data, where the flow enters, and the pins. Arrays have one
   entry for each line that ends there, on the rank that has the side. */
#ifndef MOLT_BOUNDARY_SIDE_H
#define MOLT_BOUNDARY_SIDE_H

#include "boundary/pins.h"

typedef struct {
  int             direction, end;
  const Axis     *axis;
  const Boundary *boundary;
  double          a, b;  /* of a u + b du/dn = the trace. Dirichlet has 1 and 0; otherwise b = 1 */
  PetscInt        lines; /* 0 on a rank that does not have the side */
  PetscInt       *point;
  Trace           trace;
  Pins            pins;     /* none unless it is Dirichlet */
  bool            diffuses; /* so the data counts whichever way the flow goes */
  double         *inflow;   /* the speed at which the flow enters, or 0; NULL if nothing flows */
} Side;

/* What a side must be ready for. */
typedef struct {
  FieldPair  fields;
  bool       diffuses, flows;
  TraceParts parts;
} SideNeeds;

PetscErrorCode SideCreate(Grid *grid, const Field *field, int number, SideNeeds needs,
                          Side **result);
PetscErrorCode SideDestroy(Side **side);

static inline bool IsDirichlet(const Side *side)
{
  return side->b == 0;
}

/* ---- These take all of a field's sides. One that the field does not need is NULL. ---- */

/* Samples the data for the step that starts at this stage, from the given values of all fields. */
PetscErrorCode SidesBeginStep(Side *const sides[SIDES], const Stage *stage, const double state[]);
void           SidesEnterStage(Side *const sides[SIDES], const Stage *stage);

/* Decides which nodes the Dirichlet data pins, from each side's inflow. */
void SidesUpdatePins(Side *const sides[SIDES]);

/* Gives the pins their data at a time. */
PetscErrorCode SidesImpose(Side *const sides[SIDES], double time, View u);

/* As for one set of pins. */
bool           SidesAgree(Side *const sides[SIDES], View u, double tolerance);
void           SidesHold(Side *const sides[SIDES], View u);
void           SidesRelease(Side *const sides[SIDES], View u);
PetscErrorCode SidesSetRates(Side *const sides[SIDES], const Stage *stage, double rhs[]);

#endif
