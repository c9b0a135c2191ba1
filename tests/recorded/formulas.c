#include "formulas.h"
#include <float.h>

static double Smooth(Arguments a)
{
  return 0.5 + sin(2 * a.x + 1.3 * a.y - 0.7 * a.z - 3 * a.t + 0.4);
}

static double Still(Arguments a)
{
  return 0.5 + sin(2 * a.x + 1.3 * a.y - 0.7 * a.z + 0.4);
}

static double Jump(Arguments a)
{
  return a.t > 0.0337 ? 1.5 + a.y : 0.25;
}

static double Patch(Arguments a)
{
  return fabs(a.y - 0.47) < 0.2 ? 1 + a.t : 0;
}

static double Ripple(Arguments a)
{
  return 0.6 + 0.5 * sin(2 * PETSC_PI * (a.x + a.y - a.z) + 0.3) * cos(a.t);
}

static double Block(Arguments a)
{
  return fabs(a.x - 0.41) < 0.22 && a.y < 0.63 ? 1 : 0;
}

static double Swirl(Arguments a)
{
  return cos(2 * PETSC_PI * (a.x + a.y) + 5 * a.t + 0.2);
}

static double Shear(Arguments a)
{
  return 0.3 + sin(2 * PETSC_PI * (a.x - a.y) + 0.5);
}

static double Gust(Arguments a)
{
  return 1.2 + 0.5 * sin(2 * PETSC_PI * a.x + 9 * a.t);
}

static double Burgers(Arguments a)
{
  return a.u * a.u / 2;
}

static double Buckley(Arguments a)
{
  return a.u * a.u / (a.u * a.u + 0.5 * (1 - a.u) * (1 - a.u));
}

static double Porous(Arguments a)
{
  return 0.1 * a.u * fabs(a.u);
}

static double Cubic(Arguments a)
{
  return 0.1 * a.u + 0.05 * a.u * a.u * a.u;
}

static double Quadratic(Arguments a)
{
  return (a.u * a.u + a.w * a.w) / 8;
}

static double Eikonal(Arguments a)
{
  return (1 + 0.3 * sin(2 * PETSC_PI * a.x + a.t)) * sqrt(0.01 + a.u * a.u + a.w * a.w);
}

static double Nonconvex(Arguments a)
{
  return -cos(a.u + a.w + 1);
}

static double Decay(Arguments a)
{
  return -2 * a.u;
}

static double Logistic(Arguments a)
{
  return a.u * (1 - a.u) + 0.3 * cos(a.x + a.t);
}

static double Exchange(Arguments a)
{
  return a.w - a.u * a.w + 0.2 * a.x;
}

static double Disc(Arguments a)
{
  return hypot(a.x - 0.51, a.y - 0.48) - 0.41;
}

static double Ball(Arguments a)
{
  return hypot(hypot(a.x - 0.51, a.y - 0.48), a.z - 0.5) - 0.43;
}

static double Hole(Arguments a)
{
  return 0.21 - hypot(a.x - 0.51, a.y - 0.48);
}

static double Sector(Arguments a)
{
  return hypot(a.x, a.y) - 0.83;
}

static double Interval(Arguments a)
{
  return fabs(a.x - 0.52) - 0.391;
}

PetscErrorCode FindFormula(const char name[], Formula *formula)
{
  static const struct {
    const char *name;
    double (*value)(Arguments);
  } known[] = {{"smooth", Smooth},       {"still", Still},         {"jump", Jump},
               {"patch", Patch},         {"ripple", Ripple},       {"block", Block},
               {"swirl", Swirl},         {"shear", Shear},         {"gust", Gust},
               {"burgers", Burgers},     {"buckley", Buckley},     {"porous", Porous},
               {"cubic", Cubic},         {"quadratic", Quadratic}, {"eikonal", Eikonal},
               {"nonconvex", Nonconvex}, {"decay", Decay},         {"logistic", Logistic},
               {"exchange", Exchange},   {"disc", Disc},           {"ball", Ball},
               {"hole", Hole},           {"sector", Sector},       {"interval", Interval}};

  PetscFunctionBeginUser;
  formula->value = NULL;
  for (int i = 0; i < COUNT(known); i++)
    if (!strcmp(name, known[i].name)) formula->value = known[i].value;
  PetscCheck(formula->value, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG, "No formula is named %s", name);
  PetscFunctionReturn(0);
}

/* The error depends on the value alone, so that the callback stays a true function. */
static double Evaluate(const Formula *formula, Arguments arguments)
{
  const double       value = formula->value(arguments);
  unsigned long long bits;

  memcpy(&bits, &value, sizeof bits);
  return formula->shake ? value * (1 + 2 * DBL_EPSILON * Noise(bits + formula->shake)) : value;
}

PetscErrorCode FormulaOfPoint(PetscInt n, PetscReal t, const PetscReal *const x[],
                              PetscScalar value[], void *ctx)
{
  for (PetscInt i = 0; i < n; i++)
    value[i] = Evaluate(ctx, (Arguments){x[0][i], x[1][i], x[2][i], t, 0, 0});
  return 0;
}

PetscErrorCode FormulaOfSource(PetscInt n, PetscReal t, const PetscReal *const x[],
                               const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const int fields = ((const Formula *)ctx)->fields;

  for (PetscInt i = 0; i < n; i++, u += fields)
    value[i] = Evaluate(ctx, (Arguments){x[0][i], x[1][i], x[2][i], t, u[0], u[fields - 1]});
  return 0;
}

PetscErrorCode FormulaOfState(PetscInt n, const PetscScalar u[], PetscScalar value[], void *ctx)
{
  for (PetscInt i = 0; i < n; i++) value[i] = Evaluate(ctx, (Arguments){.u = u[i]});
  return 0;
}

PetscErrorCode FormulaOfSlopes(PetscInt n, PetscReal t, const PetscReal *const x[],
                               const PetscScalar *const grad[], PetscScalar value[], void *ctx)
{
  for (PetscInt i = 0; i < n; i++)
    value[i] = Evaluate(
        ctx, (Arguments){x[0][i], x[1][i], x[2][i], t, grad[0][i], grad[1][i] + grad[2][i]});
  return 0;
}

PetscErrorCode SmoothDerivative(PetscInt order, PetscInt n, PetscReal t, const PetscReal *const x[],
                                PetscScalar value[], void *ctx)
{
  (void)ctx;
  for (PetscInt i = 0; i < n; i++) {
    const double phase = 2 * x[0][i] + 1.3 * x[1][i] - 0.7 * x[2][i] - 3 * t + 0.4;

    value[i] =
        (order ? 0 : 0.5) + pow(2, (double)order) * sin(phase + (double)order * PETSC_PI / 2);
  }
  return 0;
}
