#include "equation/curved/laplacian.h"
#include "equation/curved/data.h"

/* Past these alpha h, by order, the quadrature's error outgrows the gain. */
static const double largestNu[MAX_LEVELS + 1] = {0, 1.3, 1.3, 1.3, 1, 0.9, 0.8};

/* Cut cells give waves complex frequencies. This cap and this damping keep them from growing. */
static const double largestWaveNu = 1, damping = 0.2;

/* Heat tolerates far more, though not without limit. */
static const double largestSafeHeatNu = 10;

/* The end derivatives go up to the fourth, which is what three levels can use. */
static const int defaultOrder = 3;

PetscErrorCode CutLaplacianSetUp(CutLaplacian *laplacian, const Shape *shape)
{
  const PetscInt ends = ShapeEnds(shape);

  PetscFunctionBegin;
  laplacian->shape = shape;
  for (int d = 0; d < shape->grid->dim; d++)
    PetscCall(CutDerivativeSetUp(&laplacian->derivative[d], &shape->mover[d]));
  PetscCall(PetscCalloc5(ends, &laplacian->endSite, ends, &laplacian->ends, JET * ends,
                         &laplacian->endJets, ends, &laplacian->endValues,
                         POINT_BATCH * shape->grid->dof, &laplacian->state));
  for (PetscInt e = 0; e < ends; e++) laplacian->endSite[e] = *ShapeEnd(shape, e);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CutLaplacianReset(CutLaplacian *laplacian)
{
  PetscFunctionBegin;
  for (int d = 0; d < AXES; d++) PetscCall(CutDerivativeReset(&laplacian->derivative[d]));
  PetscCall(RimFitReset(&laplacian->fit));
  PetscCall(PetscFree5(laplacian->endSite, laplacian->ends, laplacian->endJets,
                       laplacian->endValues, laplacian->state));
  PetscCall(PetscFree(laplacian->rimJets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ChooseAlphas() measures alpha h on the finest cells, but the cap must hold on the widest. */
static Preferences ShapePreferences(Molt molt, const Field *field, const Shape *shape)
{
  const int    order = molt->settings.order ? (int)molt->settings.order : defaultOrder;
  const double nu = fmin(largestNu[order], IsWave(&field->problem) ? largestWaveNu : INFINITY);
  double       evenness = 1;

  for (int d = 0; d < molt->dim; d++)
    evenness = fmin(evenness, shape->grid->axis[d].line.finestSpacing / shape->widestCell[d]);
  return (Preferences){order, evenness * nu};
}

/* An alpha or beta of the user's own is not capped. */
static PetscErrorCode WarnIfUnresolved(Molt molt, const Field *field, CutLaplacian *laplacian)
{
  const double limit = IsWave(&field->problem) ? largestWaveNu : largestSafeHeatNu;
  double       nu = 0;

  PetscFunctionBegin;
  for (int d = 0; d < molt->dim; d++)
    nu = fmax(nu, field->choice[SECOND][d].alpha * laplacian->shape->widestCell[d]);
  if (laplacian->warned || molt->mode.frozen || nu <= 1.01 * limit)
    PetscFunctionReturn(PETSC_SUCCESS);
  laplacian->warned = true;
  PetscCall(
      PetscFPrintf(MoltComm(molt), PETSC_STDERR,
                   "Molt warning: alpha h = %.3g is above %.3g, where a curved boundary can be "
                   "unstable\n",
                   nu, limit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateFit(Molt molt, const Field *field, CutLaplacian *laplacian)
{
  const bool sourced = field->problem.source || field->problem.forcing.function;
  const bool known = IsSourceKnownOnBoundary(molt, field), hasData = HasBoundaryData(molt, field);
  RimFit    *fit = &laplacian->fit;
  bool       uses[CHANNELS];
  double     radius = 0;

  PetscFunctionBegin;
  uses[NODE_U] = true;
  uses[NODE_UNKNOWN] = molt->mode.adds || !known || fit->uses[NODE_UNKNOWN];
  uses[NODE_SOURCE] = sourced || uses[NODE_UNKNOWN];
  uses[RIM_U] = hasData;
  uses[RIM_LAPLACIAN] = uses[RIM_LAPLACIAN_SQUARED] = hasData || (sourced && known);
  for (int d = 0; d < molt->dim; d++)
    radius = fmax(radius, RimFitRadius(laplacian->shape, field->choice[SECOND][d].alpha));
  if (radius == fit->radius && !memcmp(uses, fit->uses, sizeof uses))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RimFitReset(fit));
  PetscCall(RimFitSetUp(fit, laplacian->shape, radius, uses));
  PetscCall(PetscFree(laplacian->rimJets));
  PetscCall(PetscMalloc1(LAPLACIAN_POWERS * JET * fit->rims, &laplacian->rimJets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double *RimJets(const CutLaplacian *laplacian, int channel)
{
  return laplacian->rimJets + (ptrdiff_t)(channel - RIM_U) * JET * laplacian->fit.rims;
}

PetscErrorCode CutLaplacianPlan(Molt molt, Field *field, CutLaplacian *laplacian)
{
  const RimFit *fit = &laplacian->fit;

  PetscFunctionBegin;
  PetscCall(ChooseAlphas(molt, field, ShapePreferences(molt, field, laplacian->shape)));
  PetscCall(WarnIfUnresolved(molt, field, laplacian));
  for (int d = 0; d < molt->dim; d++)
    PetscCall(CutDerivativeSet(&laplacian->derivative[d], field->choice[SECOND][d].order,
                               field->choice[SECOND][d].alpha));
  if (molt->settings.corrections) PetscCall(UpdateFit(molt, field, laplacian));
  else PetscCall(RimFitReset(&laplacian->fit));
  if (molt->mode.homogeneous) PetscFunctionReturn(PETSC_SUCCESS);
  if (HasBoundaryData(molt, field))
    PetscCall(SampleBoundaryData(molt, field, ShapeEnds(laplacian->shape), laplacian->endSite,
                                 laplacian->endJets, NULL));
  if (fit->uses[RIM_U])
    PetscCall(
        SampleBoundaryData(molt, field, fit->rims, fit->rim, RimJets(laplacian, RIM_U), NULL));
  if (fit->uses[RIM_LAPLACIAN])
    PetscCall(SampleBoundaryLaplacians(molt, field, fit->rims, fit->rim,
                                       RimJets(laplacian, RIM_LAPLACIAN), laplacian->state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the values that the current stage must see on the boundary. */
static void EnterBoundaryStage(Molt molt, const Field *field, const CutLaplacian *laplacian)
{
  const RimFit  *fit = &laplacian->fit;
  const PetscInt ends = ShapeEnds(laplacian->shape);
  const int      terms = molt->mode.homogeneous ? 0 : JET;

  EvaluateJets(molt->grid, ends, HasBoundaryData(molt, field) ? terms : 0, molt->step.weights,
               laplacian->endJets, laplacian->endValues);
  for (PetscInt e = 0; e < ends; e++) laplacian->ends[e] = (EndJet){{laplacian->endValues[e]}};
  for (int channel = RIM_U; channel < CHANNELS; channel++)
    if (fit->uses[channel])
      EvaluateJets(molt->grid, fit->rims, terms, molt->step.weights, RimJets(laplacian, channel),
                   fit->channel[channel]);
}

/* The fit reads the sum as it grows: first the terms that have no values on the boundary. */
static PetscErrorCode AddAndFetchSources(Molt molt, Field *field, const RimFit *fit, PetscReal t,
                                         const double state[], Sum *sum)
{
  const double scale = 1 / LaplacianCoefficient(&field->problem);
  const bool   known = IsSourceKnownOnBoundary(molt, field);

  PetscFunctionBegin;
  if (!known) PetscCall(AddSources(molt, field, t, state, sum));
  if (fit->uses[NODE_UNKNOWN]) PetscCall(RimFitFetch(fit, NODE_UNKNOWN, SumView(sum), scale));
  if (known) PetscCall(AddSources(molt, field, t, state, sum));
  if (fit->uses[NODE_SOURCE]) PetscCall(RimFitFetch(fit, NODE_SOURCE, SumView(sum), scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rate at which w_k is taken from u_t. The usual alpha is near 1 / (c dt) or 1 / h. One that is
   much smaller gets less, or the damping would be the largest error. */
static double DampingRate(Molt molt, const Field *field, const Shape *shape, int d)
{
  const double c = field->problem.waveSpeed, alpha = field->choice[SECOND][d].alpha;

  return damping * c * alpha * fmin(1, 2 * alpha * fmax(shape->widestCell[d], c * molt->step.dt));
}

PetscErrorCode CutLaplacianAddTerms(Molt molt, Field *field, const CutLaplacian *laplacian,
                                    PetscReal t, const double state[], double rhs[], Sum *sum)
{
  const Shape *shape = laplacian->shape;
  const View   u = FieldView(molt->grid, state, field->index);

  PetscFunctionBegin;
  EnterBoundaryStage(molt, field, laplacian);
  PetscCall(AddAndFetchSources(molt, field, &laplacian->fit, t, state, sum));
  PetscCall(RimFitFetch(&laplacian->fit, NODE_U, u, 1));
  PetscCall(RimFitApply(&laplacian->fit, laplacian->ends));
  for (int d = (int)molt->dim - 1; d >= 0; d--) {
    Target damped = {{NULL, 0}, 0, true};

    if (IsWave(&field->problem)) {
      damped.view = FieldView(molt->grid, rhs, field->index);
      damped.scale = -DampingRate(molt, field, shape, d);
    }
    PetscCall(CutDerivativeApply(&laplacian->derivative[d], u, laplacian->ends + shape->firstEnd[d],
                                 SumTarget(sum, LaplacianCoefficient(&field->problem)), damped));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
