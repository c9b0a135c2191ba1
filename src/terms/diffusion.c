/* div(A grad u) + lap g(u). A constant q joins g as the Laplacian of one potential. */
#include "terms/slope.h"

/* Data this little below zero, as a share of its maximum, counts as an undershoot. */
static const double undershoot = 0.02;

/* g is degenerate if its slope at zero is below this share of its greatest. */
static const double degenerate = 0.03;

/* How far g may fall, as a share of its greatest slope: over the initial values by round-off alone,
   and later a little more, since Molt's own overshoots may leave the range that g was meant for. */
static const double mostFallAtStart = 1e-6, mostFallLater = 0.05;

typedef struct {
  Term          base;
  double        q;
  StateFunction g;
  Coefficient   scalar, entry[AXES][AXES];
  double        refill; /* the diffusivity of an undershoot, where g is degenerate */
} Diffusion;

static bool HasEntries(const Diffusion *diffusion)
{
  for (int n = 0; n < AXES * AXES; n++)
    if (diffusion->entry[n / AXES][n % AXES].function) return true;
  return false;
}

static bool HasMedium(const Diffusion *diffusion)
{
  return diffusion->scalar.function || HasEntries(diffusion);
}

/* The part of q that the potential has. */
static double JoinedQ(const Diffusion *diffusion)
{
  return HasMedium(diffusion) ? 0 : diffusion->q;
}

