/* Joins the pieces of a line. The recurrences are linear, so each piece is swept from zero and
   passes on one number per direction, its carry, which decays as exp(-alpha distance). That is
   exact for any alpha. Ranks sum the carries by recursive doubling, as far as they are above
   round-off. */
#ifndef MOLT_GRID_CARRY_H
#define MOLT_GRID_CARRY_H

#include "grid/tiling.h"

enum {
  MAX_ROUNDS = 31,
  BOTH_ENDS = 2
};

/* The decay over a piece, and from each of its ends outward. */
typedef struct {
  double across;
  double gap[2];    /* to the next piece on this rank */
  double toEnd[2];  /* to that end of the line */
  double spread[2]; /* at each end, D_0's response to a unit carry into the line's low end */
} Span;

typedef struct {
  const Tiling *tiling;
  Span          piece[MAX_PIECES], local;
  int           rounds;
  bool          sharesEnds; /* whether ranks need the totals at an end that is not theirs */
  double        toPartner[2][MAX_ROUNDS]; /* the decay to the rank 2^round places away */
  double        line;                     /* the decay from end to end */
  double        roundTripLoss;            /* 1 - line^2, to round-off */
  double        turns; /* w / (1 - line w); w is the decay that closes a period */

  /* By slot. out[end] leaves the piece through that end, and in[end] arrives there. */
  Row *out[2], *in[2];
  /* By line. total[end] arrives at that end from the whole line. The rank at an end may put one
     more number in shared[end], and every rank gets it, unless it decays to nothing on the way. */
  double *total[2], *shared[2];

  double *running[2], *arrived[2], *message[2], *packed;
  void   *storage;
} Carry;

PetscErrorCode CarrySetUp(Carry *carry, const Tiling *tiling);
PetscErrorCode CarryReset(Carry *carry);
void           CarrySetDecay(Carry *carry, const Decay *decay);

/* Turns out[] into in[] and total[], for carries that travel toward one end or toward BOTH_ENDS.
   Collective over the ranks that share the lines. */
PetscErrorCode CarryExchange(const Carry *carry, const Batch *batch, int toward);

static inline double *BySlot(Row *rows)
{
  return (double *)rows;
}

#endif
