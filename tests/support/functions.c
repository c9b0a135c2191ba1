#include "functions.h"

double HalfSquare(double u)
{
  return u * u / 2;
}

double HalfSumOfSquares(double p, double q)
{
  return (p * p + q * q) / 2;
}

double BuckleyLeverett(double u)
{
  return u * u / (u * u + (1 - u) * (1 - u) / 2);
}

double Flood(double x, double y, double t)
{
  double low = 1 / sqrt(3), high = 1;

  (void)y;
  if (x - 0.1025 > t * BuckleyLeverett(low) / low) return 0;
  for (int i = 0; i < 50; i++) {
    const double u = (low + high) / 2;
    const double speed = u * (1 - u) / PetscSqr(u * u + (1 - u) * (1 - u) / 2);

    *(speed * t > x - 0.1025 ? &low : &high) = u;
  }
  return low;
}

PetscErrorCode CallOfPoint(PetscInt n, PetscReal t, const PetscReal *const x[], PetscScalar value[],
                           void *ctx)
{
  for (PetscInt i = 0; i < n; i++) value[i] = (*(OfPoint **)ctx)(x[0][i], x[1][i] + x[2][i], t);
  return 0;
}

PetscErrorCode CallOfValue(PetscInt n, const PetscScalar u[], PetscScalar value[], void *ctx)
{
  for (PetscInt i = 0; i < n; i++) value[i] = (*(OfValue **)ctx)(u[i]);
  return 0;
}

PetscErrorCode CallOfSlopes(PetscInt n, PetscReal t, const PetscReal *const x[],
                            const PetscScalar *const grad[], PetscScalar value[], void *ctx)
{
  (void)t, (void)x;
  for (PetscInt i = 0; i < n; i++)
    value[i] = (*(OfSlopes **)ctx)(grad[0][i], grad[1][i] + grad[2][i]);
  return 0;
}

PetscErrorCode EquationCreate(Equation *equation, Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(RunCreate(equation->layout, run));
  Molt molt = run->molt;
  for (int d = 0; d < run->layout.dim; d++) {
    PetscCall(MoltSetVelocity(molt, 0, d, equation->speed));
    if (d < 2 && equation->velocity[d])
      PetscCall(MoltSetVelocityFunction(molt, 0, d, CallOfPoint, &equation->velocity[d]));
    if (equation->flux) PetscCall(MoltSetFlux(molt, 0, d, CallOfValue, &equation->flux));
  }
  for (int side = 0; side < 2 * run->layout.dim; side++)
    if (SideType(run->layout, side) == MOLT_BC_DIRICHLET ||
        (equation->boundary && SideType(run->layout, side) < MOLT_BC_OUTFLOW))
      PetscCall(MoltSetBoundary(molt, 0, (MoltSide)side, SideType(run->layout, side), CallOfPoint,
                                equation->boundary ? &equation->boundary : &equation->solution));
  if (equation->hamiltonian)
    PetscCall(MoltSetHamiltonian(molt, 0, CallOfSlopes, &equation->hamiltonian));
  if (equation->potential)
    PetscCall(MoltSetNonlinearDiffusion(molt, 0, CallOfValue, &equation->potential));
  if (equation->forcing) PetscCall(MoltSetForcing(molt, 0, CallOfPoint, &equation->forcing));
  PetscCall(MoltSetDiffusion(molt, 0, equation->q));
  PetscCall(MoltSetQuadrature(molt, equation->quadrature));
  PetscCall(MoltProjectFunction(molt, 0, 0, CallOfPoint, &equation->solution, run->u));
  PetscFunctionReturn(0);
}

static int StepsTo(double dt, double end)
{
  return (int)ceil(end / dt - 1e-9);
}

PetscErrorCode RunUntil(Run *run, double dt, double end)
{
  return RunSteps(run, end / StepsTo(dt, end), StepsTo(dt, end));
}

PetscErrorCode RunWatchingRange(Run *run, double dt, double end, double *least, double *most)
{
  PetscFunctionBeginUser;
  for (int step = 0; step < StepsTo(dt, end); step++) {
    double low, high;

    PetscCall(RunSteps(run, end / StepsTo(dt, end), 1));
    PetscCall(VecMin(run->u, NULL, &low));
    PetscCall(VecMax(run->u, NULL, &high));
    *least = fmin(*least, low);
    *most = fmax(*most, high);
  }
  PetscFunctionReturn(0);
}