/* q u + g(u). ctx is the Diffusion. */
static PetscErrorCode Potential(PetscInt n, const PetscScalar u[], PetscScalar value[], void *ctx)
{
  const Diffusion *diffusion = (const Diffusion *)ctx;
  const double     q = JoinedQ(diffusion), refill = diffusion->refill;
  double           held[POINT_BATCH] = {0};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) held[i] = refill > 0 && u[i] < 0 ? 0 : u[i];
  PetscCall(diffusion->g.function(n, held, value, diffusion->g.ctx));
  for (PetscInt i = 0; i < n; i++) value[i] += q * held[i] + refill * (u[i] - held[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns what the tensor depends on. */
static PetscInt DescribeTensor(const Diffusion *diffusion, Structure *structure)
{
  Coefficient diagonal = diffusion->scalar;
  PetscInt    dependsOn = 0;

  diagonal.constant = diffusion->q - (diffusion->g.function ? JoinedQ(diffusion) : 0);
  structure->anisotropic = HasEntries(diffusion);
  for (int d = 0; d < AXES; d++)
    for (int e = 0; e < AXES; e++) {
      const Coefficient entry = diffusion->entry[d][e];

      structure->tensor[d][e] = entry.function || d != e ? entry : diagonal;
      structure->mixed |= entry.function && d != e;
      dependsOn |= structure->tensor[d][e].dependsOn;
    }
  return dependsOn;
}

static Description Describe(Term *term, const Field *field, Structure *structure)
{
  const Diffusion *diffusion = (const Diffusion *)term;
  const unsigned   always = IN_RESIDUAL_FORM | CONSERVATIVE;

  (void)field;
  if (diffusion->q == 0 && !diffusion->g.function && !HasMedium(diffusion))
    return (Description){NULL, 0};
  const bool linear =
      !(DescribeTensor(diffusion, structure) & MOLT_DEPENDS_ON_U) && !diffusion->g.function;
  structure->laplacian = true;
  structure->diffusivity = diffusion->q;
  if (diffusion->g.function) structure->potential = (StateFunction){Potential, term};
  if (HasMedium(diffusion))
    return (Description){HasEntries(diffusion) ? "a diffusion tensor" : "a diffusivity that varies",
                         always | (linear ? LINEAR : 0)};
  if (linear) return (Description){"diffusion", always | IN_ANY_FORM | LINEAR | CONSTANT};
  return (Description){"nonlinear diffusion", always | IN_DERIVATIVE_FORM};
}

/* Sets the bound on q + g' over the values, and gives q + g' at the least of them. */
static PetscErrorCode FindSlopes(Diffusion *diffusion, const Evaluation *at, Range values,
                                 double *first)
{
  const Grid  *grid = at->equation->grid;
  const bool   isStart = at->stage->step->number == 0 && at->stage->index == 0;
  const double q = JoinedQ(diffusion);
  double       u[SLOPE_SAMPLES + 1], slopes[SLOPE_SAMPLES];

  PetscFunctionBegin;
  PetscCall(SampleSlopes(diffusion->g, values, u, slopes));
  const double most = fmax(q + LocalRange(grid, SLOPE_SAMPLES, ArrayView(slopes)).most, 0);
  PetscCheck(isfinite(most), grid->comm, PETSC_ERR_FP,
             "The nonlinear diffusion g(u) is NaN or Inf for some u between %g and %g", u[0],
             u[SLOPE_SAMPLES]);
  for (int s = 0; s < SLOPE_SAMPLES; s++)
    PetscCheck(q + slopes[s] >= -(isStart ? mostFallAtStart : mostFallLater) * most, grid->comm,
               PETSC_ERR_ARG_OUTOFRANGE,
               "The nonlinear diffusion g(u) is decreasing near u = %g, with slope %g: diffusion "
               "would run backward",
               u[s], slopes[s]);
  *first = q + slopes[0];
  diffusion->base.diffusivity = most;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The kernel's tail digs a slight dip ahead of a front. If g' vanishes at zero nothing would fill
   it, so below zero g is replaced by a line as steep as g gets anywhere. */
static PetscErrorCode Bound(Term *term, const Evaluation *at)
{
  Diffusion  *diffusion = (Diffusion *)term;
  const Range values = at->equation->values, positive = {0, values.most};
  double      atLeast = 0;

  PetscFunctionBegin;
  term->diffusivity = diffusion->q;
  if (!diffusion->g.function) PetscFunctionReturn(PETSC_SUCCESS);
  if (values.least >= -undershoot * values.most && values.least <= 0) {
    PetscCall(FindSlopes(diffusion, at, positive, &atLeast));
    diffusion->refill = term->diffusivity;
    if (atLeast < degenerate * term->diffusivity) PetscFunctionReturn(PETSC_SUCCESS);
  }
  diffusion->refill = 0;
  PetscCall(FindSlopes(diffusion, at, values, &atLeast));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Add(Term *term, Evaluation *at, Sum *sum)
{
  const Diffusion *diffusion = (const Diffusion *)term;
  Operand          operand = {.u = at->u, .v = at->u};

  PetscFunctionBegin;
  if (diffusion->g.function) PetscCall(OperandOf(at, at->equation->structure.potential, &operand));
  PetscCall(at->calculus->addLaplacian(at, operand, diffusion->g.function ? 1 : diffusion->q, sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Print(const Term *term, const Field *field, PetscViewer viewer)
{
  const Diffusion *diffusion = (const Diffusion *)term;

  PetscFunctionBegin;
  (void)field;
  if (diffusion->q > 0)
    PetscCall(PetscViewerASCIIPrintf(viewer, "diffusion, q = %g\n", diffusion->q));
  if (diffusion->scalar.function)
    PetscCall(PetscViewerASCIIPrintf(viewer, "diffusion, a(x, t, u)\n"));
  for (int d = 0; d < AXES; d++)
    for (int e = d; e < AXES; e++)
      if (diffusion->entry[d][e].function)
        PetscCall(
            PetscViewerASCIIPrintf(viewer, "diffusion, tensor entry %c%c\n", "xyz"[d], "xyz"[e]));
  if (diffusion->g.function)
    PetscCall(PetscViewerASCIIPrintf(viewer, "nonlinear diffusion, lap g(u)\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const TermType type = {.size = sizeof(Diffusion),
                              .place = PLACE_LAPLACIAN,
                              .inStencil = true,
                              .describe = Describe,
                              .bound = Bound,
                              .add = Add,
                              .view = Print};

PetscErrorCode MoltSetDiffusion(Molt molt, PetscInt field, PetscReal q)
{
  Field     *each = NULL, *end = NULL;
  Diffusion *diffusion;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &each, &end));
  PetscCheck(q >= 0 && isfinite(q), MoltComm(molt), PETSC_ERR_ARG_OUTOFRANGE,
             "The diffusivity must be finite and not negative, but it is %g", q);
  for (; each < end; each++) {
    PetscCall(ObtainTerm(each, &type, &diffusion));
    diffusion->q = q;
    diffusion->scalar = (Coefficient){0};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetDiffusionFunction(Molt molt, PetscInt field, MoltSourceFn *a,
                                        PetscInt dependsOn, void *ctx)
{
  Field     *each = NULL, *end = NULL;
  Diffusion *diffusion;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &each, &end));
  for (; each < end; each++) {
    PetscCall(ObtainTerm(each, &type, &diffusion));
    PetscCall(MakeCoefficient(molt, a, dependsOn, ctx, &diffusion->scalar));
    diffusion->q = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetDiffusionTensor(Molt molt, PetscInt field, PetscInt row, PetscInt column,
                                      MoltSourceFn *entry, PetscInt dependsOn, void *ctx)
{
  Field     *each = NULL, *end = NULL;
  Diffusion *diffusion;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &each, &end));
  PetscCall(CheckAxis(molt, row));
  PetscCall(CheckAxis(molt, column));
  for (; each < end; each++) {
    PetscCall(ObtainTerm(each, &type, &diffusion));
    PetscCall(MakeCoefficient(molt, entry, dependsOn, ctx, &diffusion->entry[row][column]));
    diffusion->entry[column][row] = diffusion->entry[row][column];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MoltSetNonlinearDiffusion(Molt molt, PetscInt field, MoltStateFn *g, void *ctx)
{
  Field     *each = NULL, *end = NULL;
  Diffusion *diffusion;

  PetscFunctionBegin;
  PetscCall(EditFields(molt, field, &each, &end));
  for (; each < end; each++) {
    PetscCall(ObtainTerm(each, &type, &diffusion));
    diffusion->g = (StateFunction){g, ctx};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
