/* Studies a model at one resolution or at many, and keeps the worst findings. */
#ifndef SURVEY_H
#define SURVEY_H

#include "model.h"
#include <moltstability.h>

#define SURVEY_HELP                                                                                \
  "Resolution (default: the worst of alpha h from 1e-3 to 1e3):\n"                                 \
  "  -alpha_h NU              alpha times the mean spacing\n"                                      \
  "  -ts_dt DT (or -ts_time_step DT), -molt_cfl CFL, -molt_alpha ALPHA\n"                          \
  "                           or the one step that molt-solve would take with these\n"

typedef struct {
  PetscReal alphaH, diffusivity, alphaRatio;
  PetscReal betaMax;                  /* for one beta on every term and axis, at that alpha h */
  PetscReal betaUsed, radius, growth; /* of the solver's step, which may cap alpha */
  PetscReal dt, usedAlphaH;
} Finding;

typedef struct {
  const Model *model;
  PetscReal    alphaH, dt;     /* 0 if not given */
  PetscBool    hasCFL, sweeps; /* it sweeps if no flag sets the resolution */

  int           count;
  Finding       tightest;                 /* the one with the least betaMax */
  PetscReal     betaUsed, radius, growth; /* the largest of each */
  Finding       shown;                    /* the most unstable or, if none is, the tightest */
  MoltStability study;                    /* of that one's step */
} Survey;

PetscErrorCode SurveyFromFlags(const Model *model, Survey *survey);

/* Prints a line for each finding. */
PetscErrorCode SurveyRun(Survey *survey);

PetscErrorCode SurveyDestroy(Survey *survey);

#endif
