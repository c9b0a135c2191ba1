/* The first level of D_R or D_L for data that may not be smooth. The local term is a blend of three
   cubic rules, each a combination of three of the five numbers a_(i-2) .. a_(i+2) in sweep order:

     pointwise:     a_j = v_j - v_(j-1), and the level is D v
     conservative:  a_j = v_j, and the level is D of v's running integral, at the downwind faces

   A local rule is the limit of that as alpha grows, times alpha: Jiang and Shu's WENO5 for a flux,
   and Jiang and Peng's if it is pointwise.

   A cubic's roughness S integrates its squared second and third derivatives over the cell. */
#ifndef MOLT_LINE_WENO_H
#define MOLT_LINE_WENO_H

#include "line/line.h"

enum {
  CUBICS = 3,
  CUBIC_TERMS = 3
};

typedef struct {
  double local[CUBICS][CUBIC_TERMS];
  double linear[CUBICS]; /* the blend that gives the quintic */
  double second[CUBICS][CUBIC_TERMS], third[CUBICS][CUBIC_TERMS]; /* S = second^2 + third^2 */
  double decay;
  double inverseWidth; /* conservative: the mean spacing over the point's own width */
  double filterFloor;  /* xi ignores roughness below this many epsilons */
} WenoRow;

typedef struct {
  int         step;
  bool        uniform, conservative;
  bool        selects; /* ENO: the quintic if all three are alike, otherwise the smoothest cubic */
  bool        local;   /* no kernel: the level is the whole derivative, over alpha */
  double      inverseEpsilon; /* 0 gives the quintic everywhere */
  bool        wide;           /* the kernel spans cells somewhere, and needs the wide filter */
  WenoRow    *row;            /* in sweep order, with one more row past the end */
  const Line *points;         /* if the rule is along the faces of a non-uniform line */
} WenoRule;

/* The line through the faces downwind of each of a non-uniform line's points. Allocates faces->x.
 */
PetscErrorCode FaceLineCreate(const Line *points, int step, Line *faces);

/* decay is along the faces if the rule is conservative. Only the first call allocates. */
PetscErrorCode WenoRuleSet(WenoRule *rule, const Decay *decay, PetscInt first, PetscInt rows);
PetscErrorCode WenoRuleReset(WenoRule *rule);

#endif
