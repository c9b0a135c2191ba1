/* Second-order differences for u_t = lap g(u) on the unit square, with u = 0 on its sides. */
#ifndef DIFFUSION_H
#define DIFFUSION_H

#include "trial.h"

/* g(u) = u, under an explicit TS. */
SolverFn SolveHeatExplicitly;

/* g(u) = u and g(u) = u |u|, under an implicit TS with an assembled Jacobian. */
SolverFn SolveHeatImplicitly, SolvePorousImplicitly;

/* g(u) = u, under an implicit TS whose linear solver is one cycle of multigrid.h. */
SolverFn SolveHeatWithoutMatrices;

#endif
