/* The flags that change what a measurement runs. */
#ifndef SETTINGS_H
#define SETTINGS_H

#include "equations.h"
#include "options.h"

#define SETTINGS_HELP                                                                              \
  "In place of a measurement's own cases:\n"                                                       \
  "  -n N               points per axis\n"                                                         \
  "  -k 1..6            Molt's number of levels; short for -molt_order\n"                          \
  "  -molt_*, -ts_*     options for Molt's side\n"                                                 \
  " Where no error is measured:\n"                                                                 \
  "  -dim 1..3\n"                                                                                  \
  "  -equation NAME     heat, advection, weno_advection, wave, porous, burgers or hamiltonian\n"   \
  "  -alpha_h NU        alpha times the mean spacing\n"                                            \
  "  -shell             dxx and dx time one MatShell per axis, not the TS right-hand side\n"       \
  " For the time to reach an error:\n"                                                             \
  "  -error E           the error to reach\n"                                                      \
  "  -each              a line for every method of each side, not only the fastest\n"              \
  "  -steps S           no search: Molt and the peer's first method take S steps\n"                \
  "  -peer_*            options for the peer, such as -peer_ts_rosw_type ra34pw2\n"                \
  "Timing:\n"                                                                                      \
  "  -repeats R         samples behind each median (default 7, and 5 for whole solves)\n"          \
  "  -clock wall|cpu    cpu is steadier on a busy machine\n"

/* A zero leaves the choice to the measurement. */
typedef struct {
  PetscInt  n, dim, k, steps;
  PetscReal alphaH, error;
  PetscBool hasEquation;
  Equation  equation;
  Options   molt, peer;
  PetscBool shell, each;
  PetscBool quick; /* leave out the slow cases */
} Settings;

/* The setting if it was given, and otherwise the measurement's choice. */
#define GivenOr(setting, choice) ((setting) ? (setting) : (choice))

/* Flags that only some measurements use. One that is given and left unread is an error. */
enum {
  READS_WORKLOAD = 1, /* -dim, -equation and -alpha_h */
  READS_SHELL = 2,
  READS_STEPS = 4,
  READS_CONTEST = 8 /* -error, -each and -peer_* */
};

PetscErrorCode SettingsFromFlags(unsigned groups, Settings *settings);

/* A set of equations has the bit 1 << equation for each. */
#define ONLY(equation) (1U << (equation))
#define ALL_EQUATIONS  (ONLY(EQUATIONS) - 1)

typedef PetscErrorCode EquationFn(const Settings *settings, Equation equation);

/* Calls run for the equation that -equation gives, or else for each of the usual set. */
PetscErrorCode SettingsForEquations(const Settings *settings, unsigned usual, EquationFn *run);

#endif
