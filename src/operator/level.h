/* One level of D_R or D_L over a batch: a sweep from zero, the carries, and a finishing pass. */
#ifndef MOLT_OPERATOR_LEVEL_H
#define MOLT_OPERATOR_LEVEL_H

#include "operator/derivative.h"

enum {
  NO_ARRAY = -1
};

typedef struct {
  int  from;   /* the end that the sweep starts at */
  int  source; /* arrays; result may be source */
  int  result;
  int  sum;      /* the result is added to this array, unless it is NO_ARRAY */
  bool integral; /* the result is v - D v, not D v */
} Level;

/* For a flux, this also flattens the ghosts at an end that has a jump beside it: at either end if
   the array is the data, but only downwind for a level, which is smooth where it starts. */
PetscErrorCode LevelFillGhosts(const Derivative *derivative, const Batch *batch, int array,
                               bool isData);

/* Fills the source's ghosts and sweeps. */
PetscErrorCode LevelSweep(const Derivative *derivative, const Batch *batch, Level level);

/* On the rank with a bounded starting end, the result's values there: zeroed, to be filled before
   LevelFinish. NULL elsewhere. */
double *LevelStartValues(const Derivative *derivative, const Batch *batch, int from);

PetscErrorCode LevelFinish(const Derivative *derivative, const Batch *batch, Level level);

#endif
