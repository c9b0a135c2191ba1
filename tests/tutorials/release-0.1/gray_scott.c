static const char help[] =
    "Gray-Scott patterns, periodic on [0, 2.5]^2:\n"
    "  u_t = 8e-5 lap u - u v^2 + 0.024 (1 - u),    v_t = 4e-5 lap v + u v^2 - 0.084 v.\n"
    "The application keeps its DMDA, its TS and its reactions, and takes only diffusion from "
    "Molt.\n"
    "Try -ts_max_time 5000 -ts_view_solution vtk:spots.vts.\n";

#include <molt.h>

typedef struct {
  PetscScalar u, v;
} Node;

static const PetscReal side = 2.5, feed = 0.024, removal = 0.084;

/* ctx is the Molt. */
static PetscErrorCode RightHandSide(TS ts, PetscReal t, Vec state, Vec rate, void *ctx)
{
  const Node *y;
  Node       *f;
  PetscInt    values;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(state, &values));
  PetscCall(VecGetArrayRead(state, (const PetscScalar **)&y));
  PetscCall(VecGetArrayWrite(rate, (PetscScalar **)&f));
  for (PetscInt i = 0; i < values / 2; i++) {
    const PetscScalar reaction = y[i].u * y[i].v * y[i].v;

    f[i].u = feed * (1 - y[i].u) - reaction;
    f[i].v = reaction - removal * y[i].v;
  }
  PetscCall(VecRestoreArrayWrite(rate, (PetscScalar **)&f));
  PetscCall(VecRestoreArrayRead(state, (const PetscScalar **)&y));
  PetscCall(MoltAddRHS((Molt)ctx, ts, t, state, rate));
  PetscFunctionReturn(0);
}

/* A drop of v in the middle of u. */
static PetscErrorCode SetInitialState(DM da, Vec state)
{
  DMDALocalInfo info;
  Node        **y;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(da, &info));
  PetscCall(DMDAVecGetArray(da, state, &y));
  for (PetscInt j = info.ys; j < info.ys + info.ym; j++)
    for (PetscInt i = info.xs; i < info.xs + info.xm; i++) {
      const PetscReal a = (PetscReal)i / (PetscReal)info.mx - 0.5;
      const PetscReal b = (PetscReal)j / (PetscReal)info.my - 0.5;

      y[j][i].v = 0.25 * PetscExpReal(-200 * a * a - 400 * b * b);
      y[j][i].u = 1 - 2 * y[j][i].v;
    }
  PetscCall(DMDAVecRestoreArray(da, state, &y));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  DM          da;
  Molt        molt;
  TS          ts;
  Vec         state;
  PetscReal   most;
  PetscScalar total;
  PetscInt    values;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC,
                         DMDA_STENCIL_STAR, 256, 256, PETSC_DECIDE, PETSC_DECIDE, 2, 1, NULL, NULL,
                         &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, 0, side, 0, side, 0, 0));

  PetscCall(MoltCreate(da, &molt));
  PetscCall(MoltSetDiffusion(molt, 0, 8e-5));
  PetscCall(MoltSetDiffusion(molt, 1, 4e-5));
  PetscCall(MoltSetFromOptions(molt));

  /* Any explicit TS will do. The reactions limit its step; diffusion no longer does. */
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetDM(ts, da));
  PetscCall(TSSetRHSFunction(ts, NULL, RightHandSide, molt));
  PetscCall(TSSetType(ts, TSSSP));
  PetscCall(TSSSPSetType(ts, TSSSPRK104));
  PetscCall(TSSetTimeStep(ts, 2));
  PetscCall(TSSetMaxTime(ts, 200));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetFromOptions(ts));

  PetscCall(DMCreateGlobalVector(da, &state));
  PetscCall(SetInitialState(da, state));
  PetscCall(TSSolve(ts, state));
  PetscCall(VecStrideMax(state, 1, NULL, &most));
  PetscCall(VecStrideNorm(state, 1, NORM_1, &total));
  PetscCall(VecGetSize(state, &values));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "v_max=%.6f v_mean=%.6f\n", most,
                        2 * total / (PetscReal)values));

  PetscCall(VecDestroy(&state));
  PetscCall(TSDestroy(&ts));
  PetscCall(MoltDestroy(&molt));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return 0;
}
