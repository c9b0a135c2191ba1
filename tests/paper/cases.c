#include "cases.h"

#define PI PETSC_PI

/* Defines a function of (x, y, t). */
#define FORMULA(name, value)                                                                       \
  static double name(double x, double y, double t)                                                 \
  {                                                                                                \
    (void)y;                                                                                       \
    return value;                                                                                  \
  }

FORMULA(Sine, sin(x - t))
FORMULA(Cooling, exp(-PI *PI *t) * sin(PI * x) + x)
FORMULA(Driven, exp(-PI *PI *t) * sin(PI * x) + exp(x + t))
FORMULA(DrivenSlope, (x < 0.5 ? -1 : 1) * (PI * exp(-PI * PI * t) * cos(PI * x) + exp(x + t)))
FORMULA(Standing, x - sin(PI * x) * sin(PI * t))
FORMULA(StandingRate, -PI *sin(PI *x) * cos(PI * t))
FORMULA(Travelling, cos(PI *(x + t)))
FORMULA(TravellingRate, -PI *sin(PI *(x + t)))
FORMULA(Drifting, exp(x / 2 - t / 4 - PI * PI * t) * sin(PI * x))
FORMULA(Diagonal, -cos(PI *((x + y) / 2 - t)))
FORMULA(Driven2D, exp(-PI *PI *t) * sin(PI * x) * sin(PI * y) + exp(x + y + t))

/* clang-format off */
const Case cases[] = {
  {"advect-periodic", {1, .low = -PI, .high = PI, .sides = "P"}, 2, 0, 1, Sine, NULL, NULL, {2, 1, 1.2}, 2},
  {"heat-dirichlet", {1, .sides = "D"}, 0.5, 1, 0, Cooling, NULL, NULL, {2, 1, 0.8}, 3},
  {"heat-driven", {1, .sides = "D"}, 0.5, 1, 0, Driven, NULL, NULL, {2, 1, 0.8}, 3},
  {"heat-neumann", {1, .sides = "N"}, 0.5, 1, 0, Driven, DrivenSlope, NULL, {2, 1, 0.8}, 0},
  {"wave-dirichlet", {1, .low = 0.5, .high = 1.5, .sides = "D"}, 1, 0, 0, Standing, NULL, StandingRate, {2, 1, 0.8}, 3},
  {"wave-periodic", {1, .high = 2, .sides = "P"}, 1, 0, 0, Travelling, NULL, TravellingRate, {2, 1, 0.8}, 3},
  {"convdiff", {1, .low = -0.5, .high = 0.5, .sides = "D"}, 0.5, 1, 1, Drifting, NULL, NULL, {1, 0.5, 0.4167}, 0},
  {"advect2d", {2, .low = -2, .high = 2, .sides = "DO"}, 2, 0, 1, Diagonal, NULL, NULL, {1, 0.5, 0.6}, 0},
  {"heat2d-halfcell", {2, .spacing = HALF_CELLS, .sides = "D"}, 0.5, 0.5, 0, Driven2D, NULL, NULL, {1, 0.5, 0.4}, 3},
};
/* clang-format on */
const int    caseCount = COUNT(cases);
const double cfls[3] = {0.5, 1, 2};

PetscErrorCode ReadColumn(const Case *problem, double cfl, int k, Column *column)
{
  const size_t length = strlen(problem->name);
  char         path[PETSC_MAX_PATH_LEN] = "", line[256];
  FILE        *file;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-tables", path, sizeof path, NULL));
  PetscCall(PetscFOpen(PETSC_COMM_SELF, path, "r", &file));
  column->sizes = 0;
  while (fgets(line, sizeof line, file) && column->sizes < MAX_SIZES) {
    double cell[5]; /* cfl, n, k, dt, error */
    char  *comma = line + length;

    if (strncmp(line, problem->name, length) != 0) continue;
    for (int c = 0; c < COUNT(cell); c++) cell[c] = strtod(comma + 1, &comma);
    if (cell[0] != cfl || cell[2] != k) continue;
    column->n[column->sizes] = (int)cell[1];
    column->dt[column->sizes] = cell[3];
    column->error[column->sizes++] = cell[4];
  }
  PetscCall(PetscFClose(PETSC_COMM_SELF, file));
  PetscCheck(column->sizes >= 5, PETSC_COMM_SELF, PETSC_ERR_FILE_READ, "%s is incomplete", path);
  PetscFunctionReturn(0);
}

static PetscErrorCode SetEquation(Case *problem, Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(MoltSetDiffusion(run->molt, 0, problem->q));
  for (int d = 0; d < run->layout.dim; d++)
    PetscCall(MoltSetVelocity(run->molt, 0, d, problem->speed));
  for (int side = 0; side < 2 * run->layout.dim; side++) {
    const MoltBoundaryType type = SideType(run->layout, side);

    if (type == MOLT_BC_DIRICHLET || type == MOLT_BC_NEUMANN)
      PetscCall(MoltSetBoundary(run->molt, 0, (MoltSide)side, type, CallOfPoint,
                                type == MOLT_BC_NEUMANN ? &problem->slope : &problem->solution));
  }
  PetscCall(MoltProjectFunction(run->molt, 0, 0, CallOfPoint, &problem->solution, run->u));
  if (!problem->rate) PetscFunctionReturn(0);
  PetscCall(MoltSetWave(run->molt, 0, 1, 1));
  PetscCall(MoltProjectFunction(run->molt, 1, 0, CallOfPoint, &problem->rate, run->u));
  PetscFunctionReturn(0);
}

/* The paper gives waves the alpha of diffusion. */
static PetscErrorCode UsePaperSettings(const Case *problem, int k, double dt, Run *run)
{
  const char *const integrators[] = {MOLT_TSSSPEULER, TSSSPRKS2, MOLT_TSSSPRK33};
  const double      beta = problem->beta[k - 1];

  PetscFunctionBeginUser;
  PetscCall(TSSSPSetType(run->ts, integrators[k - 1]));
  PetscCall(TSSSPSetNumStages(run->ts, 2));
  PetscCall(MoltSetOrder(run->molt, k));
  if (problem->rate) PetscCall(MoltSetAlpha(run->molt, sqrt(beta / dt)));
  else PetscCall(MoltSetBeta(run->molt, beta));
  PetscFunctionReturn(0);
}

PetscErrorCode SolveCase(const Case *problem, int k, int n, double dt, double *error)
{
  Case         copy = *problem;
  const int    steps = (int)(problem->end / dt + 1e-6);
  const double rest = problem->end - steps * dt;
  Run          run;

  PetscFunctionBeginUser;
  copy.layout.points[0] = n + (SideType(copy.layout, 0) != MOLT_BC_PERIODIC);
  copy.layout.fields = problem->rate ? 2 : 1;
  PetscCall(RunCreate(copy.layout, &run));
  PetscCall(SetEquation(&copy, &run));
  if (k) PetscCall(UsePaperSettings(problem, k, dt, &run));
  PetscCall(RunSteps(&run, dt, steps));
  if (rest > 1e-6 * dt) PetscCall(RunSteps(&run, rest, 1));
  PetscCall(RunError(&run, CallOfPoint, &copy.solution, error, NULL));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}
