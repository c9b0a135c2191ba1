#include "operator/sections.h"

enum {
  SECTION = 1 << 14,  /* points: five arrays of them stay in a second-level cache */
  MARGIN = 1 << 10,   /* the two margins then waste an eighth of the work */
  MARGIN_WIDTHS = 64, /* of the kernel: after six levels, its tail is 1e-21 there */
  MARGIN_TAG = 3
};

struct Sections {
  Grid       *grid;
  Derivative *derivative;
  double      in[SECTION], out[SECTION];
  double      beyond[2][MARGIN]; /* the points next to this rank's, at each end */
};

bool SectionsSuit(const Derivative *whole)
{
  const Axis *axis = DerivativeAxis(whole);
  bool        suits =
      whole->tiling.grid->dim == 1 && !axis->line.x && whole->decay.nu * MARGIN >= MARGIN_WIDTHS;

  for (int r = 0; r < axis->size && suits; r++)
    suits = axis->starts[r + 1] - axis->starts[r] > 2 * SECTION;
  return suits;
}

static PetscErrorCode Create(const Derivative *whole, Sections **handle)
{
  Sections *sections;

  PetscFunctionBegin;
  PetscCall(PetscNew(&sections));
  *handle = sections;
  PetscCall(GridCreateSection(whole->tiling.grid, SECTION, &sections->grid));
  if (whole->type == MOLT_OPERATOR_DXX)
    PetscCall(DerivativeCreate(sections->grid, 0, whole->type, &sections->derivative));
  else
    PetscCall(DerivativeCreateFirst(sections->grid, 0, UpwindEnd(whole), whole->quadrature,
                                    &sections->derivative));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SectionsDestroy(Sections **handle)
{
  PetscFunctionBegin;
  if (!*handle) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DerivativeDestroy(&(*handle)->derivative));
  PetscCall(GridDestroy(&(*handle)->grid));
  PetscCall(PetscFree(*handle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Neighbour(const Axis *axis, int end)
{
  return AxisOwnsEnd(axis, end) ? MPI_PROC_NULL
                                : (axis->rank - InwardStep(end) + axis->size) % axis->size;
}

static PetscErrorCode ExchangeMargins(Sections *sections, const Axis *axis, View in)
{
  PetscFunctionBegin;
  for (int end = LOW; end <= HIGH; end++) {
    const PetscInt first = end == LOW ? 0 : axis->rows - MARGIN;

    for (PetscInt i = 0; i < MARGIN; i++) sections->in[i] = in.values[(first + i) * in.stride];
    PetscCallMPI(MPI_Sendrecv(sections->in, MARGIN, MPI_DOUBLE, Neighbour(axis, end), MARGIN_TAG,
                              sections->beyond[!end], MARGIN, MPI_DOUBLE, Neighbour(axis, !end),
                              MARGIN_TAG, axis->comm, MPI_STATUS_IGNORE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The section that starts at a local point, which may lie in the margin before this rank's. */
static View Gather(Sections *sections, const Axis *axis, PetscInt start, View in)
{
  const View inside = {.values = in.values + PetscMax(start, 0) * in.stride, .stride = in.stride};

  if (start >= 0 && start + SECTION <= axis->rows) return inside;
  for (PetscInt i = start; i < start + SECTION; i++)
    sections->in[i - start] = i < 0            ? sections->beyond[LOW][MARGIN + i]
                              : i < axis->rows ? in.values[i * in.stride]
                                               : sections->beyond[HIGH][i - axis->rows];
  return ArrayView(sections->in);
}

/* A section borrows the line's own ends where it has them. Elsewhere it takes their kind, with no
   data. */
static PetscErrorCode Sweep(const Derivative *whole, PetscInt start, View in, double scale)
{
  Sections    *sections = whole->sections;
  const Axis  *axis = DerivativeAxis(whole);
  const Target target = {.view = ArrayView(sections->out), .scale = scale};
  End         *ends = sections->derivative->end;

  PetscFunctionBegin;
  for (int end = LOW; end <= HIGH; end++) {
    const bool hasEnd = AxisOwnsEnd(axis, end) && start == (end == LOW ? 0 : axis->rows - SECTION);

    ends[end] = whole->end[end];
    if (!hasEnd) ends[end].terms = 0;
  }
  const PetscErrorCode error =
      DerivativeApply(sections->derivative, Gather(sections, axis, start, in), target);
  ends[LOW].data = ends[HIGH].data = NULL;
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Deposit(const double values[], PetscInt count, bool add, View out)
{
  for (PetscInt i = 0; i < count; i++)
    out.values[i * out.stride] = add ? out.values[i * out.stride] + values[i] : values[i];
}

PetscErrorCode SectionsApply(Derivative *whole, Slab slab, View in, Target out)
{
  const Axis    *axis = DerivativeAxis(whole);
  const PetscInt lowest = AxisOwnsEnd(axis, LOW) ? 0 : -MARGIN, end = slab.first + slab.layers;
  const PetscInt highest = axis->rows - SECTION + (AxisOwnsEnd(axis, HIGH) ? 0 : MARGIN);

  PetscFunctionBegin;
  if (!whole->sections) PetscCall(Create(whole, &whole->sections));
  Derivative *section = whole->sections->derivative;
  section->order = whole->order;
  section->stabilize = whole->stabilize;
  section->weno.inverseEpsilon = whole->weno.inverseEpsilon;
  DerivativeSetLocal(section, whole->weno.local);
  PetscCall(DerivativeSetAlpha(section, whole->alpha));
  PetscCall(ExchangeMargins(whole->sections, axis, in));
  for (PetscInt first = slab.first, count; first < end; first += count) {
    const PetscInt start = PetscClipInterval(first - MARGIN, lowest, highest);
    const View     view = {.values = out.view.values + (first - slab.first) * out.view.stride,
                           .stride = out.view.stride};

    count = (start == highest ? end : PetscMin(start + SECTION - MARGIN, end)) - first;
    PetscCall(Sweep(whole, start, in, out.scale));
    Deposit(whole->sections->out + (first - start), count, out.add, view);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
