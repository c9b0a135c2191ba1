/* A MatShell that is given only its product, and finds its transpose, diagonal and norms by probing
   that. Nothing is probed until one of them is asked for. */
#ifndef MOLT_OPERATOR_PROBED_H
#define MOLT_OPERATOR_PROBED_H

#include "operator/block.h"

/* Each finds its context with MatShellGetContext(). All are collective. */
typedef struct {
  ProductFn *multiply;
  /* Whether the product may have changed since this was last asked; the same on every rank. */
  PetscErrorCode (*hasChanged)(Mat A, bool *changed);
  /* Only for a product that acts alike on every line and field: the lines' axis. It must stay valid
     until hasChanged() is next true. */
  PetscErrorCode (*getAxis)(Mat A, const Axis **axis);
  PetscErrorCode (*destroy)(Mat A);
} ProbedOperations;

/* Creates a square Mat for a DMDA's global vectors. It refuses MatDuplicate(). Collective. */
PetscErrorCode ProbedShellCreate(DM da, ProbedOperations operations, void *ctx, Mat *A);

#endif
