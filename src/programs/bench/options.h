/* PETSc options that the command line gives to one side of a measurement, unseen by the other. */
#ifndef OPTIONS_H
#define OPTIONS_H

#include "program.h"

enum {
  MOST_OPTIONS = 32,
  LONGEST_OPTION = 128
};

typedef struct {
  const char *typedPrefix; /* stands for the names' dash on the command line */
  PetscInt    count;
  struct {
    char        name[LONGEST_OPTION];
    const char *value; /* NULL if it has none */
  } entries[MOST_OPTIONS];
} Options;

/* Molt's are -molt_* and -ts_*. The peer's are -peer_*, less that prefix. */
PetscErrorCode OptionsForMolt(Options *options);
PetscErrorCode OptionsForPeer(Options *options);

typedef PetscErrorCode WorkFn(void *ctx);

/* Runs work with no options in sight but the defaults and, over them, the given ones. Fails if a
   given one is left unread. */
PetscErrorCode OptionsRunUnder(const char *defaults, const Options *given, WorkFn *work, void *ctx);

#endif
