/* Plain C functions as Molt's batched callbacks. ctx points at the function. */
#ifndef MOLT_TESTS_FUNCTIONS_H
#define MOLT_TESTS_FUNCTIONS_H

#include "run.h"

typedef double OfPoint(double x, double y, double t);
typedef double OfValue(double u);
typedef double OfSlopes(double p, double q);

MoltPointFn       CallOfPoint;
MoltStateFn       CallOfValue;
MoltHamiltonianFn CallOfSlopes;

OfValue  HalfSquare, BuckleyLeverett;
OfSlopes HalfSumOfSquares;

/* Buckley-Leverett from a step at 0.1025: a fan from 1 down to 1 / sqrt(3), and then a shock. */
OfPoint Flood;

/* An equation with every term optional. The solution gives the initial and the Dirichlet data. */
typedef struct {
  Layout    layout;
  OfPoint  *solution, *forcing, *velocity[2], *boundary; /* boundary replaces the solution */
  OfValue  *flux, *potential;                            /* the flux acts along every axis */
  OfSlopes *hamiltonian;
  double    speed, q;
  MoltQuadratureType quadrature;
} Equation;

/* The equation must outlive the run. */
PetscErrorCode EquationCreate(Equation *equation, Run *run);

/* Runs to the given time, in equal steps of at most dt. */
PetscErrorCode RunUntil(Run *run, double dt, double end);

/* The same, and widens [least, most] to hold u after every step. */
PetscErrorCode RunWatchingRange(Run *run, double dt, double end, double *least, double *most);

#endif
