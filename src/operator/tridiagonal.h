/* The residual form's kernel: on every line along one axis, the inverse of

     (1 + m_i) y_i + l_i (y_i - y_(i-1)) + u_i (y_i - y_(i+1)) = r_i,    l, u >= 0.

   The pivot is e_i + u_i, with e_i = 1 + m_i + l_i s_(i-1) and s = e / pivot. Nothing cancels in
   that, however large l and u are. A piece maps the s that enters it to the one that leaves by a
   Moebius map, and a sweep's carry by an affine one. So pieces are joined by composing maps, and a
   periodic line is closed at their fixed point. */
#ifndef MOLT_OPERATOR_TRIDIAGONAL_H
#define MOLT_OPERATOR_TRIDIAGONAL_H

#include "grid/tiling.h"

/* In the order that they must be set. */
typedef enum {
  LOWER,
  UPPER,
  MIDDLE,
  DIAGONALS
} Diagonal;

typedef struct {
  Tiling   tiling;
  Diagonal loading;
  Row     *diagonal[DIAGONALS]; /* of every tile */
  Row     *incoming;            /* by tile, in a batch */
  Row     *maps;                /* [rank][tile][entry], in a batch */
  void    *storage;
} Tridiagonal;

PetscErrorCode TridiagonalSetUp(Tridiagonal *solver, Grid *grid, int direction);
PetscErrorCode TridiagonalReset(Tridiagonal *solver);

/* ---- Collective over the ranks that share the lines ---- */

/* Takes l, u or m at the local points, and spoils the array. With m, it factors the matrix. At a
   bounded end, the l or u that leads out must be zero. */
PetscErrorCode TridiagonalSet(Tridiagonal *solver, Diagonal which, double values[]);

/* May work in place. */
PetscErrorCode TridiagonalSolve(Tridiagonal *solver, View r, Target y);

#endif
