/* One field at one side of the box: its data, the points that the data pins, and the closures that
   give the operators their boundary derivatives. Arrays have one entry per line, on the rank that
   has the side.

   With B u = a u + b du/dn = g and L the equation's constant operator along the normal, the
   equation gives B L^j u for each j from g alone (inverse Lax-Wendroff). Those are the wall's rows.
 */
#ifndef MOLT_EQUATION_WALL_WALL_H
#define MOLT_EQUATION_WALL_WALL_H

#include "equation/equation.h"
#include "operator/closure.h"

enum {
  MAX_ROWS = FIT_CONDITIONS
};

typedef enum {
  UNCORRECTED,
  FROM_ROWS, /* the rows are the derivatives */
  FITTED,    /* a fit to u, constrained by the rows, gives them */
  EXACT      /* the user's callback gives them */
} Closure;

/* u_t, or u_tt, = sum over the axes of (q d^2/dx^2 - v d/dx) u + forcing */
typedef struct {
  int    count, timeOrder;
  double q, v[AXES];
  bool   lumped; /* velocities and sources are left out: each stage takes them from the grid */
} Rows;

typedef struct Lattice Lattice;

struct Wall {
  int             dim, direction, end;
  const Axis     *axis;
  const Boundary *boundary;
  bool            owned;
  double          a, b, dataScale; /* Dirichlet has a = 1; neither is negative */
  PetscInt       *point;

  Closure  closure[KINDS];
  Rows     rows;
  double   plannedAlpha[KINDS];
  EndFit   fit[KINDS], slopeFit, layerFit;
  Lattice *lattice;

  double *jets;        /* [row][term][line]; NULL if the data is constant and there is no forcing */
  double *forcingJets; /* [JET][line] of B s, if the stages must allow for its lag */
  double *exactJets[KINDS]; /* [term - 1][JET][line] */
  double *given;            /* g at the current stage */
  double *displaced;        /* the values that HoldPins() has overwritten */
  double *scratch;          /* [JET][line], shared by all walls */

  double *inflow; /* the speed at which the flow enters, or 0; NULL if nothing flows */
  double *gain;   /* dv/du, for a nonlinear term */
  double *hamiltonianInflow;
  bool   *pinned;
  double *landing; /* [timeOrder][line]: added to a pinned point's rate, so that it ends on g */

  bool holding;            /* between HoldPins() and ReleasePins() */
  bool hasWholeJets;       /* otherwise each row has one term fewer than the last */
  bool asInPaper, *drifts; /* see paper.c; a point that drifts is left to the equation */
};

/* ---- wall.c ---- */

PetscErrorCode WallCreate(Molt molt, Field *field, int side);
PetscErrorCode WallDestroy(Wall **handle);

/* Chooses the closures for the field's alphas, and works out the rows for the step. */
PetscErrorCode WallPlan(Molt molt, const Field *field, Wall *wall);

/* ---- data.c ---- */

/* The wall's g, scaled to go with its a and b. ctx is the Wall. */
MoltPointFn WallData;

/* Samples g for the step, which starts from the given values of all fields. */
PetscErrorCode WallStartStep(Molt molt, const Field *field, Wall *wall, const double state[]);

/* Works out the jets of rows 1 and up, and of exact derivatives. */
PetscErrorCode WallSampleRows(Molt molt, const Field *field, Wall *wall);

/* Sets wall->given for the current stage. */
void WallEnterStage(Molt molt, Wall *wall);

/* scaled[j * lines + line] = row j / unit^j at the current stage, for j < count. */
void WallStageRows(Molt molt, const Wall *wall, int count, double unit, double scaled[]);

/* ---- rows.c ---- */

/* Adds to the rows the terms that differentiate f in time alone; jets are f's at the wall's points.
 */
void AddTimeTerms(const Wall *wall, double dt, const double jets[]);

/* Adds the terms that differentiate boundary data along the wall, or the forcing in any way. */
PetscErrorCode AddSpaceTerms(Molt molt, const Field *field, Wall *wall, PointFunction f,
                             bool isForcing, JetWindow window);
PetscErrorCode LatticeDestroy(Lattice **lattice);

/* ---- paper.c ---- */

bool IsPaperSetting(Molt molt, const Field *field, const Wall *wall);

/* Whether a point, with the given values of all fields, has g and g' or has been following them. */
bool IsOnData(Molt molt, const Field *field, const Wall *wall, PetscInt line, const double point[]);

/* With alpha^2 ~ 1 / dt a wave's leading error has the sixth derivative of g, which a jet lacks.
   Where g is smooth, this takes the rows' time terms from a polynomial of degree 9. */
PetscErrorCode RefineWaveRows(Molt molt, const Field *field, Wall *wall);

/* ---- pin.c ---- */

/* Decides which points the Dirichlet data pins, from each wall's inflow. */
void UpdatePins(const Field *field);

/* Whether every pinned point has the stage's data, to within the tolerance. */
bool PinsHold(const Field *field, View u, double tolerance);

/* Gives the pinned points the stage's data in place, which spares a copy of u, until ReleasePins()
   puts back what was there. */
void HoldPins(const Field *field, View u);
void ReleasePins(const Field *field, View u);

/* Overwrites the pinned points' rates in the right-hand side of all fields. */
void SetPinnedRates(Molt molt, const Field *field, double rhs[]);

/* ---- pull.c ---- */

PetscErrorCode PlanPull(const Field *field, Wall *wall);

/* Adjusts wall->given wherever a slope at an inflow faces a value at the outflow. Entering a stage
   or planning undoes that. Collective. */
PetscErrorCode PullTowardFarWalls(Molt molt, const Field *field, View u);

/* ---- close.c: all collective over the ranks that share the lines ---- */

/* What a derivative acts on: u itself, or a function v of u whose slope at the wall is in
 * wall->gain. */
typedef struct {
  View u, v;
  bool isFunction;
} Operand;

/* Gives a first derivative its data at this wall, upwind or downwind. */
PetscErrorCode CloseFirst(Molt molt, const Field *field, Wall *wall, Derivative *derivative,
                          Operand operand);

/* Gives the second derivative its data. If the rows are lumped, others has the other terms. */
PetscErrorCode CloseSecond(Molt molt, const Field *field, Wall *wall, Operand operand, View others);

static inline PetscInt WallLines(const Wall *wall)
{
  return wall->owned ? wall->axis->lines : 0;
}

/* The weights of a jet's terms at the current stage. */
static inline const double *WallWeights(Molt molt, const Wall *wall)
{
  return wall->asInPaper ? molt->step.taylor : molt->step.weights;
}

/* How many values the jets of the rows before this one have. */
static inline ptrdiff_t WallJetsBefore(const Wall *wall, int row)
{
  return (ptrdiff_t)(row * JET - (wall->hasWholeJets ? 0 : row * (row - 1) / 2)) * WallLines(wall);
}

static inline double *WallJets(const Wall *wall, int row)
{
  return wall->jets + WallJetsBefore(wall, row);
}

#endif
