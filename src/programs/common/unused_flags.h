/* Reports a flag that nothing has read: it is misspelt, or does not apply. */
#ifndef UNUSED_FLAGS_H
#define UNUSED_FLAGS_H

#include "arguments.h"
#include "program.h"

typedef enum {
  FLAGS_AFTER_SETUP,
  FLAGS_AFTER_RUN
} FlagsMoment;

/* Looks only at arguments: PETSC_OPTIONS and .petscrc are meant for other programs too. */
PetscErrorCode CheckUnusedFlags(const Arguments *arguments, const char *help, FlagsMoment moment);

#endif
