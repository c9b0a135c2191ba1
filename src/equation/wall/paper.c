/* The paper's own scheme for heat or waves at a Dirichlet wall. It has the same order as Molt's up
   to the third, but another leading error, so its tables can only be reproduced this way. Data is
   read at the stages' times, and while g is smooth a wall's point evolves like any other. */
#include "equation/wall/wall.h"
#include "grid/face.h"
#include "line/polynomial.h"

enum {
  LONG_JET = 10
};

bool IsPaperSetting(Molt molt, const Field *field, const Wall *wall)
{
  const Problem  *problem = &field->problem;
  const Settings *settings = &molt->settings;
  bool            plain = IsConstant(problem) && !problem->forcing.function && !molt->mode.adds;

  for (int d = 0; d < molt->dim; d++) plain &= !HasVelocity(problem, d);
  return plain && wall->b == 0 && wall->boundary->data.function && molt->integrator.order <= 3 &&
         settings->corrections && (settings->alpha || settings->beta);
}

bool IsOnData(Molt molt, const Field *field, const Wall *wall, PetscInt line, const double point[])
{
  const double tolerance = 1e-6 * molt->step.size, change = wall->jets[wall->axis->lines + line];

  if (molt->step.number > 0 && !molt->boundaryChanged) return true;
  return fabs(point[field->index] - wall->jets[line]) <= tolerance &&
         (!IsWave(&field->problem) ||
          fabs(molt->step.dt * point[field->problem.rateField] - change) <= tolerance);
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

static PetscErrorCode SetRowsIfSmooth(Molt molt, Wall *wall, double length, double tolerance)
{
  const PetscInt lines = WallLines(wall);
  double         times[LONG_JET], weights[LONG_JET][LONG_JET];

  PetscFunctionBegin;
  for (int s = 0; s < LONG_JET; s++) times[s] = (1 - cos(PETSC_PI * s / (LONG_JET - 1))) / 2;
  for (int r = 0; r < LONG_JET; r++) DerivativeWeights(LONG_JET, times, r, weights[r]);
  for (PetscInt first = 0; first < lines; first += POINT_BATCH) {
    PointBatch batch;
    double     samples[LONG_JET][POINT_BATCH], jet[LONG_JET];

    FacePoints(molt->grid, wall->axis, wall->end, first, &batch);
    for (int s = 0; s < LONG_JET; s++)
      PetscCall(
          WallData(batch.count, molt->step.time + length * times[s], batch.x, samples[s], wall));
    for (PetscInt i = 0; i < batch.count; i++) {
      if (!(LongJet(weights, samples, i, jet) < tolerance)) continue;
      for (int row = 1; row < wall->rows.count; row++)
        for (int r = 0; r < JET && 2 * row + r < LONG_JET; r++)
          WallJets(wall, row)[r * lines + first + i] =
              jet[2 * row + r] * pow(molt->step.dt, r) / pow(length, 2 * row + r);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A window twice as long has far less round-off, where g is smooth enough for it. */
PetscErrorCode RefineWaveRows(Molt molt, const Field *field, Wall *wall)
{
  const double alpha = field->choice[SECOND][wall->direction].alpha;
  const double length = fmax(molt->step.dt, 1 / (alpha * field->problem.waveSpeed));

  PetscFunctionBegin;
  PetscCall(SetRowsIfSmooth(molt, wall, length, 100));
  PetscCall(SetRowsIfSmooth(molt, wall, 2 * length, 0.05));
  PetscFunctionReturn(PETSC_SUCCESS);
}
