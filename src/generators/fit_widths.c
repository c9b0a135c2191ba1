/* Measures the table in operator/closure.c: for each kind and degree of fit, the least alpha (b -
   a) from which on the derivative's dense spectrum is stable for every k that takes that degree.

   The line is uniform, with the same fit at both ends and no drift; the table's margin is for the
   rest. Prints one line for each, beside the table's entry. It runs on one rank. */
#include "operator/closure.h"
#include <petscblaslapack.h>

enum {
  POINTS = 41, /* alpha h stays below 1 */
  WIDEST = 26, /* alpha (b - a): past every entry of the table */
  STEPS_PER_WIDTH = 2
};

/* The default step is at most this share of the periodic limit. */
static const double stepMargin = 0.9;

/* A neutral mode, such as a constant between two slopes, may seem to grow by this much. */
static const double neutral = 1e-7;

typedef struct {
  const char *name;
  int         known; /* conditions at an end */
  bool        slope;
  int         leastDegree, mostDegree;
} Kind;

static const Kind kinds[FIT_KINDS] = {
    [FIT_VALUE] = {.name = "value", .known = 1, .leastDegree = 1, .mostDegree = FIT_TERMS - 1},
    [FIT_SLOPE] =
        {.name = "slope", .known = 1, .slope = true, .leastDegree = 1, .mostDegree = FIT_TERMS - 1},
    [FIT_VALUE_AND_EQUATION] = {.name = "value_and_equation",
                                .known = 2,
                                .leastDegree = 3,
                                .mostDegree = FIT_TERMS - 1},
    [FIT_SLOPE_AND_EQUATION] = {.name = "slope_and_equation",
                                .known = 2,
                                .slope = true,
                                .leastDegree = 3,
                                .mostDegree = FIT_TERMS - 1},
    [FIT_INFLOW] = {
        .name = "inflow", .known = 1, .leastDegree = 1, .mostDegree = MAX_FIRST_LEVELS + 1}};

typedef struct {
  FitKind     kind;
  int         degree;
  Derivative *derivative;
  EndFit      fit[2];
} Trial;

