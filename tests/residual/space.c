/* The order in space on a box, in each system of coordinates, and across an interface. */
#include "formulas.h"

static const char *const kinds[] = {"D", "N", "R", "F", "U", "P"};

/* Where two flux sides meet, mixed derivatives leave an error of h^2 log h. */
static const char *const tensorSides[] = {"D", "N", "R", "FFDD", "DDUU", "P"};

static const Problem terms[] = {
    {"a(x)", .a = Medium},
    {"per-axis tensor", .perAxis = Orthotropic},
    {"full tensor", .tensor = FullTensor},
    {"a(u)", .a = MediumOfU, .dependsOn = MOLT_DEPENDS_ON_U},
    {"lap g(u)", .potential = Cubic},
    {"drift", .q = 1, .drift = Wind},
    {"velocity", .q = 1, .velocity = Wind},
    {"flux", .q = 1, .flux = HalfSquare},
    {"Hamiltonian", .q = 1, .hamiltonian = HalfSumOfSquares},
};

static PetscErrorCode CheckOnBox(Problem problem, Layout layout, int order)
{
  problem.layout = layout;
  problem.solution = strchr(layout.sides, 'P') ? Ripples : Slant;
  problem.source = Decay;
  problem.stencilOrder = order;
  return CheckSpaceOrder(problem, order == 4 && layout.dim == 1 ? 4 : 2, order == 2 ? 1.8 : 3.7);
}

/* Every term meets every side in 1D, and in 2D all of them at once. */
static PetscErrorCode CheckTerms(Spacing spacing)
{
  PetscFunctionBeginUser;
  for (int t = 0; t < COUNT(terms); t++) {
    for (int k = 0; k < COUNT(kinds); k++)
      PetscCall(CheckOnBox(terms[t], (Layout){1, {65}, .spacing = spacing, .sides = kinds[k]}, 2));
    PetscCall(CheckOnBox(terms[t], (Layout){2, {25}, .spacing = spacing, .sides = "DNRF"}, 2));
    PetscCall(CheckOnBox(terms[t], (Layout){2, {21}, .spacing = spacing, .sides = "PPUD"}, 2));
  }
  for (int k = 0; k < COUNT(tensorSides); k++)
    PetscCall(
        CheckOnBox(terms[2], (Layout){2, {21}, .spacing = spacing, .sides = tensorSides[k]}, 2));
  PetscCall(CheckOnBox(terms[2], (Layout){3, {9}, .spacing = spacing, .sides = "DNRFUD"}, 2));
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckFourthOrder(Spacing spacing)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < COUNT(kinds); k++) {
    PetscCall(CheckOnBox(terms[0], (Layout){1, {65}, .spacing = spacing, .sides = kinds[k]}, 4));
    PetscCall(CheckOnBox(terms[0], (Layout){2, {25}, .spacing = spacing, .sides = kinds[k]}, 4));
  }
  for (int t = 1; t < 7; t++)
    PetscCall(CheckOnBox(
        terms[t], (Layout){2, {terms[t].potential ? 41 : 25}, .spacing = spacing, .sides = "DNRF"},
        4));
  PetscFunctionReturn(0);
}

/* A capacity shows only while the solution moves. */
static PetscErrorCode CheckCapacity(Spacing spacing, int order)
{
  Problem problem = {.solution = MovingRipples,
                     .a = Medium,
                     .capacity = Capacity,
                     .dependsOn = MOLT_DEPENDS_ON_T,
                     .stencilOrder = order};
  double  error[2];
  Run     run;

  PetscFunctionBeginUser;
  for (int fine = 0; fine < 2; fine++) {
    problem.layout = (Layout){1, {fine ? 64 : 32}, .spacing = spacing, .sides = "P"};
    PetscCall(ProblemCreate(&problem, &run));
    PetscCall(RunSteps(&run, 2e-4, 100));
    PetscCall(ErrorFrom(&run, MovingRipples, &error[fine]));
    PetscCall(RunDestroy(&run));
  }
  CHECK(log2(error[0] / error[1]) > 0.9 * order, "capacity, stencil %d: order %.2f, error %.1e",
        order, log2(error[0] / error[1]), error[1]);
  PetscFunctionReturn(0);
}

/* Even in r. */
static double Radial(At at)
{
  return 1 + 0.5 * cos(2 * at.x[0]) * cos(at.x[1] + 0.4);
}

static double RadialMedium(At at)
{
  return 1 + at.x[0] * at.x[0] + at.x[1] / 2;
}

static double RadialWind(At at)
{
  return at.i ? -1 : 2 * at.x[0];
}

