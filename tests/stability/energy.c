/* The energy of u_tt = L u is the integral of u_t^2 - u L u. Unlike the norm of (u, u_t), the exact
   solution keeps it. */
#include "studies.h"

typedef struct {
  Mat  A;
  Vec  weights, atRest, rate;
  bool isFree; /* no side holds u, so its mean may move, and has no energy */
} Energy;

/* The trapezoid rule's weight along one axis, but 0 at a Dirichlet node. */
static double Width(Layout layout, const double x[], int axis, int point)
{
  const int stride = (axis > 0 ? layout.points[0] : 1) * (axis > 1 ? layout.points[1] : 1);
  const int n = layout.points[axis], i = point / stride % n;
  const int below = point + ((i + n - 1) % n - i) * stride,
            above = point + ((i + 1) % n - i) * stride;
  const MoltBoundaryType type = SideType(layout, 2 * axis + (i > 0));
  const bool             isEnd = i == 0 || i == n - 1, wraps = type == MOLT_BC_PERIODIC;

  if (isEnd && type == MOLT_BC_DIRICHLET) return 0;
  const double high = x[(i < n - 1 || wraps ? above : point) * layout.dim + axis];
  const double low = x[(i > 0 || wraps ? below : point) * layout.dim + axis];

  return (high - low + (isEnd && wraps ? layout.high - layout.low : 0)) / 2;
}

static PetscErrorCode SetWeights(const Run *run, Vec weights)
{
  const Layout  layout = run->layout;
  const double *x;
  double       *w;
  Vec           coordinates;

  PetscFunctionBeginUser;
  PetscCall(MoltGetMask(run->molt, weights));
  PetscCall(DMGetCoordinates(run->da, &coordinates));
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscCall(VecGetArray(weights, &w));
  for (int i = 0; i < 2 * layout.points[0] * layout.points[1] * layout.points[2]; i++)
    for (int d = 0; d < layout.dim; d++) w[i] *= Width(layout, x, d, i / 2);
  PetscCall(VecRestoreArray(weights, &w));
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscFunctionReturn(0);
}

static PetscErrorCode Measure(const Energy *energy, Vec state, double *kinetic, double *potential)
{
  const double *w, *y, *rate;
  double        mass = 0, volume = 0, force = 0, work = 0;
  PetscInt      size;

  PetscFunctionBeginUser;
  PetscCall(VecCopy(state, energy->atRest));
  PetscCall(VecStrideSet(energy->atRest, 1, 0));
  PetscCall(MatMult(energy->A, energy->atRest, energy->rate));
  PetscCall(VecGetLocalSize(state, &size));
  PetscCall(VecGetArrayRead(energy->weights, &w));
  PetscCall(VecGetArrayRead(state, &y));
  PetscCall(VecGetArrayRead(energy->rate, &rate));
  *kinetic = 0;
  for (PetscInt i = 0; i < size; i += 2) {
    volume += w[i];
    mass += w[i] * y[i];
    force += w[i] * rate[i + 1];
    work += w[i] * y[i] * rate[i + 1];
    *kinetic += w[i] * y[i + 1] * y[i + 1];
  }
  *potential = fabs(work - (energy->isFree ? mass / volume * force : 0));
  PetscCall(VecRestoreArrayRead(energy->rate, &rate));
  PetscCall(VecRestoreArrayRead(state, &y));
  PetscCall(VecRestoreArrayRead(energy->weights, &w));
  PetscFunctionReturn(0);
}

/* Noise on the unknowns, with as much energy in u_t as in u. */
static PetscErrorCode Start(const Energy *energy, Run *run, double *total)
{
  const double *w;
  double       *y, kinetic, potential;
  PetscInt      size;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(run->u, &size));
  PetscCall(VecGetArrayRead(energy->weights, &w));
  PetscCall(VecGetArray(run->u, &y));
  for (PetscInt i = 0; i < size; i++) y[i] = w[i] > 0 ? Noise(i) : 0;
  PetscCall(VecRestoreArray(run->u, &y));
  PetscCall(VecRestoreArrayRead(energy->weights, &w));
  PetscCall(Measure(energy, run->u, &kinetic, &potential));
  PetscCall(VecStrideScale(run->u, 1, sqrt(potential / kinetic)));
  *total = 2 * potential;
  PetscFunctionReturn(0);
}

PetscErrorCode WaveGrowth(Run *run, double *growth)
{
  Energy energy = {.isFree = run->layout.sides && !strpbrk(run->layout.sides, "DR")};
  double dt, first = 0, kinetic, potential;

  PetscFunctionBeginUser;
  PetscCall(TSGetTimeStep(run->ts, &dt));
  PetscCall(MoltCreateRHSMat(run->molt, run->ts, run->u, &energy.A));
  PetscCall(VecDuplicate(run->u, &energy.weights));
  PetscCall(VecDuplicate(run->u, &energy.atRest));
  PetscCall(VecDuplicate(run->u, &energy.rate));
  PetscCall(SetWeights(run, energy.weights));
  PetscCall(Start(&energy, run, &first));
  *growth = 1;
  for (int step = 0; step < 50 + 3 * run->layout.points[0]; step++) {
    PetscCall(RunSteps(run, dt, 1));
    PetscCall(Measure(&energy, run->u, &kinetic, &potential));
    const double now = sqrt((kinetic + potential) / first);

    *growth = isnan(now) ? INFINITY : fmax(*growth, now);
  }
  PetscCall(MatDestroy(&energy.A));
  PetscCall(VecDestroy(&energy.weights));
  PetscCall(VecDestroy(&energy.atRest));
  PetscCall(VecDestroy(&energy.rate));
  PetscFunctionReturn(0);
}