static PetscErrorCode PlanFits(Trial *trial)
{
  PetscFunctionBegin;
  if (trial->kind == FIT_INFLOW)
    PetscCall(PlanFirstFitOfDegree(&trial->fit[LOW], trial->derivative, LOW, trial->degree));
  else
    for (int end = LOW; end <= HIGH; end++)
      PetscCall(PlanSecondFitOfDegree(&trial->fit[end], trial->derivative, end,
                                      kinds[trial->kind].known, 0, trial->degree));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rate of u_t = -u_x / alpha or u_t = u_xx / alpha^2, with zero data. */
static PetscErrorCode FindRate(Trial *trial, const double u[POINTS], double rate[POINTS])
{
  const double alpha = DerivativeAlpha(trial->derivative), zeros[FIT_CONDITIONS] = {0};
  const bool   first = trial->kind == FIT_INFLOW;
  const Target target = {.view = ArrayView(rate),
                         .scale = first ? -1 / alpha : 1 / (alpha * alpha)};

  PetscFunctionBegin;
  if (first) PetscCall(FitFirstEnd(&trial->fit[LOW], trial->derivative, LOW, ArrayView(u)));
  else
    for (int end = LOW; end <= HIGH; end++)
      PetscCall(FitSecondEnd(&trial->fit[end], trial->derivative, end, ArrayView(u), zeros));
  PetscCall(DerivativeApply(trial->derivative, ArrayView(u), target));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On the points whose value is not given. */
static PetscErrorCode FindSpectrum(Trial *trial, PetscBLASInt *count, double real[POINTS],
                                   double imaginary[POINTS])
{
  const int    first = !kinds[trial->kind].slope;
  const int    end = POINTS - (first && trial->kind != FIT_INFLOW);
  double       column[POINTS][POINTS], work[4 * POINTS], unused;
  PetscBLASInt stride = POINTS, room = 4 * POINTS, one = 1, info;

  PetscFunctionBegin;
  PetscCall(PlanFits(trial));
  for (int j = first; j < end; j++) {
    double spike[POINTS] = {0};

    spike[j] = 1;
    PetscCall(FindRate(trial, spike, column[j]));
  }
  *count = end - first;
  PetscCallBLAS("LAPACKgeev",
                LAPACKgeev_("N", "N", count, &column[first][first], &stride, real, imaginary,
                            &unused, &one, &unused, &one, work, &room, &info));
  PetscCheck(!info, PETSC_COMM_SELF, PETSC_ERR_LIB, "The eigenvalues did not converge");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a periodic line the real parts of the rates lie between -k and 0. This asks that all rates lie
   in the disc on that interval, widened by the step's margin. */
static PetscErrorCode IsStable(Trial *trial, bool *stable)
{
  const double radius = trial->derivative->order / stepMargin / 2;
  double       real[POINTS], imaginary[POINTS];
  PetscBLASInt count = 0;

  PetscFunctionBegin;
  PetscCall(FindSpectrum(trial, &count, real, imaginary));
  *stable = true;
  for (int i = 0; i < count; i++)
    *stable &= hypot(real[i] + radius, imaginary[i]) <= radius + neutral;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool TakesDegree(FitKind kind, int k, int degree)
{
  if (kind == FIT_INFLOW) return k <= MAX_FIRST_LEVELS && degree <= k + (k > 1);
  return degree <= 2 * k + 1;
}

/* Walks down from the widest line to the first that is unstable. */
static PetscErrorCode FindLeastWidths(Trial *trial, double *least)
{
  PetscFunctionBegin;
  *least = INFINITY;
  for (int step = WIDEST * STEPS_PER_WIDTH; step > 0; step--) {
    const double widths = (double)step / STEPS_PER_WIDTH;
    bool         stable = true;

    PetscCall(DerivativeSetAlpha(trial->derivative, widths));
    for (int k = 1; k <= MAX_LEVELS; k++) {
      if (!TakesDegree(trial->kind, k, trial->degree)) continue;
      PetscCall(DerivativeSetOrder(trial->derivative, k));
      PetscCall(IsStable(trial, &stable));
      if (!stable) PetscFunctionReturn(PETSC_SUCCESS);
    }
    *least = widths;
  }
  *least = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureKind(Grid *grid, FitKind kind)
{
  const MoltOperatorType type = kind == FIT_INFLOW ? MOLT_OPERATOR_DX_FROM_LOW : MOLT_OPERATOR_DXX;
  Trial                  trial = {.kind = kind};

  PetscFunctionBegin;
  PetscCall(DerivativeCreate(grid, 0, type, &trial.derivative));
  for (int end = LOW; end <= HIGH && kinds[kind].slope; end++)
    trial.derivative->end[end] = (End){.a = 0, .b = 1};
  for (trial.degree = kinds[kind].leastDegree; trial.degree <= kinds[kind].mostDegree;
       trial.degree++) {
    double least;

    PetscCall(FindLeastWidths(&trial, &least));
    printf("kind=%s degree=%d measured=%g table=%g\n", kinds[kind].name, trial.degree, least,
           FitLeastWidths(kind, trial.degree));
  }
  for (int end = LOW; end <= HIGH; end++) PetscCall(EndFitReset(&trial.fit[end]));
  PetscCall(DerivativeDestroy(&trial.derivative));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Grid *grid;
  DM    da;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscLogEventRegister("MoltDerivative", 0, &derivativeEvent[0]));
  derivativeEvent[1] = derivativeEvent[0];
  PetscCall(DMDACreate1d(PETSC_COMM_SELF, DM_BOUNDARY_NONE, POINTS, 1, 0, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(GridCreate(da, &grid));
  for (int kind = 0; kind < FIT_KINDS; kind++) PetscCall(MeasureKind(grid, (FitKind)kind));
  PetscCall(GridDestroy(&grid));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return 0;
}