/* The polar grids are 2 pi long on both axes. */
static At Unrolled(At at)
{
  const double r = at.x[0] / (2 * PETSC_PI);

  return (At){{r * cos(at.x[1]), r * sin(at.x[1]), at.x[2] / (2 * PETSC_PI)}, .t = at.t};
}

static double PolarSlant(At at)
{
  return Slant(Unrolled(at));
}

static double PolarMedium(At at)
{
  return 2 + Unrolled(at).x[0] - Unrolled(at).x[1] / 2;
}

/* A uniform flow, straight across the pole. */
static double PolarWind(At at)
{
  return 0.3 * (at.i ? -sin(at.x[1]) : cos(at.x[1]));
}

static PetscErrorCode CheckCoordinates(Spacing spacing, const char sides[], const char polarSides[])
{
  const double turn = 2 * PETSC_PI;
  Problem      p = {.solution = Radial, .a = RadialMedium, .drift = RadialWind, .source = Decay};

  PetscFunctionBeginUser;
  for (int hollow = 0; hollow < 2; hollow++) {
    p.layout = (Layout){1, {33}, .low = 0.5 * hollow, .high = 1.5, .spacing = spacing, sides};
    p.name = hollow ? "spherical shell" : "sphere";
    p.coordinates = MOLT_COORDINATES_SPHERICAL;
    PetscCall(CheckSpaceOrder(p, 2, 1.8));
    p.name = hollow ? "pipe" : "cylinder";
    p.coordinates = MOLT_COORDINATES_CYLINDRICAL;
    PetscCall(CheckSpaceOrder(p, 2, 1.8));
    p.layout.dim = 2;
    p.layout.points[0] = 17;
    PetscCall(CheckSpaceOrder(p, 2, 1.8));
  }
  p = (Problem){.solution = PolarSlant,
                .a = PolarMedium,
                .source = Decay,
                .coordinates = MOLT_COORDINATES_POLAR};
  for (int c = 0; c < 3; c++) {
    p.layout =
        (Layout){2, {17, c ? 32 : 64}, .low = c == 0, .high = (c == 0) + turn, spacing, polarSides};
    p.name = c == 0 ? "annulus" : c == 1 ? "disc with its pole" : "drift across the pole";
    p.drift = c == 1 ? NULL : PolarWind;
    PetscCall(CheckSpaceOrder(p, 2, 1.8));
  }
  PetscFunctionReturn(0);
}

static double interface, secondLayer;

static double Layers(At at)
{
  return at.x[0] < interface ? 1 : secondLayer;
}

/* A unit flux, to u = 0 at x = 1. */
static double SlabProfile(At at)
{
  return fmax(interface - at.x[0], 0) + (1 - fmax(at.x[0], interface)) / secondLayer;
}

static PetscErrorCode CheckSlab(int dim, Spacing spacing, double contrast)
{
  const double places[] = {0.5, 0.5 + 1e-7, 0.51, 0.53125, 1 / 3.0, 0.0123, 0.995};
  double       worst = 0, error;

  PetscFunctionBeginUser;
  secondLayer = contrast;
  for (int i = 0; i < COUNT(places); i++) {
    Problem problem = {.layout = {dim, {17, 6}, .spacing = spacing, .sides = "FDNN"},
                       .initial = Zero,
                       .a = Layers};
    Run     run;

    interface = places[i];
    PetscCall(ProblemCreate(&problem, &run));
    PetscCall(MoltSetBoundaryConstant(run.molt, 0, MOLT_SIDE_XLO, MOLT_BC_FLUX, 1));
    PetscCall(RunSteps(&run, 1e6, 8));
    PetscCall(ErrorFrom(&run, SlabProfile, &error));
    error /= SlabProfile((At){.t = 0});
    if (!(error <= worst)) worst = error;
    PetscCall(RunDestroy(&run));
  }
  CHECK(worst < 1e-8, "two layers of contrast %g in %dD, wherever they meet: error %.1e", contrast,
        dim, worst);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (Spacing spacing = UNIFORM; spacing <= STRETCHED; spacing++) {
    PetscCall(CheckSlab(1, spacing, 1e3));
    PetscCall(CheckSlab(1, spacing, 1.1));
    PetscCall(CheckSlab(2, spacing, 1e-3));
    PetscCall(CheckTerms(spacing));
    PetscCall(CheckCapacity(spacing, 2));
    PetscCall(CheckCoordinates(spacing, "DDNR", "DDPP"));
    PetscCall(CheckCoordinates(spacing, "RFFD", "RFPP"));
    PetscCall(CheckFourthOrder(spacing));
    PetscCall(CheckCapacity(spacing, 4));
  }
  PetscFunctionReturn(0);
}
