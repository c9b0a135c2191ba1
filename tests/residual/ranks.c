/* The same answer on any number of ranks as on one. */
#include "formulas.h"

static PetscErrorCode CheckSame(Problem problem, MoltStageSolverType solver,
                                const char integrator[])
{
  const bool kernels = solver == MOLT_STAGE_SOLVER_KERNELS;
  Problem    problems[2] = {problem, problem};
  Run        runs[2];
  double     difference;

  PetscFunctionBeginUser;
  for (int r = 0; r < 2; r++) {
    problems[r].layout.serial = r;
    problems[r].layout.integrator = integrator;
    problems[r].solver = solver;
    PetscCall(ProblemCreate(&problems[r], &runs[r]));
    PetscCall(RunSteps(&runs[r], 1e-3, 1));
    PetscCall(RunSteps(&runs[r], 0.05, 1));
  }
  PetscCall(CompareWithSerial(runs[0].da, runs[0].u, runs[1].u, &difference));
  CHECK(difference < (kernels ? 1e-11 : 1e-8), "%s, %s, %s: %.1e", problem.name, Way(&problems[0]),
        kernels ? "kernels" : "multigrid", difference);
  for (int r = 0; r < 2; r++) PetscCall(RunDestroy(&runs[r]));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const Problem problems[] = {
      {"a long line", {1, {3001}, .sides = "DR"}, .a = Medium, .drift = Wind, .wall = 1},
      {"a long ring", {1, {2000}, .spacing = STRETCHED, .sides = "P"}, .a = Medium},
      {"a short line", {1, {23}, .sides = "UN"}, Slant, .initial = Ripples, .potential = Cubic},
      {"a rough medium",
       {2, {23, 29}, .spacing = STRETCHED, .sides = "DNRF"},
       .a = RandomMedium,
       .capacity = Capacity},
      {"a periodic tensor", {2, {24, 22}, .sides = "P"}, .tensor = FullTensor, .drift = Wind},
      {"nonlinear terms",
       {2, {23}, .sides = "PPDU"},
       Ripples,
       .initial = One,
       .a = MediumOfU,
       .velocity = Wind,
       .flux = HalfSquare,
       .hamiltonian = HalfSumOfSquares,
       .dependsOn = MOLT_DEPENDS_ON_U},
      {"fourth order", {2, {43}, .sides = "DRPP"}, .a = Medium, .stencilOrder = 4},
      {"a disc",
       {2, {22, 24}, .high = 2 * PETSC_PI, .sides = "DDPP"},
       .q = 10,
       .coordinates = MOLT_COORDINATES_POLAR},
      {"an ellipse",
       {2, {25}, .sides = "D"},
       MovingSlant,
       .tensor = FullTensor,
       .shape = Oval,
       .dependsOn = MOLT_DEPENDS_ON_T},
      {"a channel",
       {2, {24}, .sides = "PPDD"},
       Ripples,
       .initial = One,
       .a = Medium,
       .drift = Wind,
       .shape = Channel,
       .curve = 'R'},
      {"a box", {3, {8, 7, 22}, .sides = "DNPPRF"}, .perAxis = Orthotropic},
      {"a ball",
       {3, {9, 9, 22}, .sides = "D"},
       .initial = Slant,
       .q = 1,
       .shape = Ball,
       .curve = 'N'},
  };

  PetscFunctionBeginUser;
  for (int p = 0; p < COUNT(problems); p++) {
    PetscCall(CheckSame(problems[p], MOLT_STAGE_SOLVER_KERNELS, NULL));
    PetscCall(CheckSame(problems[p], MOLT_STAGE_SOLVER_KERNELS, "rk104"));
    if (p % 3 == 0) PetscCall(CheckSame(problems[p], MOLT_STAGE_SOLVER_MULTIGRID, NULL));
  }
  PetscFunctionReturn(0);
}
