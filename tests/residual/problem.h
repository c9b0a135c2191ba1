/* A problem in the residual form, stated as plain formulas. Given a solution, the forcing and the
   boundary data that sustain it are worked out by differences of the formulas, to about 1e-9. */
#ifndef MOLT_TESTS_PROBLEM_H
#define MOLT_TESTS_PROBLEM_H

#include "functions.h"

/* Where a formula is wanted and, for a vector or a tensor, which component. */
typedef struct {
  double x[3], t, u;
  int    i, j;
} At;

typedef double Formula(At at);

typedef struct Problem Problem;

typedef struct {
  const Problem *problem;
  Formula       *formula;
  int            i, j;
} Binding;

/* layout.sides and curve also take F, a given flux, and U, a flux that falls with u^4.
   layout.integrator names an explicit method; without one the TS is Molt's own. */
struct Problem {
  const char *name;
  Layout      layout;
  Formula    *solution;          /* without one, the boundary data is `wall` */
  Formula    *initial, *forcing; /* the solution's by default; otherwise noise, and none */
  Formula    *a, *perAxis, *tensor, *capacity, *drift, *velocity, *source, *shape;
  OfValue    *potential, *flux;
  OfSlopes   *hamiltonian;
  double      q, wall, shift; /* of the shape */
  char        curve;
  int         dependsOn; /* besides x. T also says that the solution does */
  int         stencilOrder;
  const char *options; /* for the TS */

  MoltCoordinatesType coordinates;
  MoltStageSolverType solver;

  Binding bindings[32];
  int     bound;
};

/* Creates the run, with its initial value. The problem must outlive it. */
PetscErrorCode ProblemCreate(Problem *problem, Run *run);

/* The max-norm distance from a formula, over the domain, at the TS's time. */
PetscErrorCode ErrorFrom(Run *run, Formula *formula, double *error);
PetscErrorCode Project(Run *run, Formula *formula, Vec u);
PetscErrorCode Distance(Vec a, Vec b, double *distance);

/* Checks the order of the steady state's max-norm error, from the problem's grid to one that is
   `refinement` times finer. */
PetscErrorCode CheckSpaceOrder(Problem problem, int refinement, double least);

char        SideLetter(const Problem *problem, int side);
double      Forcing(const Problem *problem, At at);
double      BoundaryData(const Problem *problem, int side, At at);
const char *Way(const Problem *problem);

#endif
