#include "survey.h"
#include "flags.h"

enum {
  DECADES = 3, /* on each side of alpha h = 1 */
  SAMPLES_PER_DECADE = 2,
  REFINEMENTS = 3
};

/* Diffusion's alpha over advection's, when both have one beta. */
static const PetscReal alphaRatios[] = {0.01, 0.1, 1, 10};

PetscErrorCode SurveyFromFlags(const Model *model, Survey *survey)
{
  PetscBool hasAlphaH, hasStep;

  PetscFunctionBeginUser;
  *survey = (Survey){.model = model};
  PetscCall(FlagReals("-alpha_h", 1, &survey->alphaH, &hasAlphaH));
  PetscCall(FlagReals("-ts_dt", 1, &survey->dt, &hasStep));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-molt_cfl", &survey->hasCFL));
  Require(!hasAlphaH || (survey->alphaH >= 1e-8 && survey->alphaH <= 1e8),
          "-alpha_h must be between 1e-8 and 1e8, not %g", survey->alphaH);
  Require(!hasStep || survey->dt > 0, "the time step -ts_dt must be positive, not %g", survey->dt);
  Require(hasAlphaH + hasStep + survey->hasCFL <= 1 && !(hasAlphaH && model->givenAlpha),
          "-alpha_h, -ts_dt and -molt_cfl each set the resolution, as -molt_alpha does: give one");
  Require(!(hasStep || survey->hasCFL || model->givenAlpha) || !model->advects ||
              !model->diffuses || model->diffusivity,
          "a given step or alpha needs -diffusion too");
  Require(model->form == MOLT_FORM_DERIVATIVE || !model->givenAlpha,
          "the residual form has no -molt_alpha: give -alpha_h or -ts_dt");
  survey->sweeps = (PetscBool) !(hasAlphaH || hasStep || survey->hasCFL || model->givenAlpha);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurveyDestroy(Survey *survey)
{
  return MoltStabilityDestroy(&survey->study);
}

static PetscBool ChoosesDiffusivity(const Model *model)
{
  return (PetscBool)(model->advects && model->diffuses && !model->diffusivity);
}

static PetscErrorCode Print(const Survey *survey, const Finding *finding)
{
  const PetscBool both = (PetscBool)(survey->model->advects && survey->model->diffuses);

  PetscFunctionBeginUser;
  if (!survey->count)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s%10s %10s %10s %10s %14s %10s\n",
                          both ? " diffusion " : "", "alpha_h", "beta_max", "dt", "beta_used",
                          "radius", "growth"));
  if (both)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s", ProgramFormat("%10.4g ", finding->diffusivity)));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n",
                        ProgramFormat("%10.4g %10.5g %10.4g %10.5g %14.10g %10.4g", finding->alphaH,
                                      finding->betaMax, finding->dt, finding->betaUsed,
                                      finding->radius, finding->growth)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsWorse(const Finding *a, const Finding *b)
{
  return (PetscBool)(fmax(a->radius, b->radius) > 1 + 1e-9 ? a->radius > b->radius
                                                           : a->betaMax < b->betaMax);
}

