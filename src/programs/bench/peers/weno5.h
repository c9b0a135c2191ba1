/* Jiang and Shu's fifth-order WENO differences for u_t + u_x + u_y = 0 on the periodic square. */
#ifndef WENO5_H
#define WENO5_H

#include "trial.h"

/* A stretched grid is differenced in its index, and divided by the spacing dx/di. */
SolverFn SolveAdvectionWithWeno5;

#endif
