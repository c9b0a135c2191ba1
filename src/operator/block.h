/* The entries of a matrix that is known only by its product. If it acts alike on every line along
   an axis, one line's block holds them all, and one product gives a column for each line. Any other
   matrix is a single block, with the whole vector as its line. */
#ifndef MOLT_OPERATOR_BLOCK_H
#define MOLT_OPERATOR_BLOCK_H

#include "grid/grid.h"

typedef PetscErrorCode ProductFn(Mat A, Vec x, Vec y);

/* The entries in this rank's rows that are above round-off. */
typedef struct {
  PetscInt  count;
  PetscInt *row;
  double   *value;
} BlockColumn;

typedef struct {
  Axis         axis;   /* with a line for each field. Its comm is borrowed, and it has no starts */
  BlockColumn *column; /* NULL until probed */
} Block;

/* Finds the block along an axis, or the whole matrix if that is NULL. Fails on every rank if it is
   too large. Collective, like all below but the reset. */
PetscErrorCode BlockProbe(Block *block, Mat A, ProductFn *multiply, const Axis *axis);
PetscErrorCode BlockReset(Block *block);

PetscErrorCode BlockMultiplyTranspose(const Block *block, Vec x, Vec y);
PetscErrorCode BlockGetDiagonal(const Block *block, Vec diagonal);

/* Of the whole matrix, whose ranks are those of comm. */
typedef struct {
  double one, infinity, frobenius;
} Norms;

PetscErrorCode BlockGetNorms(const Block *block, MPI_Comm comm, Norms *norms);

#endif
