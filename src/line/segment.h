/* D_0 on a segment: consecutive points of a line, between two ends that lie up to a cell beyond
   them and where the level's values are prescribed.

   As in line/rule.h, y = D_0 v - v solves a tridiagonal system, here by Gaussian elimination:

     t_i = p_i (m_i + carry t_(i-1)),    y_i = t_i + p_i decay y_(i+1).

   The pivots p hold the geometry. They are zero outside the segments, which uncouples them, so a
   tile is swept as a whole. They are negated at the GHOSTS points next to each end, whose sources m
   come from the segment's own rule, not from the line's stencil. */
#ifndef MOLT_LINE_SEGMENT_H
#define MOLT_LINE_SEGMENT_H

#include "line/rule.h"

typedef struct {
  PetscInt first, points;
  double   cut[2]; /* each end's distance from the nearest point, as a share of that cell */
} Segment;

/* p m near the ends, as weights of v at the STENCIL points from there and at the ends. */
typedef struct {
  double onPoint[2 * GHOSTS][STENCIL], onEnd[2 * GHOSTS][2];
  double onEndY[2]; /* the weight of y at an end, for the nearest point */
} SegmentRule;

/* Arrays start at the segment's first point and have a stride of LANES. The line's rule must cover
   the whole line, and subtract. */
void SegmentRuleSet(SegmentRule *rule, const Segment *segment, const Decay *decay,
                    const TwoSidedRule *lineRule, double pivots[]);

/* Sets t to p m at the points near the ends, given v there and, at the ends, v and D_0 v. */
void SegmentEndSources(const SegmentRule *rule, const Segment *segment, const double v[],
                       const double before[2], const double after[2], double t[]);

#endif
