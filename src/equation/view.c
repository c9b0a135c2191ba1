/* -molt_view */
#include "equation/wall/wall.h"
#include "operator/shell.h"

static const char *const boundaryNames[] = {"Dirichlet", "Neumann", "Robin", "outflow", "periodic"};
static const char *const closureNames[] = {"none", "from the data and the equation",
                                           "from the data and a fit to u", "from the callback"};

static PetscErrorCode ViewTerms(Molt molt, const Problem *problem, PetscViewer viewer)
{
  PetscFunctionBegin;
  if (problem->rateOf != NO_FIELD)
    PetscCall(PetscViewerASCIIPrintf(viewer, "u_t of field %d\n", (int)problem->rateOf));
  if (IsWave(problem))
    PetscCall(PetscViewerASCIIPrintf(viewer, "wave, speed %g\n", problem->waveSpeed));
  if (problem->diffusivity > 0)
    PetscCall(PetscViewerASCIIPrintf(viewer, "diffusion, q = %g\n", problem->diffusivity));
  if (problem->potential.function)
    PetscCall(PetscViewerASCIIPrintf(viewer, "nonlinear diffusion, lap g(u)\n"));
  for (int d = 0; d < molt->dim; d++) {
    if (problem->velocity[d] != 0)
      PetscCall(PetscViewerASCIIPrintf(viewer, "advection in %c, velocity %g\n", "xyz"[d],
                                       problem -> velocity[d]));
    if (problem->velocityFunction[d].function)
      PetscCall(PetscViewerASCIIPrintf(viewer, "advection in %c, %s velocity field\n", "xyz"[d],
                                       problem -> steadyVelocity ? "steady" : "unsteady"));
    if (problem->flux[d].function)
      PetscCall(PetscViewerASCIIPrintf(viewer, "flux in %c\n", "xyz"[d]));
  }
  if (problem->hamiltonian) PetscCall(PetscViewerASCIIPrintf(viewer, "Hamiltonian\n"));
  if (problem->source) PetscCall(PetscViewerASCIIPrintf(viewer, "source s(x, t, u)\n"));
  if (problem->forcing.function) PetscCall(PetscViewerASCIIPrintf(viewer, "source s(x, t)\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewBoundary(const Field *field, int side, PetscViewer viewer)
{
  const Boundary *boundary = &field->problem.boundary[side];
  const Wall     *wall = field->wall[side];
  char            robin[64] = "", data[64] = "", corrections[64] = "";

  PetscFunctionBegin;
  if (boundary->type == MOLT_BC_ROBIN)
    PetscCall(PetscSNPrintf(robin, sizeof robin, " with a = %g and b = %g", boundary->robin[0],
                            boundary->robin[1]));
  if (boundary->data.function) PetscCall(PetscStrncpy(data, ", data g(x, t)", sizeof data));
  else if (boundary->type < MOLT_BC_OUTFLOW)
    PetscCall(PetscSNPrintf(data, sizeof data, ", data %g", boundary->constant));
  if (wall && wall->rows.count)
    PetscCall(PetscSNPrintf(corrections, sizeof corrections, "; corrections: %s",
                            closureNames[wall->closure[field->second[side / 2] ? SECOND : FIRST]]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "side %s: %s%s%s%s\n", sideNames[side],
                                   boundaryNames[boundary->type], robin, data, corrections));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewField(Molt molt, const Field *field, PetscViewer viewer)
{
  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "field %d:\n", (int)field->index));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(ViewTerms(molt, &field->problem, viewer));
  for (int side = 0; side < 2 * molt->dim && field->problem.rateOf == NO_FIELD; side++)
    PetscCall(ViewBoundary(field, side, viewer));
  for (int kind = FIRST; kind < KINDS; kind++)
    for (int d = 0; d < molt->dim; d++) {
      const Choice *choice = &field->choice[kind][d];

      if (!choice->order) continue;
      PetscCall(PetscViewerASCIIPrintf(
          viewer, "%s derivative in %c: k = %d, alpha = %g, beta = %g (%s)\n",
          kind == FIRST ? "first" : "second", "xyz"[d], choice -> order, choice -> alpha,
          choice -> beta, choice -> reason));
    }
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltView(Molt molt, PetscViewer viewer)
{
  PetscBool isText;

  PetscFunctionBegin;
  CHECK_MOLT(molt);
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(MoltComm(molt), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &isText));
  PetscCheck(isText, MoltComm(molt), PETSC_ERR_SUP, "A Molt can be viewed only as text");
  PetscCall(PetscObjectPrintClassNamePrefixType((PetscObject)molt, viewer));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  if (molt->step.planned)
    PetscCall(PetscViewerASCIIPrintf(viewer, "integrator %s, of order %d; dt = %g; %s kernels\n",
                                     molt->integrator.name, molt->integrator.order, molt->step.dt,
                                     molt->grid->kernels->name));
  if (molt->levelSet.function)
    PetscCall(PetscViewerASCIIPrintf(viewer, "domain: where the level set is negative\n"));
  for (PetscInt f = 0; f < molt->dof; f++) PetscCall(ViewField(molt, &molt->fields[f], viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
