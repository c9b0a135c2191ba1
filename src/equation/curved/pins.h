/* The nodes where a shape meets the box's sides. No segment reads them, so they only have to follow
   their data: with the rate g', and one more that lands them on g at the step's end. */
#ifndef MOLT_EQUATION_CURVED_PINS_H
#define MOLT_EQUATION_CURVED_PINS_H

#include "equation/equation.h"
#include "grid/shape.h"

typedef struct {
  const Shape *shape;
  Site        *site;
  double      *jets, *rates;
  double      *landing[2]; /* of u, and of a wave's u_t */
} Pins;

PetscErrorCode PinsSetUp(Pins *pins, const Shape *shape);
PetscErrorCode PinsReset(Pins *pins);
PetscErrorCode PinsPlan(Molt molt, const Field *field, const Pins *pins, const double state[]);
void           PinsSetRates(Molt molt, const Field *field, const Pins *pins, double rhs[]);

#endif
