/* Gives the operators their data at a wall, for the current stage. */
#include "equation/wall/wall.h"
#include "grid/face.h"

/* How many rows can be other than zero. */
static int LiveRows(const Field *field, const Wall *wall)
{
  const bool varies = wall->boundary->data.function || field->problem.forcing.function;

  return varies || wall->rows.lumped ? wall->rows.count : 1;
}

static PetscErrorCode CloseExactly(Molt molt, const Wall *wall, int kind, Derivative *derivative)
{
  const PetscInt lines = WallLines(wall);
  double        *data;

  PetscFunctionBegin;
  PetscCall(DerivativeEndData(derivative, wall->end, 1 + derivative->order, &data));
  WallStageRows(molt, wall, 1, 1, data);
  for (int m = 1; m <= derivative->order && lines; m++)
    EvaluateJets(molt->grid, lines, molt->mode.homogeneous ? 0 : JET, WallWeights(molt, wall),
                 wall->exactJets[kind] + (m - 1) * JET * lines, data + m * lines);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the flow enters, moves the slope toward what a u + b du/dn = g asks for. The weight keeps
   that bounded when a / b is large: it then imposes u = g / a over a kernel width. */
static void ImposeSlope(const Wall *wall, double alpha, Operand operand, double slope[])
{
  for (PetscInt l = 0; l < WallLines(wall); l++) {
    const double u = operand.u.values[wall->point[l] * operand.u.stride];
    const double wanted = (operand.isFunction ? wall->gain[l] : 1) * (wall->given[l] - wall->a * u);

    if (wall->inflow[l] > 0)
      slope[l] += (wanted - wall->b * alpha * slope[l]) / (wall->b * alpha + wall->a);
  }
}

static PetscErrorCode FitFirst(const EndFit *fit, const Wall *wall, Derivative *derivative, View v)
{
  PetscFunctionBegin;
  PetscCall(FitFirstEnd(fit, derivative, wall->end, v));
  if (derivative->weno.inverseEpsilon > 0)
    PetscCall(LimitFirstEnd(derivative, wall->end, v, wall->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double LayerThickness(const Field *field, const Wall *wall)
{
  const double speed = field->choice[FIRST][wall->direction].bound;

  return speed > 0 ? field->choice[SECOND][wall->direction].bound / speed : INFINITY;
}

PetscErrorCode CloseFirst(Molt molt, const Field *field, Wall *wall, Derivative *derivative,
                          Operand operand)
{
  const double alpha = DerivativeAlpha(derivative);
  const int    end = wall->end;
  double      *data;

  PetscFunctionBegin;
  if (end != UpwindEnd(derivative)) { /* a value that diffusion pins may lie across a layer */
    if (field->second[wall->direction] && wall->b == 0)
      PetscCall(IgnoreEndValue(derivative, end, LayerThickness(field, wall), operand.v));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  switch (wall->closure[FIRST]) {
  case FROM_ROWS:
    PetscCall(DerivativeEndData(derivative, end, LiveRows(field, wall), &data));
    WallStageRows(molt, wall, LiveRows(field, wall), fabs(wall->rows.v[wall->direction]) * alpha,
                  data);
    break;
  case FITTED:
    PetscCall(FitFirst(&wall->fit[FIRST], wall, derivative, operand.v));
    break;
  case EXACT:
    PetscCall(CloseExactly(molt, wall, FIRST, derivative));
    break;
  case UNCORRECTED:
    PetscCall(DerivativeEndData(derivative, end, 2, &data));
    PetscCall(PetscArrayzero(data, 2 * WallLines(wall)));
  }
  if (wall->b != 0 && wall->owned)
    ImposeSlope(wall, alpha, operand, derivative->end[end].data + WallLines(wall));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns g into the value of B v, by linearising v about the wall's u. */
static void ConvertData(const Wall *wall, Operand operand, double row[])
{
  for (PetscInt l = 0; l < WallLines(wall); l++) {
    const double u = operand.u.values[wall->point[l] * operand.u.stride];

    row[l] = wall->a * operand.v.values[wall->point[l] * operand.v.stride] +
             (wall->b != 0 ? wall->gain[l] * (row[l] - wall->a * u) : 0);
  }
}

/* Row 1 less B of the other terms, in the given unit. */
static PetscErrorCode SubtractOtherTerms(Molt molt, const Wall *wall, View others, double alpha,
                                         double unit, double row[], double slope[])
{
  PetscFunctionBegin;
  if (wall->b != 0)
    PetscCall(ApplyFit(&wall->slopeFit, molt->grid, wall->axis, wall->end, others, NULL, slope));
  for (PetscInt l = 0; l < WallLines(wall); l++)
    row[l] -= (wall->a * others.values[wall->point[l] * others.stride] -
               (wall->b != 0 ? wall->b * alpha * slope[l] : 0)) /
              unit;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CloseSecond(Molt molt, const Field *field, Wall *wall, Operand operand, View others)
{
  Derivative    *derivative = field->second[wall->direction];
  const Closure  closure = wall->closure[SECOND];
  const double   alpha = DerivativeAlpha(derivative), unit = wall->rows.q * alpha * alpha;
  const PetscInt lines = WallLines(wall);
  const int      count = closure == FITTED ? wall->rows.count : LiveRows(field, wall);
  double        *rows = wall->scratch;

  PetscFunctionBegin;
  if (closure == EXACT) {
    PetscCall(CloseExactly(molt, wall, SECOND, derivative));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (closure != FITTED) PetscCall(DerivativeEndData(derivative, wall->end, count, &rows));
  WallStageRows(molt, wall, count, unit, rows);
  if (operand.isFunction) ConvertData(wall, operand, rows);
  if (wall->rows.lumped && count > 1)
    PetscCall(SubtractOtherTerms(molt, wall, others, alpha, unit, lines ? rows + lines : NULL,
                                 lines ? wall->scratch + 2 * lines : NULL));
  if (closure != FITTED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FitSecondEnd(&wall->fit[SECOND], derivative, wall->end, operand.v, rows));
  if (operand.isFunction && !molt->mode.frozen)
    PetscCall(LimitSecondEnd(derivative, wall->end, count, operand.v, wall->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}
