/* The solutions, media and shapes that the residual form's tests share. Unless it says otherwise,
   each is smooth and has period 1 along every axis. */
#ifndef MOLT_TESTS_RESIDUAL_FORMULAS_H
#define MOLT_TESTS_RESIDUAL_FORMULAS_H

#include "problem.h"

Formula Zero, One;
Formula Ripples, MovingRipples; /* between 0.4 and 1.6, with no symmetry at any side */
Formula Slant, MovingSlant;     /* gentler, and not periodic */
Formula Medium, MediumOfU, Orthotropic, FullTensor, Capacity, Wind;
Formula Decay; /* the source -10 u, which fixes the constant that closed sides leave free */
OfValue Cubic;

/* Seeded blocks, 7 along each axis, whose values lie log-uniformly between 1 and the contrast. */
Formula       RandomMedium;
extern double mediumContrast;
extern int    mediumSeed;

/* Level sets in the unit box: an ellipse, a ball, what is outside a small disc, and a wavy
   channel along x. */
Formula Oval, Ball, Hole, Channel;

#endif
