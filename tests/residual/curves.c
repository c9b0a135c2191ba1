/* The order in space in curved domains. The cuts change erratically with the grid, so the order is
   taken over a wide refinement. */
#include "formulas.h"

static const Problem problems[] = {
    {"ellipse", {2, {21}, .sides = "D"}, Slant, .a = Medium, .shape = Oval},
    {"ellipse", {2, {17}, .spacing = STRETCHED, .sides = "D"}, Slant, .a = Medium, .shape = Oval},
    {"ellipse, per-axis tensor",
     {2, {17}, .sides = "D"},
     Slant,
     .perAxis = Orthotropic,
     .shape = Oval},
    {"ellipse, full tensor", {2, {17}, .sides = "D"}, Slant, .tensor = FullTensor, .shape = Oval},
    {"ellipse, drift", {2, {17}, .sides = "D"}, Slant, .q = 1, .drift = Wind, .shape = Oval},
    {"ellipse, velocity", {2, {17}, .sides = "D"}, Slant, .q = 1, .velocity = Wind, .shape = Oval},
    {"ellipse, lap g(u) and a flux",
     {2, {17}, .sides = "D"},
     Slant,
     .potential = Cubic,
     .flux = HalfSquare,
     .shape = Oval},
    {"ellipse, Hamiltonian",
     {2, {17}, .sides = "D"},
     Slant,
     .q = 1,
     .hamiltonian = HalfSumOfSquares,
     .shape = Oval},
    {"hole", {2, {17}, .sides = "DNRF"}, Slant, .q = 1, .shape = Hole},
    {"hole", {2, {16}, .sides = "P"}, Ripples, .a = Medium, .shape = Hole},
    {"channel", {2, {16}, .sides = "PPDD"}, Ripples, .q = 1, .drift = Wind, .shape = Channel},
};

static PetscErrorCode CheckCurve(Problem problem, char curve, int refinement)
{
  problem.curve = curve;
  problem.source = Decay;
  return CheckSpaceOrder(problem, refinement, curve == 'D' ? 1.8 : 1.5);
}

/* Under a tensor, a given slope needs the gradient along the curve, which is only of first order.
 */
static const char *Conditions(int p)
{
  return p == 0 ? "DNRFU" : problems[p].perAxis || problems[p].tensor ? "DF" : "DNF";
}

PetscErrorCode RunTests(void)
{
  const Problem ball = {"ball", {3, {11}, .sides = "D"}, Slant, .q = 1, .shape = Ball};

  PetscFunctionBeginUser;
  for (int p = 0; p < COUNT(problems); p++)
    for (const char *curve = Conditions(p); *curve; curve++)
      PetscCall(CheckCurve(problems[p], *curve, 4));
  for (const char *curve = "DR"; *curve; curve++) PetscCall(CheckCurve(ball, *curve, 2));
  PetscFunctionReturn(0);
}
