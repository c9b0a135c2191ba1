/* The one-sided gradients of u, a batch of points at a time, in about one field of memory. Those
   along the last axis need every layer, and are stored. The others are found one thin slab at a
   time. */
#ifndef MOLT_EQUATION_TERMS_GRADIENT_H
#define MOLT_EQUATION_TERMS_GRADIENT_H

#include "equation/terms/flow.h"

/* With p- and p+ the derivatives from the low and the high end. */
typedef struct {
  PetscInt   first;
  PointBatch points;
  double     mean[AXES][POINT_BATCH]; /* (p+ + p-) / 2 */
  double     half[AXES][POINT_BATCH]; /* (p+ - p-) / 2 */
} GradientBatch;

typedef PetscErrorCode GradientFn(const GradientBatch *batch, void *ctx);

/* Calls `use` on all local points, in order. spare, if there is one, has room for a field, and
   `use` may overwrite it at its batch's points. Without it the last axis is swept twice.
   Collective. */
PetscErrorCode VisitGradients(Molt molt, const Field *field, View u, View spare, GradientFn *use,
                              void *ctx);

/* Room for a spare field, which lasts through VisitGradients(). */
PetscErrorCode SpareForGradients(Molt molt, View *spare);

#endif
