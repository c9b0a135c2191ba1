/* The cell weights against numerical integration in long double, for alpha h from 1e-8 to 1e8. */
#include "check.h"
#include "line/quadrature.h"

enum {
  POINTS = 6,
  PANELS = 200
};

typedef enum {
  KERNEL,
  LOCAL,
  HAT,
  HAT_LOCAL
} Rule;

/* Lagrange polynomial j, or its derivative. */
static long double Basis(const double nodes[], int j, bool derivative, long double y)
{
  long double value = 1, slope = 0;

  for (int other = 0; other < POINTS; other++) {
    const long double gap = (long double)nodes[j] - nodes[other];

    if (other == j) continue;
    slope = (slope * (y - nodes[other]) + value) / gap;
    value *= (y - nodes[other]) / gap;
  }
  return derivative ? slope : value;
}

static long double Integrand(Rule rule, const double nodes[], int j, long double nu, long double y)
{
  const long double kernel = expl(-nu * y), norm = -expm1l(-2 * nu), far = -2 * nu * (1 - y);

  if (rule == KERNEL) return nu * kernel * Basis(nodes, j, false, y);
  if (rule == LOCAL) return -kernel * Basis(nodes, j, true, y);
  if (rule == HAT) return nu * kernel * -expm1l(far) / norm * Basis(nodes, j, false, y);
  return -kernel * (1 + expl(far)) / norm * Basis(nodes, j, true, y);
}

/* Composite four-point Gauss, as far as the kernel reaches. */
static double Integrate(Rule rule, const double nodes[], int j, double nu)
{
  const long double width = fminl(1, 45 / nu) / PANELS;
  long double       sum = 0;

  for (int panel = 0; panel < PANELS; panel++)
    for (int g = 0; g < 4; g++) {
      const long double outer = g / 2 ? 1 : -1, side = g % 2 ? 1 : -1;
      const long double x = side * sqrtl((3 + outer * 2 * sqrtl(1.2L)) / 7);

      sum += (18 - outer * sqrtl(30)) / 72 * width *
             Integrand(rule, nodes, j, nu, width * (panel + (1 + x) / 2));
    }
  return (double)sum;
}

static double RelativeError(Rule rule, const double nodes[], double nu)
{
  void (*const functions[])(int, const double[], double, double[]) = {KernelWeights, LocalWeights,
                                                                      HatWeights, HatLocalWeights};
  double weights[POINTS], error = 0, size = 0;

  functions[rule](POINTS, nodes, nu, weights);
  for (int j = 0; j < POINTS; j++) {
    const double exact = Integrate(rule, nodes, j, nu);

    error += fabs(weights[j] - exact);
    size += fabs(exact);
  }
  return error / size;
}

PetscErrorCode RunTests(void)
{
  const char *const names[] = {"kernel", "local", "hat", "local hat"};
  const double      stencils[][POINTS] = {
           {-2, -1, 0, 1, 2, 3}, {0, 1, 2, 3, 4, 5}, {-1.7, -0.4, 0, 1, 2.6, 3.1}};

  for (int rule = KERNEL; rule <= HAT_LOCAL; rule++) {
    double worst = 0;

    for (int power = -32; power <= 32; power++)
      for (int s = 0; s < COUNT(stencils); s++) {
        const double error = RelativeError((Rule)rule, stencils[s], pow(10, power / 4.0));

        if (!(error <= worst)) worst = error;
      }
    CHECK(worst < 1e-13, "%s weights: relative error %.1e", names[rule], worst);
  }
  return 0;
}
