/* What the terms with first derivatives share. Each term has a file of its own. */
#ifndef MOLT_EQUATION_TERMS_FLOW_H
#define MOLT_EQUATION_TERMS_FLOW_H

#include "equation/terms/terms.h"
#include "equation/wall/wall.h"

/* Velocities and Hamiltonians take derivatives of u; fluxes take derivatives of parts of f(u). */
enum {
  OF_VALUE,
  OF_FLUX,
  OPERANDS
};

struct Flow {
  Derivative *derivative[OPERANDS][AXES][2]; /* by the end that the flow comes from */
  double     *velocity[AXES];                /* at every point, if it is a steady function */
  bool        sampled;
  bool        lagging; /* the velocity's ranges are still those of the last stage */
  bool        settled; /* they were alike at the last two times */
  double      sampleTime;
  Range       velocityRange[AXES], fluxSpeeds[AXES];
  double      hamiltonianSpeed[AXES];
};

/* Closes one derivative at its walls, ready to be applied. range is that of the operand.
 * Collective. */
PetscErrorCode CloseUpwind(Molt molt, const Field *field, Derivative *derivative, Operand operand,
                           Range range);

/* The bound on the speed along an axis, from what each term last found. */
double FlowSpeed(const Flow *flow, int direction);

/* Chooses alpha again if those speeds have outgrown their bounds, and says so. Collective. */
PetscErrorCode KeepUpWithFlow(Molt molt, Field *field, View u, bool *raised);

/* Each Find function updates its term's speeds and adds to the walls' inflow. All are collective.
 */
PetscErrorCode FindVelocities(Molt molt, Field *field, PetscReal t);
PetscErrorCode AddVelocities(Molt molt, Field *field, PetscReal t, View u, Sum *sum);

PetscErrorCode FindFluxSpeeds(Molt molt, Field *field, View u);
PetscErrorCode AddFluxes(Molt molt, const Field *field, View u, Sum *sum);

/* Only at the start of a step, and before the others, since it plans the field for itself. It keeps
   each wall's inflow for the step in wall->hamiltonianInflow. */
PetscErrorCode FindHamiltonianSpeeds(Molt molt, Field *field, View u);
PetscErrorCode AddHamiltonian(Molt molt, Field *field, PetscReal t, View u, Sum *sum);

#endif
