/* Which form a problem takes. */
#include "forms/form.h"

static const char *BoundaryObstacle(const Problem *problem, const Field *field)
{
  static const char *const conditions[] = {[MOLT_BC_DIRICHLET] = NULL,
                                           [MOLT_BC_NEUMANN] = "a Neumann condition",
                                           [MOLT_BC_ROBIN] = "a Robin condition",
                                           [MOLT_BC_OUTFLOW] = "an outflow",
                                           [MOLT_BC_PERIODIC] = "a periodic side",
                                           [MOLT_BC_FLUX] = "a flux condition"};
  const bool               curved = problem->levelSet.function;

  for (int side = 0; side <= CURVED_SIDE; side++) {
    const MoltBoundaryType type = field->boundary[side].type;
    const bool             present = side == CURVED_SIDE ? curved : side < 2 * problem->dim;

    if (present && (curved || type == MOLT_BC_FLUX) && conditions[type]) return conditions[type];
  }
  return NULL;
}

static const char *Obstacle(const Problem *problem, bool isImplicit)
{
  const unsigned trait =
      problem->levelSet.function ? IN_CURVED_DERIVATIVE_FORM : IN_DERIVATIVE_FORM;

  for (const Field *field = problem->fields; field < problem->fields + problem->dof; field++) {
    const char *obstacle = TermLacking(field, trait);

    if (!obstacle) obstacle = BoundaryObstacle(problem, field);
    if (obstacle) return obstacle;
  }
  if (problem->coordinates != MOLT_COORDINATES_CARTESIAN) return "coordinates other than Cartesian";
  if (problem->settings.stencilOrder) return "a stencil order";
  if (problem->settings.stageSolver) return "a stage solver";
  return isImplicit ? "an implicit integrator" : NULL;
}

/* What neither form takes is refused by the one that the terms call for. */
const FormType *ChooseForm(const Problem *problem, bool isImplicit, const char **obstacle)
{
  bool residual = true;

  *obstacle = Obstacle(problem, isImplicit);
  for (PetscInt f = 0; f < problem->dof; f++)
    residual &= !TermLacking(&problem->fields[f], IN_RESIDUAL_FORM);
  if (problem->settings.form ? problem->settings.form == MOLT_FORM_RESIDUAL : residual && *obstacle)
    return &residualForm;
  return problem->levelSet.function ? &curvedForm : &boxForm;
}
