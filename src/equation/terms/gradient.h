/* A term that combines one-sided derivatives of u point by point, in about one field of memory.
   Those along the last axis need every layer, and are stored. The others are found a thin slab at a
   time. */
#ifndef MOLT_EQUATION_TERMS_GRADIENT_H
#define MOLT_EQUATION_TERMS_GRADIENT_H

#include "equation/terms/flow.h"

typedef struct {
  PetscInt      first;
  PointBatch    points;
  const double *from[AXES][2]; /* the derivative from each end; NULL if it is not wanted */
} GradientBatch;

/* Sets the term's share of u_t at the batch's points. The batches come in order. */
typedef PetscErrorCode GradientFn(const GradientBatch *batch, double rate[], void *ctx);

typedef struct {
  bool        wants[AXES][2];
  GradientFn *function;
  void       *ctx;
} GradientTerm;

/* Evaluates the term everywhere, into rate, which serves as work space too. If rate has no values
   they are thrown away, and the last axis is swept twice to make do without it. Collective. */
PetscErrorCode EvaluateGradientTerm(Molt molt, const Field *field, const GradientTerm *term, View u,
                                    View rate);

/* A place for the rate: the sum itself, unless it has started. AddRate() then counts it in. */
PetscErrorCode PlaceForRate(Molt molt, const Sum *sum, View *rate);
void           AddRate(View rate, Sum *sum);

#endif
