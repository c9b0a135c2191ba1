/* A wall's data over the current step. */
#include "equation/terms/terms.h"
#include "equation/wall/wall.h"
#include "grid/face.h"

PetscErrorCode WallData(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar value[],
                        void *ctx)
{
  const Wall         *wall = (const Wall *)ctx;
  const PointFunction data = wall->boundary->data;

  PetscFunctionBegin;
  if (data.function) PetscCall(data.function(n, t, x, value, data.ctx));
  for (PetscInt i = 0; i < n; i++)
    value[i] = wall->dataScale * (data.function ? value[i] : wall->boundary->constant);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleAtPoints(Molt molt, const Wall *wall, PointFunction f, JetWindow window,
                                     double jets[])
{
  PetscFunctionBegin;
  for (PetscInt l = 0; l < WallLines(wall); l += POINT_BATCH) {
    PointBatch batch;

    FacePoints(molt->grid, wall->axis, wall->end, l, &batch);
    PetscCall(SampleJets(f, &batch, window, jets + l, wall->axis->lines, NULL, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool DataVaries(Molt molt, const Wall *wall)
{
  return wall->jets && !molt->mode.homogeneous;
}

static double ConstantData(Molt molt, const Wall *wall)
{
  return molt->mode.homogeneous ? 0 : wall->dataScale * wall->boundary->constant;
}

/* Sets the rates that take a pinned point from its present values to g, and for a wave to g', at
   the end of the step, beyond what the integrator makes of the jet. */
static void SetLanding(Molt molt, const Field *field, Wall *wall, PetscInt line, double target,
                       const double point[])
{
  const double   dt = molt->step.dt;
  const PetscInt lines = wall->axis->lines;
  double         value = target - point[field->index], rate = 0;

  JetShortfall(&molt->integrator, dt, wall->jets ? wall->jets + line : NULL, lines, &value,
               IsWave(&field->problem) ? &rate : NULL);
  /* Each landing leaves round-off, which at a zero wall would shrink into denormals. */
  wall->landing[line] = fabs(value) > 1e-100 * molt->step.size ? value / dt : 0;
  if (IsWave(&field->problem))
    wall->landing[lines + line] = (rate - point[field->problem.rateField]) / dt;
}

static PetscErrorCode StartVaryingData(Molt molt, const Field *field, Wall *wall,
                                       const double state[])
{
  const Integrator   *integrator = &molt->integrator;
  const Step         *step = &molt->step;
  const bool          pins = wall->b == 0, lands = pins && !wall->asInPaper;
  const PointFunction data = {WallData, wall};
  const JetWindow     window = {step->time, step->dt, step->dt,
                            lands ? StageWeights(integrator, integrator->stages) : NULL};

  PetscFunctionBegin;
  for (PetscInt first = 0; first < WallLines(wall); first += POINT_BATCH) {
    PointBatch batch;
    double     last[POINT_BATCH];
    bool       smooth[POINT_BATCH];

    FacePoints(molt->grid, wall->axis, wall->end, first, &batch);
    PetscCall(
        SampleJets(data, &batch, window, wall->jets + first, wall->axis->lines, last, smooth));
    for (PetscInt i = 0, l = first; i < batch.count && pins; i++, l++) {
      const double *point = state + (ptrdiff_t)wall->point[l] * molt->dof;

      SetLanding(molt, field, wall, l, last[i], point);
      wall->drifts[l] = wall->asInPaper && smooth[i] && last[i] != wall->jets[l] &&
                        IsOnData(molt, field, wall, l, point);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WallStartStep(Molt molt, const Field *field, Wall *wall, const double state[])
{
  PetscFunctionBegin;
  wall->asInPaper = IsPaperSetting(molt, field, wall);
  PetscCall(PetscArrayzero(wall->drifts, WallLines(wall)));
  if (molt->mode.homogeneous)
    PetscCall(PetscArrayzero(wall->landing, (1 + IsWave(&field->problem)) * WallLines(wall)));
  else if (wall->jets) PetscCall(StartVaryingData(molt, field, wall, state));
  else
    for (PetscInt l = 0; l < WallLines(wall) && wall->b == 0; l++)
      SetLanding(molt, field, wall, l, ConstantData(molt, wall),
                 state + (ptrdiff_t)wall->point[l] * molt->dof);
  WallEnterStage(molt, wall);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleExact(Molt molt, const Field *field, Wall *wall)
{
  const JetWindow window = {molt->step.time, molt->step.dt, molt->step.dt, NULL};

  PetscFunctionBegin;
  for (int kind = FIRST; kind < KINDS; kind++) {
    const Derivative   *derivative = kind == SECOND
                                         ? field->second[wall->direction]
                                         : FlowDerivative(field, wall->direction, wall->end);
    ExactDerivative     exact = {derivative, wall->end, 0, wall->boundary->derivative,
                                 wall->boundary->derivativeCtx};
    const PointFunction f = {ExactEndData, &exact};

    for (exact.term = 1; derivative && exact.term <= derivative->order; exact.term++)
      PetscCall(SampleAtPoints(molt, wall, f, window,
                               wall->exactJets[kind] + (exact.term - 1) * JET * WallLines(wall)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const Choice *NormalChoice(const Field *field, const Wall *wall)
{
  return &field->choice[field->second[wall->direction] ? SECOND : FIRST][wall->direction];
}

/* A first derivative in time has round-off enough to spare. */
static JetWindow RowsWindow(Molt molt, const Field *field, const Wall *wall)
{
  const bool      high = wall->rows.count > 2 || wall->rows.timeOrder > 1;
  const JetWindow window = {molt->step.time, molt->step.dt,
                            high ? NormalChoice(field, wall)->reach : molt->step.dt, NULL};

  return window;
}

/* Each row is the last one's derivative, in units of dt / beta. */
static void FadeDivergentRows(const Field *field, const Wall *wall)
{
  const PetscInt  lines = WallLines(wall);
  const ptrdiff_t end = WallJetsBefore(wall, wall->rows.count);
  const double    unit = 1 / NormalChoice(field, wall)->beta;

  for (PetscInt l = 0; l < lines; l++) {
    const double trust = JetConvergence(WallJets(wall, 1) + l, lines, unit);

    for (ptrdiff_t at = WallJetsBefore(wall, 2) + l; at < end; at += lines) wall->jets[at] *= trust;
  }
}

PetscErrorCode WallSampleRows(Molt molt, const Field *field, Wall *wall)
{
  const Problem      *problem = &field->problem;
  const JetWindow     window = RowsWindow(molt, field, wall);
  const PointFunction data = {WallData, wall};
  Composition         composition = {field, data};
  const PointFunction potential = {PotentialOfData, &composition};

  PetscFunctionBegin;
  if (molt->mode.homogeneous) PetscFunctionReturn(PETSC_SUCCESS);
  if (wall->closure[FIRST] == EXACT) PetscCall(SampleExact(molt, field, wall));
  if (wall->forcingJets) PetscCall(PetscArrayzero(wall->forcingJets, JET * WallLines(wall)));
  if (!wall->jets || wall->rows.count == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(WallJets(wall, 1),
                           WallJetsBefore(wall, wall->rows.count) - WallJetsBefore(wall, 1)));
  if (wall->boundary->data.function) {
    const bool resample = LooksAhead(window);

    if (resample) PetscCall(SampleAtPoints(molt, wall, data, window, wall->scratch));
    AddTimeTerms(wall, window.dt, resample ? wall->scratch : wall->jets);
    if (wall->asInPaper && IsWave(problem)) PetscCall(RefineWaveRows(molt, field, wall));
    if (molt->dim > 1)
      PetscCall(AddSpaceTerms(molt, field, wall, problem->potential.function ? potential : data,
                              false, window));
  }
  if (problem->forcing.function && !wall->rows.lumped)
    PetscCall(AddSpaceTerms(molt, field, wall, problem->forcing, true, window));
  if (LooksAhead(window) && !wall->asInPaper) FadeDivergentRows(field, wall);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void WallEnterStage(Molt molt, Wall *wall)
{
  const PetscInt lines = WallLines(wall);
  const double   constant = ConstantData(molt, wall);

  if (!DataVaries(molt, wall)) {
    for (PetscInt l = 0; l < lines; l++) wall->given[l] = constant;
    return;
  }
  EvaluateJets(molt->grid, lines, JET, WallWeights(molt, wall), wall->jets, wall->given);
  if (wall->forcingJets)
    AddJets(molt->grid, lines, JET, molt->step.lag, wall->forcingJets, wall->given);
}

/* A row's jet lacks the terms that were differentiated away, unless RefineWaveRows() made it. */
void WallStageRows(Molt molt, const Wall *wall, int count, double unit, double scaled[])
{
  const PetscInt lines = WallLines(wall);
  const int      order = wall->rows.timeOrder, lost = wall->asInPaper && order == 2 ? 0 : order;
  double         weights[JET];

  for (PetscInt l = 0; l < lines; l++) scaled[l] = wall->given[l];
  for (int r = 0; r < JET; r++) weights[r] = WallWeights(molt, wall)[r];
  for (int row = 1; row < count && lines; row++) {
    const bool varies = DataVaries(molt, wall);

    for (int r = 0; r < JET; r++) weights[r] /= unit;
    EvaluateJets(molt->grid, lines, varies ? JET - row * lost : 0, weights,
                 varies ? WallJets(wall, row) : NULL, scaled + row * lines);
  }
}
