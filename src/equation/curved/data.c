#include "equation/curved/data.h"

/* One field on one side of the box, or on CURVED_SIDE. */
typedef struct {
  Molt         molt;
  const Field *field;
  int          side;
  double      *state; /* room for all fields at a batch of points */
} Face;

bool HasBoundaryData(Molt molt, const Field *field)
{
  bool has = field->problem.curvedData.function;

  for (int side = 0; side < 2 * molt->dim; side++)
    has |=
        field->problem.boundary[side].data.function || field->problem.boundary[side].constant != 0;
  return has;
}

bool IsSourceKnownOnBoundary(Molt molt, const Field *field)
{
  for (const Field *f = molt->fields; field->problem.source && f < molt->fields + molt->dof; f++)
    if (!HasDerivative(&f->problem, SECOND, 0) && f->problem.rateOf == NO_FIELD) return false;
  return true;
}

/* ctx is a Face. */
static PetscErrorCode FaceData(PetscInt n, PetscReal t, const PetscReal *const x[],
                               PetscScalar value[], void *ctx)
{
  const Face     *face = (const Face *)ctx;
  const Problem  *problem = &face->field->problem;
  const Boundary  curved = {.data = problem->curvedData};
  const Boundary *boundary = face->side == CURVED_SIDE ? &curved : &problem->boundary[face->side];

  PetscFunctionBegin;
  if (boundary->data.function)
    PetscCall(boundary->data.function(n, t, x, value, boundary->data.ctx));
  else
    for (PetscInt i = 0; i < n; i++) value[i] = boundary->constant;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every field's data, interleaved. A wave's rate field has g_t. */
static PetscErrorCode FaceState(const Face *face, PetscInt n, PetscReal t,
                                const PetscReal *const x[])
{
  Molt            molt = face->molt;
  const JetWindow window = {t, molt->step.dt, molt->step.dt, NULL};
  PointBatch      batch;
  double          jets[JET][POINT_BATCH];

  PetscFunctionBegin;
  batch.count = n;
  PetscCall(PetscArraycpy(batch.x, x, AXES));
  for (const Field *field = molt->fields; field < molt->fields + molt->dof; field++) {
    Face           each = {molt, field, face->side, NULL};
    const PetscInt rate = field->problem.rateField;

    if (field->problem.rateOf != NO_FIELD) continue;
    if (rate == NO_FIELD) PetscCall(FaceData(n, t, x, jets[0], &each));
    else
      PetscCall(SampleJets((PointFunction){FaceData, &each}, &batch, window, (double *)jets,
                           POINT_BATCH, NULL, NULL));
    for (PetscInt i = 0; i < n; i++) {
      face->state[i * molt->dof + field->index] = jets[0][i];
      if (rate != NO_FIELD) face->state[i * molt->dof + rate] = jets[1][i] / window.dt;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The forcing plus the source at u = g. ctx is a Face. */
static PetscErrorCode FaceSource(PetscInt n, PetscReal t, const PetscReal *const x[],
                                 PetscScalar value[], void *ctx)
{
  const Face    *face = (const Face *)ctx;
  const Problem *problem = &face->field->problem;
  double         source[POINT_BATCH];

  PetscFunctionBegin;
  if (problem->forcing.function)
    PetscCall(problem->forcing.function(n, t, x, value, problem->forcing.ctx));
  else PetscCall(PetscArrayzero(value, n));
  if (!problem->source) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FaceState(face, n, t, x));
  PetscCall(problem->source(n, t, x, face->state, source, problem->sourceCtx));
  for (PetscInt i = 0; i < n; i++) value[i] += source[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Samples a function of a Face, in batches of sites on the same side. */
static PetscErrorCode SampleFaces(Face face, MoltPointFn *function, JetWindow window,
                                  PetscInt count, const Site sites[], double jets[], double last[])
{
  PetscFunctionBegin;
  for (face.side = 0; face.side <= CURVED_SIDE; face.side++)
    for (PetscInt next = 0; next < count;) {
      PetscInt   place[POINT_BATCH], found = 0;
      Site       chosen[POINT_BATCH];
      double     sampled[JET][POINT_BATCH], ends[POINT_BATCH];
      PointBatch batch;

      for (; next < count && found < POINT_BATCH; next++)
        if (sites[next].side == face.side) place[found] = next, chosen[found++] = sites[next];
      if (!found) continue;
      SitePoints(found, chosen, &batch);
      PetscCall(SampleJets((PointFunction){function, &face}, &batch, window, (double *)sampled,
                           POINT_BATCH, ends, NULL));
      for (PetscInt i = 0; i < found; i++) {
        for (int r = 0; r < JET; r++) jets[r * count + place[i]] = sampled[r][i];
        if (last) last[place[i]] = ends[i];
      }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleBoundaryData(Molt molt, const Field *field, PetscInt count, const Site sites[],
                                  double jets[], double last[])
{
  const JetWindow window = {molt->step.time, molt->step.dt, molt->step.dt, NULL};

  PetscFunctionBegin;
  PetscCall(SampleFaces((Face){molt, field, 0, NULL}, FaceData, window, count, sites, jets, last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* to = T from / q. The two may be the same. */
static void Differentiate(Molt molt, const Problem *problem, PetscInt count, const double from[],
                          double to[])
{
  const int    order = IsWave(problem) ? 2 : 1;
  const double scale = pow(molt->step.dt, -order) / LaplacianCoefficient(problem);

  for (PetscInt i = 0; i < JET * count; i++)
    to[i] = i < (JET - order) * count ? scale * from[i + order * count] : 0;
}

static JetWindow DerivativeWindow(Molt molt, const Field *field)
{
  const double dt = molt->step.dt;
  double       reach = dt;

  for (int d = 0; d < molt->dim; d++) reach = fmax(reach, field->choice[SECOND][d].reach);
  return (JetWindow){molt->step.time, dt, reach, NULL};
}

PetscErrorCode SampleBoundaryLaplacians(Molt molt, const Field *field, PetscInt count,
                                        const Site sites[], double jets[], double state[])
{
  const Problem  *problem = &field->problem;
  const JetWindow window = DerivativeWindow(molt, field);
  const Face      face = {molt, field, 0, state};
  double         *laplacian = jets, *squared = jets + JET * count;

  PetscFunctionBegin;
  PetscCall(SampleFaces(face, FaceData, window, count, sites, laplacian, NULL));
  Differentiate(molt, problem, count, laplacian, laplacian);
  if ((problem->source || problem->forcing.function) && IsSourceKnownOnBoundary(molt, field)) {
    PetscCall(SampleFaces(face, FaceSource, window, count, sites, squared, NULL));
    for (PetscInt i = 0; i < JET * count; i++)
      laplacian[i] -= squared[i] / LaplacianCoefficient(problem);
  }
  Differentiate(molt, problem, count, laplacian, squared);
  for (PetscInt i = 0; i < count && LooksAhead(window); i++) {
    const double trust = JetConvergence(laplacian + i, count, 1 / field->choice[SECOND][0].beta);

    for (int r = 0; r < JET; r++) squared[r * count + i] *= trust;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
