/* The coefficients of one level's sweeps over a piece of a line: the points first .. first + rows
   - 1. A uniform line has one set of coefficients; any other has one per row. */
#ifndef MOLT_LINE_RULE_H
#define MOLT_LINE_RULE_H

#include "line/line.h"

enum {
  CHANGES = STENCIL - 1
};

/* D_R or D_L, in the order of the sweep:
     r_i = decay r_(i-1) + sum_j stencil[j] (v_(i-2+j) - v_(i-3+j)),   (D v)_i = r_i + incoming e_i
   On a line shorter than the kernel, the sum round a period would cancel. There r is -I v: it gains
   the term own v_i, and D v has v_i too. */
typedef struct {
  double stencil[CHANGES], own, decay;
} OneSidedRow;

typedef struct {
  int          step; /* +1 for D_R, -1 for D_L */
  bool         uniform, subtracts;
  OneSidedRow *row;
  double      *decayTo;  /* e_i, the decay from the first row to row i */
  PetscInt     liveRows; /* those in which that is above round-off */
} OneSidedRule;

/* D_0. Three neighbouring values of y = D_0 v - keep v are tied exactly to a source m, the
   stencil's sum over v, by the inverse of the Green's function, which factors into

     t_i = d_(i-1) t_(i-1) + m_i,    y_i = d_i y_(i+1) + s_i t_i,    s_i = (1 - d_i^2) / 2.

   The sweeps run on s t, so stencil and carry include s. */
typedef struct {
  double stencil[2 * GHOSTS + 1], carry, decay, scale;
} TwoSidedRow;

typedef struct {
  bool         uniform;
  double       keep;
  TwoSidedRow *row;
  double      *gather; /* e_i / s_i: what s m_i adds to the carry toward the low end */
  double      *spread; /* e_i s_i: what the carry from the low end adds to s t_i */
} TwoSidedRule;

/* The share of m_i from the cell toward i + step, as weights of points first, first + step, ... */
void HalfSource(const Decay *decay, PetscInt i, int step, PetscInt first, double weights[STENCIL]);

/* Only the first call allocates. */
PetscErrorCode OneSidedRuleSet(OneSidedRule *rule, const Decay *decay, int step, PetscInt first,
                               PetscInt rows);
PetscErrorCode TwoSidedRuleSet(TwoSidedRule *rule, const Decay *decay, PetscInt first,
                               PetscInt rows);
PetscErrorCode OneSidedRuleReset(OneSidedRule *rule);
PetscErrorCode TwoSidedRuleReset(TwoSidedRule *rule);

#endif
