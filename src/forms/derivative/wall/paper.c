/* The paper's own scheme for heat or waves at a Dirichlet wall. It has the same order as Molt's up
   to the third, but another leading error, so its tables can only be reproduced this way. Data is
   read at the stages' times, and while g is smooth a wall's point evolves like any other. */
#include "forms/derivative/wall/wall.h"
#include "grid/face.h"
#include "line/polynomial.h"
#include "operator/shell.h"

enum {
  LONG_JET = 10,
  HIGHEST_ORDER = 3 /* of the paper's integrators */
};

/* How large a long jet's last terms may be against its samples' range. Over the shorter window
   anything but a jump will do. The longer is better only where the polynomial has converged. */
static const double noJump = 100, converged = 0.05;

PetscErrorCode ChooseWallStepping(const Wall *wall, const Step *step)
{
  const Equation *equation = wall->box->equation;
  const Settings *settings = wall->box->settings;
  Side           *side = wall->side;
  const bool      driven = IsDirichlet(side) && side->boundary->data.function;
  const bool      asked = settings->wallStepping == MOLT_WALL_STEPPING_PAPER;
  const bool      possible = equation->traits & CONSTANT && !HasFlow(equation) &&
                        !equation->structure.forcing.function && !step->mode.adds &&
                        settings->corrections;
  const bool inSetting = settings->wallStepping == MOLT_WALL_STEPPING_DEFAULT &&
                         step->integrator->order <= HIGHEST_ORDER &&
                         (settings->alpha || settings->beta);

  PetscFunctionBegin;
  PetscCheck(!(driven && asked) || possible, equation->grid->comm, PETSC_ERR_SUP,
             "Side %s cannot step as in the paper: that needs heat or waves with no other term, "
             "and the boundary corrections",
             sideNames[2 * side->direction + side->end]);
  side->trace.atStageTimes = driven && possible && (asked || inSetting);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills in one point's terms, in the window's units. Returns the last two against the samples'
   range, which is small if the polynomial has converged. */
static double LongJet(double weights[LONG_JET][LONG_JET], double samples[LONG_JET][POINT_BATCH],
                      PetscInt i, double jet[LONG_JET])
{
  double range = 0;

  for (int r = 1; r < LONG_JET; r++) {
    jet[r] = 0;
    for (int s = 1; s < LONG_JET; s++) jet[r] += weights[r][s] * (samples[s][i] - samples[0][i]);
    range = fmax(range, fabs(samples[r][i] - samples[0][i]));
  }
  return (fabs(jet[LONG_JET - 2]) + fabs(jet[LONG_JET - 1])) / range;
}

static PetscErrorCode SetIfSmooth(const Wall *wall, const Step *step, double length,
                                  double tolerance)
{
  const PetscInt lines = wall->side->lines;
  double         times[LONG_JET], weights[LONG_JET][LONG_JET];

  PetscFunctionBegin;
  for (int s = 0; s < LONG_JET; s++) times[s] = (1 - cos(PETSC_PI * s / (LONG_JET - 1))) / 2;
  for (int r = 0; r < LONG_JET; r++) DerivativeWeights(LONG_JET, times, r, weights[r]);
  for (PetscInt first = 0; first < lines; first += POINT_BATCH) {
    PointBatch batch;
    double     samples[LONG_JET][POINT_BATCH], jet[LONG_JET];

    FacePoints(wall->box->grid, wall->side->axis, wall->side->end, first, &batch);
    for (int s = 0; s < LONG_JET; s++)
      PetscCall(EvaluateSideData(batch.count, step->time + length * times[s], batch.x, samples[s],
                                 WallData(wall).ctx));
    for (PetscInt i = 0; i < batch.count; i++) {
      if (!(LongJet(weights, samples, i, jet) < tolerance)) continue;
      for (int j = 1; j < wall->conditions.count; j++)
        for (int r = 0; r < JET && 2 * j + r < LONG_JET; r++)
          ConditionJets(wall, j)[r * lines + first + i] =
              jet[2 * j + r] * pow(step->dt, r) / pow(length, 2 * j + r);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A window twice as long has far less round-off, where g is smooth enough for it. */
PetscErrorCode RefineWaveConditions(const Wall *wall, const Step *step)
{
  const double alpha = NormalChoice(wall, SECOND)->wallAlpha;
  const double length = fmax(step->dt, 1 / (alpha * wall->box->equation->structure.waveSpeed));

  PetscFunctionBegin;
  PetscCall(SetIfSmooth(wall, step, length, noJump));
  PetscCall(SetIfSmooth(wall, step, 2 * length, converged));
  PetscFunctionReturn(PETSC_SUCCESS);
}
