/* The flags that change what a measurement runs. */
#ifndef SETTINGS_H
#define SETTINGS_H

#include "program.h"

#define SETTINGS_HELP                                                                              \
  "In place of a measurement's own cases:\n"                                                       \
  "  -n N               points per axis\n"                                                         \
  "  -dim 1..3          for the measurements of operators, memory and ranks\n"                     \
  "  -k 1..6            Molt's number of levels\n"                                                 \
  "  -alpha_h NU        alpha times the mean spacing, where no error is measured\n"                \
  "  -error E           the error to reach, for time to accuracy\n"                                \
  "  -steps S           no search: each side's first method takes S steps\n"                       \
  "  -molt_options TEXT, -peer_options TEXT   PETSc options of the one method to try\n"            \
  "  -shell             time one MatShell per axis, not the TS right-hand side\n"                  \
  "Timing:\n"                                                                                      \
  "  -repeats R         samples behind each median (default 7, and 3 for whole solves)\n"          \
  "  -clock wall|cpu    cpu is steadier on a busy machine\n"

/* A zero leaves the choice to the measurement. */
typedef struct {
  PetscInt    n, dim, k, steps;
  const char *moltOptions, *peerOptions;
  PetscReal   alphaH, error;
  PetscBool   shell;
  PetscBool   quick; /* leave out the slow cases */
} Settings;

/* The setting if it was given, and otherwise the measurement's choice. */
#define GivenOr(setting, choice) ((setting) ? (setting) : (choice))

PetscErrorCode SettingsFromFlags(Settings *settings);

#endif
