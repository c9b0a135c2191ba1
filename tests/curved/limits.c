/* The errors that docs/curved.md gives for features smaller than the fits. */
#include "functions.h"
#include "published.h"

static const char   page[] = "docs/curved.md";
static const double outerSquared = 0.9, halfWall = 0.04;
static double       hole;

static double Ring(double x, double y, double t)
{
  (void)t;
  return fmax(x * x + y * y - outerSquared, hole * hole - x * x - y * y);
}

static double Steady(double x, double y, double t)
{
  return Ring(x, y, t) > 0 ? 0
                           : log((x * x + y * y) / outerSquared) / log(hole * hole / outerSquared);
}

static double HotInside(double x, double y, double t)
{
  (void)t;
  return x * x + y * y < 0.5;
}

static double Rooms(double x, double y, double t)
{
  (void)y, (void)t;
  return halfWall - fabs(x);
}

static double InOneRoom(double x, double y, double t)
{
  const double width = 1 - halfWall;

  return (x > halfWall) * sin(PETSC_PI * (x - halfWall) / width) * sin(PETSC_PI * y) *
         cos(PETSC_PI * hypot(1, 1 / width) * t);
}

static PetscErrorCode HoleError(double dt, double *error)
{
  OfPoint *shape = Ring, *solution = Steady, *data = HotInside;
  Run      run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){2, {129}, .low = -1, .high = 1}, &run));
  PetscCall(MoltSetDiffusion(run.molt, 0, 1));
  PetscCall(MoltSetGeometry(run.molt, CallOfPoint, &shape));
  PetscCall(MoltSetGeometryBoundary(run.molt, 0, CallOfPoint, &data));
  PetscCall(MoltProjectFunction(run.molt, 0, 0, CallOfPoint, &solution, run.u));
  PetscCall(RunUntil(&run, dt, 0.5));
  PetscCall(RunError(&run, CallOfPoint, &solution, error, NULL));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static PetscErrorCode WallError(int cells, double *error)
{
  OfPoint *shape = Rooms, *solution = InOneRoom;
  Run      run;

  PetscFunctionBeginUser;
  PetscCall(RunCreate((Layout){2, {cells + 1}, .fields = 2, .low = -1, .high = 1}, &run));
  PetscCall(MoltSetWave(run.molt, 0, 1, 1));
  PetscCall(MoltSetGeometry(run.molt, CallOfPoint, &shape));
  PetscCall(MoltProjectFunction(run.molt, 0, 0, CallOfPoint, &solution, run.u));
  PetscCall(RunUntil(&run, 2.0 / cells, 1));
  PetscCall(RunError(&run, CallOfPoint, &solution, error, NULL));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const double holes[] = {0.4, 0.05}, steps[] = {0.1, 0.01, 0.001};
  double       error;

  PetscFunctionBeginUser;
  for (int h = 0; h < COUNT(holes); h++)
    for (int s = 0; s < COUNT(steps); s++) {
      hole = holes[h];
      PetscCall(HoleError(steps[s], &error));
      CheckPublished(AN_ERROR, error, page, s, "| | %g |", hole);
    }
  PetscCall(WallError(128, &error));
  CheckPublished(AN_ERROR, error, page, 0, "two rooms has an error of");
  PetscCall(WallError(256, &error));
  CheckPublished(AN_ERROR, error, page, 1, "two rooms has an error of");
  PetscFunctionReturn(0);
}
