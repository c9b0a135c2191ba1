/* A Derivative of every field, as a MatShell. */
#ifndef MOLT_OPERATOR_SHELL_H
#define MOLT_OPERATOR_SHELL_H

#include "operator/closure.h"
#include "operator/probed.h"

PetscErrorCode ShellCreate(DM da, PetscInt axis, MoltOperatorType type, Mat *A);

/* The derivative behind a Mat from MoltOperatorCreate(); any other Mat is an error. It is valid
   until the DMDA's coordinates change. Collective. */
PetscErrorCode ShellGetDerivative(Mat A, Derivative **derivative);

/* The coefficients of a u + b du/dn must not both vanish, nor feed heat in as it rises. */
PetscErrorCode CheckRobin(MPI_Comm comm, const char side[], PetscReal a, PetscReal b);

/* A Robin condition with a / b < 0 feeds a layer at its side. This bounds the rate kappa at which
   the layer falls off, or is 0. A kernel with alpha = kappa is singular. */
double RobinLayerRate(double ratio, double length);

/* The least alpha / kappa: each level then leaves a third of the layer's error. */
#define ROBIN_MARGIN 2

/* "xlo", "xhi", ... */
extern const char *const sideNames[2 * AXES];

typedef struct {
  DM          da;
  Grid       *grid;
  int         direction;
  Derivative *derivative;
  bool        fitted, fitsPlanned;
  bool        changed; /* since the entries were last probed */
  EndFit      fit[2];
  double     *given; /* the data g at one end */
} Shell;

PetscErrorCode ShellGet(Mat A, Shell **shell);

/* The same, for a call that changes the operator. */
PetscErrorCode ShellEdit(Mat A, Shell **shell);

/* The same, on the DMDA's present coordinates. Collective. */
PetscErrorCode ShellGetCurrent(Mat A, Shell **shell);

/* Checks that there is an alpha, and plans the fits for it. */
PetscErrorCode ShellPrepare(Shell *shell);

/* Sets an end's data for u, with g from shell->given if useGiven is set and zero otherwise. */
PetscErrorCode ShellCloseEnd(Shell *shell, int end, View u, bool useGiven);

#endif