/* Takes over the study. */
static PetscErrorCode Record(Survey *survey, const Finding *finding, MoltStability study)
{
  PetscFunctionBeginUser;
  PetscCall(Print(survey, finding));
  if (!survey->count || finding->betaMax < survey->tightest.betaMax) survey->tightest = *finding;
  if (!survey->count || IsWorse(finding, &survey->shown)) {
    MoltStability previous = survey->study;

    survey->shown = *finding;
    survey->study = study;
    study = previous;
  }
  survey->betaUsed = fmax(survey->betaUsed, finding->betaUsed);
  survey->radius = fmax(survey->radius, finding->radius);
  survey->growth = fmax(survey->growth, finding->growth);
  survey->count++;
  PetscCall(MoltStabilityDestroy(&study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step that the model is set to take. */
static PetscErrorCode StudyStep(const Model *model, Finding *finding, MoltStability *study)
{
  Parameters parameters;

  PetscFunctionBeginUser;
  PetscCall(ModelGetParameters(model, &parameters));
  finding->alphaH = finding->usedAlphaH = parameters.alphaH;
  PetscCall(TSGetTimeStep(model->ts, &finding->dt));
  PetscCall(MoltStabilityCreate(model->molt, model->ts, NULL, study));
  PetscCall(MoltStabilityGetStep(*study, &finding->betaUsed, &finding->radius, &finding->growth));
  PetscCall(MoltStabilityGetLimit(*study, &finding->betaMax, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The default gives terms their own betas and caps alpha, which a given beta does not. */
static PetscErrorCode FindLimitOfOneBeta(const Model *model, PetscReal alphaH, Finding *finding)
{
  MoltStability study;
  Parameters    used;

  PetscFunctionBeginUser;
  PetscCall(ModelGetParameters(model, &used));
  finding->alphaH = alphaH;
  if (fabs(used.alphaH / alphaH - 1) + fabs(used.meanBeta / used.beta - 1) < 1e-9)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ModelSetBeta(model, finding->betaUsed));
  PetscCall(ModelSetResolution(model, alphaH));
  PetscCall(MoltStabilityCreate(model->molt, model->ts, NULL, &study));
  PetscCall(MoltStabilityGetLimit(study, &finding->betaMax, NULL));
  PetscCall(MoltStabilityDestroy(&study));
  PetscCall(ModelSetBeta(model, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With one beta, c alpha = q (ratio alpha)^2, and c = beta / (alpha dt). */
static PetscErrorCode ChooseDiffusivity(const Model *model, PetscReal alphaH, PetscReal ratio,
                                        PetscReal *diffusivity)
{
  Parameters flow;
  PetscReal  dt;

  PetscFunctionBeginUser;
  PetscCall(ModelGetParameters(model, &flow));
  PetscCall(TSGetTimeStep(model->ts, &dt));
  *diffusivity = flow.beta * PetscSqr(flow.spacing / ratio) / (flow.alphaH * dt * alphaH);
  PetscCall(MoltSetDiffusion(model->molt, 0, *diffusivity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StudyResolution(Survey *survey, PetscReal alphaH, PetscReal ratio)
{
  const Model  *model = survey->model;
  Finding       finding = {.diffusivity = model->diffusivity, .alphaRatio = ratio};
  MoltStability study;

  PetscFunctionBeginUser;
  if (ChoosesDiffusivity(model))
    PetscCall(ChooseDiffusivity(model, alphaH, ratio, &finding.diffusivity));
  PetscCall(ModelSetResolution(model, alphaH));
  PetscCall(StudyStep(model, &finding, &study));
  /* A sweep is about what the solver does, so it stays under the solver's cap on alpha. */
  PetscCall(FindLimitOfOneBeta(model, survey->sweeps ? finding.usedAlphaH : alphaH, &finding));
  PetscCall(Record(survey, &finding, study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StudyEachDiffusivity(Survey *survey, PetscReal alphaH)
{
  const size_t count =
      ChoosesDiffusivity(survey->model) ? PETSC_STATIC_ARRAY_LENGTH(alphaRatios) : 1;

  PetscFunctionBeginUser;
  for (size_t i = 0; i < count; i++) PetscCall(StudyResolution(survey, alphaH, alphaRatios[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Even samples of log alpha h, and then ever closer ones on both sides of the tightest. */
static PetscErrorCode Sweep(Survey *survey)
{
  const int last = DECADES * SAMPLES_PER_DECADE;

  PetscFunctionBeginUser;
  for (int i = -last; i <= last; i++)
    PetscCall(StudyEachDiffusivity(survey, pow(10, (double)i / SAMPLES_PER_DECADE)));
  for (int level = 1; level <= REFINEMENTS && survey->tightest.betaMax > 0; level++) {
    const Finding centre = survey->tightest;

    for (int side = -1; side <= 1; side += 2) {
      const PetscReal exponent = log10(centre.alphaH) + ldexp(side, -level) / SAMPLES_PER_DECADE;

      if (fabs(exponent) < DECADES)
        PetscCall(StudyResolution(survey, pow(10, exponent), centre.alphaRatio));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver turns -molt_cfl into dt as it steps. */
static PetscErrorCode LetSolverChooseStep(const Model *model)
{
  PetscReal start, end;
  Vec       zero;

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(model->da, &zero));
  PetscCall(TSSetExactFinalTime(model->ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetMaxSteps(model->ts, 1));
  PetscCall(TSSetMaxTime(model->ts, PETSC_MAX_REAL));
  PetscCall(TSGetTime(model->ts, &start));
  PetscCall(TSSolve(model->ts, zero));
  PetscCall(TSGetTime(model->ts, &end));
  PetscCall(TSSetTimeStep(model->ts, end - start));
  PetscCall(VecDestroy(&zero));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StudyGivenStep(Survey *survey)
{
  const Model  *model = survey->model;
  Finding       finding = {.diffusivity = model->diffusivity};
  MoltStability study;

  PetscFunctionBeginUser;
  if (model->givenAlpha) { /* unless a step is given too, it is the one that goes with beta */
    Parameters parameters;

    PetscCall(ModelGetParameters(model, &parameters));
    PetscCall(ModelSetResolution(model, model->givenAlpha * parameters.spacing));
    PetscCall(MoltSetAlpha(model->molt, model->givenAlpha));
  }
  if (survey->dt) PetscCall(TSSetTimeStep(model->ts, survey->dt));
  if (survey->hasCFL) PetscCall(LetSolverChooseStep(model));
  PetscCall(StudyStep(model, &finding, &study));
  PetscCall(Record(survey, &finding, study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurveyRun(Survey *survey)
{
  if (survey->sweeps) return Sweep(survey);
  return survey->alphaH ? StudyEachDiffusivity(survey, survey->alphaH) : StudyGivenStep(survey);
}
