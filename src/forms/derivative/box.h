/* One equation in the derivative form on a box: a kernel for each derivative, and a wall to close
   it at each side. */
#ifndef MOLT_FORMS_DERIVATIVE_BOX_H
#define MOLT_FORMS_DERIVATIVE_BOX_H

#include "forms/alpha.h"
#include "operator/derivative.h"

typedef struct Wall Wall;

typedef struct {
  Grid           *grid;
  const Settings *settings;
  Equation       *equation;
  Choices        *choices;
  Derivative     *first[OPERANDS][AXES][2]; /* by the end that the flow comes from */
  Derivative     *second[AXES], *damping[AXES];
  Wall           *wall[SIDES];
  unsigned        mirrors; /* a bit for each side that is one in this step */
  double         *scratch; /* [JET][line], for one wall at a time */
  bool            tooLong; /* the step, for a Robin side that feeds the solution */
} Box;

/* The derivative whose flow comes from the given end; NULL if none is needed. */
static inline Derivative *FlowDerivative(const Box *box, int direction, int from)
{
  Derivative *ofValue = box->first[OF_VALUE][direction][from];

  return ofValue ? ofValue : box->first[OF_FUNCTION][direction][from];
}

/* ---- calculus.c ---- */

/* Its data is the Box. */
extern const Calculus boxCalculus;

/* Closes a first derivative at its walls, ready to be applied. range is that of the operand.
   Collective. */
PetscErrorCode CloseUpwind(const Evaluation *at, Derivative *derivative, Operand operand,
                           Range range);

/* ---- damping.c ---- */

/* For a wave on a periodic axis with uneven cells. On any other they do nothing. */
PetscErrorCode SetUpDamping(Box *box, int direction);
PetscErrorCode AddDamping(const Box *box, int direction, View u, View rateOfU);

/* ---- gradient.c ---- */

PetscErrorCode EvaluateBoxGradient(const Evaluation *at, const GradientFunction *function,
                                   const Sum *sum, View *rate);

#endif
