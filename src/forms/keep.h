/* What the equation keeps exactly, a step keeps exactly: a field's promised range, its sign, and
   the mass of a closed domain. No method of more than first order keeps a range at long steps, and
   a source would amplify the undershoot. So it is cut off, and its mass is taken from the rest.
   Nothing is remembered from one step to the next. */
#ifndef MOLT_FORMS_KEEP_H
#define MOLT_FORMS_KEEP_H

#include "forms/form.h"

/* Asks whether the equation has pushed a field past one end of its range during a step. By the
   comparison principle it cannot, but at a place where it would move the field outward from that
   level, and where the field is that near to it. */
struct Barrier {
  const Scheme *scheme;
  const Step   *step;
  const double *start, *state, *mass; /* of all fields */
  PetscInt      field;
  int           inward;
  double        level, negligible;
  bool          pushed; /* it may have */
  bool          driven; /* and nothing held the field back */
};

/* All fields at some local points and a time in the step, with the barrier's own at the level. */
void BarrierState(const Barrier *barrier, double time, PetscInt first, PetscInt count, double u[]);

/* Tells the barrier a point's rate in that state. */
void NoteRate(Barrier *barrier, PetscInt point, double rate);

/* ---- barrier.c ---- */

/* Sets `pushed` and `driven`, from every time that the step has seen. Collective. */
PetscErrorCode TestBarrier(Barrier *barrier);

/* ---- cut.c ---- */

/* What becomes of the mass that is cut off. */
typedef enum {
  NO_AMENDS,
  MASS_AT_FRONTS, /* it is made up for as far as values between the bounds have room */
  WHOLE_MASS,     /* and beyond that, by values on a bound too */
  MASS_OF_START   /* and so is any change in the step */
} Amends;

/* The arrays have one field's values, dof apart. A node with no mass is only clipped. Collective.
 */
PetscErrorCode CutToRange(const Grid *grid, Range range, Amends amends, const double mass[],
                          const double start[], double u[]);

/* ---- keep.c ---- */

/* Follows the form's create. */
PetscErrorCode KeepSetUp(Scheme *scheme);

/* Presumes that a field which starts the step non-negative will stay so. Collective. */
PetscErrorCode PresumeRanges(Scheme *scheme, const Step *step, const double state[]);

/* Has the last word on the result of the planned step. Collective. */
PetscErrorCode Keep(Scheme *scheme, const Step *step, const double start[], double state[]);

#endif
