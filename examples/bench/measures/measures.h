/* The measurements. Each prints one line per case. */
#ifndef MEASURES_H
#define MEASURES_H

#include "settings.h"

typedef PetscErrorCode MeasureFn(const Settings *settings);

/* operators.c */
MeasureFn MeasureDxx, MeasureDx, MeasureWeno;

#endif
