/* u_xx along one axis of a shape: -alpha^2 (w_1 + ... + w_k), with w_p = D_0 w_(p-1) on each
   segment. The derivatives at a segment's ends give the levels' values there. */
#ifndef MOLT_OPERATOR_CUT_H
#define MOLT_OPERATOR_CUT_H

#include "grid/bands.h"

enum {
  END_TERMS = 3
};

/* u, u_xx and u_xxxx at an end, x being the segment's axis. Higher derivatives count as zero. */
typedef struct {
  double term[END_TERMS];
} EndJet;

typedef struct {
  const BandMover *mover;
  int              order;
  Decay            decay;
  TwoSidedRule     lineRule;
  SegmentRule     *rule;   /* by segment */
  Row            **pivots; /* by band, one tile after another */
  void            *storage;
} CutDerivative;

PetscErrorCode CutDerivativeSetUp(CutDerivative *derivative, const BandMover *mover);
PetscErrorCode CutDerivativeReset(CutDerivative *derivative);

/* Costs nothing if alpha is as it was. */
PetscErrorCode CutDerivativeSet(CutDerivative *derivative, int order, double alpha);

/* Gives u_xx and, if that target has values, the last level w_k. Segment s has ends[2 s + end].
   Nodes outside the segments are not used, and their results are zero or left alone. Collective
   over the ranks that share the lines. */
PetscErrorCode CutDerivativeApply(const CutDerivative *derivative, View u, const EndJet ends[],
                                  Target uxx, Target lastLevel);

#endif
