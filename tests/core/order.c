/* The order in dt is at least min(k, the integrator's order), and four with the defaults. */
#include "linear.h"

typedef struct {
  const char *integrator;
  int         k, order;
  bool        advects;
} Method;

static PetscErrorCode CheckOrder(Method method, int dim, bool advection)
{
  const int    points[] = {0, 512, 192, 56};
  const bool   high = method.order == 4; /* takes longer steps, to stay above the error in h */
  const double end = advection ? 0.2 : (high ? 0.025 : 0.01) / dim;
  const int    stages = !method.integrator || !strncmp(method.integrator, "rks", 3) ? 1 : 3;
  const int    steps = stages * (advection ? 1 + dim : 3);
  Linear       problem = {{dim, {points[dim]}, .sides = "P", .integrator = method.integrator},
                          .k = {2 * PETSC_PI * I, 2 * PETSC_PI * I, -2 * PETSC_PI * I},
                          .order = method.k};
  double       error[2];

  PetscFunctionBeginUser;
  problem.q = !advection;
  for (int d = 0; d < dim && advection; d++) problem.v[d] = d == 1 ? -0.5 : 1 - 0.4 * d;
  for (int fine = 0; fine < 2; fine++)
    PetscCall(LinearError(problem, end / (steps << fine), steps << fine, &error[fine]));
  const double order = log2(error[0] / error[1]);
  CHECK(order > method.order - 0.2, "%s in %dD, %s, k = %d: order %.2f, error %.1e",
        advection ? "advection" : "heat", dim, method.integrator ? method.integrator : "rk104",
        method.k, order, error[1]);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Method methods[] = {{NULL, 0, 4, true},    {NULL, 1, 1, true},   {NULL, 2, 2, true},
                            {NULL, 3, 3, true},    {NULL, 5, 4, false},  {NULL, 6, 4, false},
                            {"euler", 0, 1, true}, {"rks2", 0, 2, true}, {"rks3", 0, 3, true},
                            {"rk33", 0, 3, true},  {"rk33", 2, 2, true}, {"4", 0, 4, true},
                            {"3bs", 0, 3, true}};

  PetscFunctionBeginUser;
  for (int dim = 1; dim <= 3; dim++)
    for (int m = 0; m < COUNT(methods); m++)
      for (int advection = 0; advection <= methods[m].advects; advection++)
        PetscCall(CheckOrder(methods[m], dim, advection));
  PetscFunctionReturn(0);
}
