/* The equations that the measurements give to Molt. Every constant is 1. */
#ifndef EQUATIONS_H
#define EQUATIONS_H

#include "program.h"

typedef enum {
  EQUATION_HEAT,               /* u_t = lap u */
  EQUATION_ADVECTION,          /* u_t + the sum of du/dx over the axes = 0 */
  EQUATION_WENO_ADVECTION,     /* the same, with WENO and the filter */
  EQUATION_WAVE,               /* u_tt = lap u */
  EQUATION_POROUS,             /* u_t = lap (u |u|) */
  EQUATION_BURGERS,            /* u_t + the sum of d(u^2 / 2)/dx over the axes = 0 */
  EQUATION_HAMILTONIAN,        /* u_t + sqrt(1 + |grad u|^2) = 0 */
  EQUATION_VARIABLE_ADVECTION, /* advection, with each component cos t (x - 1/2) */
  EQUATIONS
} Equation;

/* Ends with NULL. */
extern const char *const equationNames[];

PetscInt  EquationFields(Equation equation);
PetscBool EquationIsDiffusive(Equation equation);
PetscInt  EquationMostLevels(Equation equation);

PetscErrorCode EquationSetTerms(Equation equation, Molt molt);

#endif
