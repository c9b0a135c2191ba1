/* The setters for the equation's terms. */
#include "equation/equation.h"

PetscErrorCode SelectFields(Molt molt, PetscInt field, Field **first, Field **end)
{
  PetscFunctionBegin;
  CHECK_MOLT(molt);
  PetscCheck(
      field >= MOLT_ALL_FIELDS && field < molt->dof, MoltComm(molt), PETSC_ERR_ARG_OUTOFRANGE,
      "Field %" PetscInt_FMT " is out of range: the DMDA has %" PetscInt_FMT, field, molt->dof);
  *first = molt->fields + (field == MOLT_ALL_FIELDS ? 0 : field);
  *end = *first + (field == MOLT_ALL_FIELDS ? molt->dof : 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EditFields(Molt molt, PetscInt field, Field **first, Field **end)
{
  PetscFunctionBegin;
  PetscCall(SelectFields(molt, field, first, end));
  molt->built = false;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckAxis(Molt molt, PetscInt axis)
{
  PetscFunctionBegin;
  PetscCheck(axis >= 0 && axis < molt->dim, MoltComm(molt), PETSC_ERR_ARG_OUTOFRANGE,
             "Axis %" PetscInt_FMT " is out of range: the DMDA has %" PetscInt_FMT, axis,
             molt->dim);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetDiffusion(Molt molt, PetscInt field, PetscReal q)
{
  Field *f, *end;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &f, &end));
  PetscCheck(q >= 0 && isfinite(q), MoltComm(molt), PETSC_ERR_ARG_OUTOFRANGE,
             "The diffusivity must be finite and not negative, but it is %g", q);
  for (; f < end; f++) f->problem.diffusivity = q;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetNonlinearDiffusion(Molt molt, PetscInt field, MoltStateFn *g, void *ctx)
{
  const StateFunction potential = {g, ctx};
  Field              *f, *end;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &f, &end));
  for (; f < end; f++) f->problem.potential = potential;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetVelocity(Molt molt, PetscInt field, PetscInt axis, double constant,
                                  PointFunction function)
{
  Field *f, *end;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &f, &end));
  PetscCall(CheckAxis(molt, axis));
  PetscCheck(isfinite(constant), MoltComm(molt), PETSC_ERR_ARG_OUTOFRANGE,
             "The velocity must be finite, but it is %g", constant);
  for (; f < end; f++) {
    f->problem.velocity[axis] = constant;
    f->problem.velocityFunction[axis] = function;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetVelocity(Molt molt, PetscInt field, PetscInt axis, PetscReal v)
{
  const PointFunction none = {NULL, NULL};

  return SetVelocity(molt, field, axis, v, none);
}

PetscErrorCode MoltSetVelocityFunction(Molt molt, PetscInt field, PetscInt axis, MoltPointFn *v,
                                       void *ctx)
{
  const PointFunction function = {v, ctx};

  return SetVelocity(molt, field, axis, 0, function);
}

PetscErrorCode MoltSetFlux(Molt molt, PetscInt field, PetscInt axis, MoltStateFn *f, void *ctx)
{
  const StateFunction flux = {f, ctx};
  Field              *each, *end;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &each, &end));
  PetscCall(CheckAxis(molt, axis));
  for (; each < end; each++) each->problem.flux[axis] = flux;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetHamiltonian(Molt molt, PetscInt field, MoltHamiltonianFn *H, void *ctx)
{
  Field *f, *end;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &f, &end));
  for (; f < end; f++) {
    f->problem.hamiltonian = H;
    f->problem.hamiltonianCtx = ctx;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetWave(Molt molt, PetscInt field, PetscInt rateField, PetscReal c)
{
  Field *u = NULL, *rate = NULL, *end;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &u, &end));
  PetscCall(EditFields(molt, rateField, &rate, &end));
  PetscCheck(field >= 0 && rateField >= 0 && field != rateField, MoltComm(molt),
             PETSC_ERR_ARG_WRONG, "A wave needs two different fields, one for u and one for u_t");
  PetscCheck(c > 0 && isfinite(c), MoltComm(molt), PETSC_ERR_ARG_OUTOFRANGE,
             "The wave speed must be positive and finite, but it is %g", c);
  PetscCheck(u->problem.rateField == rateField ||
                 (!IsWave(&u->problem) && !IsWave(&rate->problem) &&
                  u->problem.rateOf == NO_FIELD && rate->problem.rateOf == NO_FIELD),
             MoltComm(molt), PETSC_ERR_ARG_WRONG,
             "Field %" PetscInt_FMT " or %" PetscInt_FMT " already belongs to another wave", field,
             rateField);
  u->problem.waveSpeed = c;
  u->problem.rateField = rateField;
  rate->problem.rateOf = field;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetSource(Molt molt, PetscInt field, MoltSourceFn *s, void *ctx)
{
  Field *f, *end;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &f, &end));
  for (; f < end; f++) {
    f->problem.source = s;
    f->problem.sourceCtx = ctx;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetForcing(Molt molt, PetscInt field, MoltPointFn *s, void *ctx)
{
  const PointFunction forcing = {s, ctx};
  Field              *f, *end;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &f, &end));
  for (; f < end; f++) f->problem.forcing = forcing;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetSteady(Molt molt, PetscInt field, MoltTerm term, PetscBool steady)
{
  Field *f, *end;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &f, &end));
  PetscCheck(term == MOLT_TERM_ADVECTION || term == MOLT_TERM_SOURCE, MoltComm(molt),
             PETSC_ERR_ARG_OUTOFRANGE, "Only velocities and the forcing can be marked steady");
  for (; f < end; f++)
    *(term == MOLT_TERM_SOURCE ? &f->problem.steadyForcing : &f->problem.steadyVelocity) = steady;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetBound(Molt molt, PetscInt field, MoltTerm term, PetscReal bound)
{
  Field *f, *end;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &f, &end));
  PetscCheck(term == MOLT_TERM_ADVECTION || term == MOLT_TERM_DIFFUSION, MoltComm(molt),
             PETSC_ERR_ARG_OUTOFRANGE, "Only advection and diffusion take a bound");
  PetscCheck(bound == PETSC_DECIDE || (bound >= 0 && isfinite(bound)), MoltComm(molt),
             PETSC_ERR_ARG_OUTOFRANGE, "A bound must be finite and not negative, but it is %g",
             bound);
  for (; f < end; f++) f->problem.bound[term == MOLT_TERM_ADVECTION ? FIRST : SECOND] = bound;
  PetscFunctionReturn(PETSC_SUCCESS);
}
