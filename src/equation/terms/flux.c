/* div f(u). With f' between a <= 0 and b >= 0, f splits into b (f - a u) / (b - a), which flows
   toward the high end, and the rest, which flows toward the low. If f' stays well away from zero, f
   is not split at all.
 */
#include "equation/terms/flow.h"

/* One part of the flux: ofFlux f + ofValue u. */
typedef struct {
  StateFunction flux;
  double        ofFlux, ofValue;
} Part;

static PetscErrorCode EvaluatePart(PetscInt n, const PetscScalar u[], PetscScalar value[],
                                   void *ctx)
{
  const Part part = *(const Part *)ctx;

  PetscFunctionBegin;
  PetscCall(part.flux.function(n, u, value, part.flux.ctx));
  for (PetscInt i = 0; i < n && part.ofValue != 0; i++)
    value[i] = part.ofFlux * value[i] + part.ofValue * u[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Raises each speed to the greatest inward one of a shock from u to a value on the way to g. */
static PetscErrorCode RaiseToShocks(StateFunction flux, int inward, double least, PetscInt count,
                                    const double u[], const double g[], double speed[])
{
  enum {
    CHORDS = 8
  };
  double atWall[POINT_BATCH], between[POINT_BATCH] = {0}, value[POINT_BATCH];

  PetscFunctionBegin;
  PetscCall(flux.function(count, u, atWall, flux.ctx));
  for (int c = 1; c <= CHORDS; c++) {
    for (PetscInt i = 0; i < count; i++) between[i] = u[i] + (g[i] - u[i]) * c / CHORDS;
    PetscCall(flux.function(count, between, value, flux.ctx));
    for (PetscInt i = 0; i < count; i++)
      if (fabs(g[i] - u[i]) > least)
        speed[i] = fmax(speed[i], inward * (value[i] - atWall[i]) / (between[i] - u[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Dirichlet data counts if it, the present value or a shock between them would flow in. */
static PetscErrorCode AddInflow(const Field *field, Wall *wall, View u)
{
  const StateFunction flux = field->problem.flux[wall->direction];
  const Range         speeds = field->flow->fluxSpeeds[wall->direction];
  const double        still = 1e-9 * (speeds.most - speeds.least);
  const int           inward = InwardStep(wall->end);

  PetscFunctionBegin;
  PetscCall(WallSlopes(flux, field->values, wall, u));
  for (PetscInt first = 0; first < WallLines(wall); first += POINT_BATCH) {
    const PetscInt count = PetscMin(POINT_BATCH, WallLines(wall) - first);
    double         speed[POINT_BATCH] = {0}, present[POINT_BATCH] = {0};

    if (wall->b == 0) PetscCall(SlopesAt(flux, field->values, count, wall->given + first, speed));
    for (PetscInt i = 0; i < count; i++) {
      speed[i] = fmax(inward * wall->gain[first + i], inward * speed[i]);
      present[i] = u.values[wall->point[first + i] * u.stride];
    }
    if (wall->b == 0)
      PetscCall(RaiseToShocks(flux, inward, 1e-3 * (field->values.most - field->values.least),
                              count, present, wall->given + first, speed));
    for (PetscInt i = 0; i < count; i++)
      if (speed[i] > still) wall->inflow[first + i] += speed[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSpeeds(Molt molt, const Field *field, int direction, Range *speeds)
{
  const double given = field->problem.bound[FIRST];
  double       u[SLOPE_SAMPLES + 1], slopes[SLOPE_SAMPLES];

  PetscFunctionBegin;
  speeds->least = -given;
  speeds->most = given;
  if (given >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SampleSlopes(field->problem.flux[direction], field->values, u, slopes));
  *speeds = LocalRange(molt->grid, SLOPE_SAMPLES, ArrayView(slopes));
  PetscCheck(isfinite(speeds->most), MoltComm(molt), PETSC_ERR_FP,
             "The %c flux is NaN or Inf for some u between %g and %g", "xyz"[direction], u[0],
             u[SLOPE_SAMPLES]);
  /* Values that hardly move, as at the foot of a shock, still need some damping of their own. */
  const Range  found = *speeds;
  const double margin = 0.4 * (found.most - found.least);
  speeds->least = fmin(fmin(found.least, 0), fmax(found.least, 0) - margin);
  speeds->most = fmax(fmax(found.most, 0), fmin(found.most, 0) + margin);

  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FindFluxSpeeds(Molt molt, Field *field, View u)
{
  PetscFunctionBegin;
  for (int d = 0; d < molt->dim; d++) {
    if (!field->problem.flux[d].function) continue;
    PetscCall(FindSpeeds(molt, field, d, &field->flow->fluxSpeeds[d]));
    for (int end = LOW; end <= HIGH && field->wall[2 * d]; end++)
      PetscCall(AddInflow(field, field->wall[2 * d + end], u));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddPart(Molt molt, const Field *field, int d, int from, View u, Sum *sum)
{
  const Range  speeds = field->flow->fluxSpeeds[d];
  const double own = from == LOW ? speeds.most : speeds.least;
  const double other = from == LOW ? speeds.least : speeds.most;
  Operand      operand = {u, {NULL, 1}, true};
  Wall        *wall = field->wall[2 * d + from];
  Derivative  *derivative = field->flow->derivative[OF_FLUX][d][from];
  double       ends[2] = {field->values.least, field->values.most}, values[2];

  PetscFunctionBegin;
  if (own == 0) PetscFunctionReturn(PETSC_SUCCESS);
  Part part = {field->problem.flux[d], own / (own - other), -own * other / (own - other)};
  const StateFunction function = {EvaluatePart, &part};
  PetscCall(WorkArray(molt, molt->grid->points, &operand.v.values));
  PetscCall(SampleState(molt->grid, function, u, operand.v.values));
  if (wall && wall->b != 0) PetscCall(WallSlopes(function, field->values, wall, u));
  PetscCall(EvaluatePart(2, ends, values, &part)); /* a part is monotone */
  const Range range = {fmin(values[0], values[1]), fmax(values[0], values[1])};
  PetscCall(CloseUpwind(molt, field, derivative, operand, range));
  PetscCall(DerivativeApply(derivative, operand.v, SumTarget(sum, -1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AddFluxes(Molt molt, const Field *field, View u, Sum *sum)
{
  PetscFunctionBegin;
  for (int d = (int)molt->dim - 1; d >= 0; d--)
    for (int from = LOW; from <= HIGH && field->problem.flux[d].function; from++)
      PetscCall(AddPart(molt, field, d, from, u, sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
