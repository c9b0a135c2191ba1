#include "operator/rimfit.h"
#include "operator/sampler.h"
#include <petsc/private/hashmapi.h>

enum {
  DERIVATIVES = END_TERMS - 1
};

/* The radius of a fit, in units of 1 / alpha. As at a line's end, a few kernel widths keep its
   derivatives bounded however fine the grid is. */
static const double kernelWidths = 3;

/* Radii come in steps of 19%, so that most changes of dt keep the fits. The slack keeps round-off
   from taking the next step. */
static const double stepsPerDoubling = 4, stepSlack = 1e-6;

/* The first ridge only keeps the system regular. If the gain is too high, it jumps to where it
   starts to tell, and grows from there until the fit is safe. */
static const double firstRidge = 1e-10, leastFirmRidge = 1e-5, ridgeGrowth = 4;

/* The most that radius^2 u_xx and radius^4 u_xxxx may make of nodal values of size 1. On a well
   resolved boundary they come to 20 and 470. */
static const double largestGain[DERIVATIVES] = {24, 600};

/* An end, with the cell that its patch is for. */
typedef struct {
  int      cell[AXES];
  PetscInt end;
} Member;

/* What set-up needs, and stepping does not. */
typedef struct {
  Sampler    sampler;
  PetscHMapI slot[2]; /* by IsOnRim(): a node's or a boundary point's place in its channels */
  Patch      patch;   /* the current one */
  PetscInt   width;   /* of its weights */
  double    *coefficients, *scratch;
} Builder;

double RimFitRadius(const Shape *shape, double alpha)
{
  const double least = SamplerLeastRadius(shape);
  const double steps = ceil(stepsPerDoubling * log2(kernelWidths / alpha / least) - stepSlack);

  return least * exp2(fmax(0, steps) / stepsPerDoubling);
}

static PetscInt Padded(PetscInt width)
{
  return (width + MATRIX_PADDING - 1) / MATRIX_PADDING * MATRIX_PADDING;
}

static int CompareMembers(const void *first, const void *second)
{
  const Member *a = (const Member *)first, *b = (const Member *)second;
  const int     byCell = CompareBins(a->cell, b->cell);

  return byCell ? byCell : (a->end > b->end) - (a->end < b->end);
}

static PetscErrorCode FindSlot(PetscHMapI slots, PetscInt number, PetscInt *slot)
{
  PetscFunctionBegin;
  PetscCall(PetscHMapIGet(slots, number, slot));
  if (*slot >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscHMapIGetSize(slots, slot));
  PetscCall(PetscHMapISet(slots, number, *slot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt ChannelLength(const RimFit *fit, const Patch *patch, int channel)
{
  return !fit->uses[channel] ? 0 : IsOnRim(channel) ? patch->rims : patch->nodes;
}

/* Until the channels' lengths are known, an input is 1 + channel + CHANNELS slot; 0 is padding. */
static PetscErrorCode ListInputs(const RimFit *fit, const Builder *builder, PetscInt input[])
{
  const Sampler *sampler = &builder->sampler;

  PetscFunctionBegin;
  for (int c = 0; c < CHANNELS; c++) {
    const PetscInt *numbers = IsOnRim(c) ? sampler->rimNumber : sampler->nodes.number;

    for (PetscInt i = 0; i < ChannelLength(fit, &builder->patch, c); i++, input++) {
      PetscCall(FindSlot(builder->slot[IsOnRim(c)], numbers[i], input));
      *input = 1 + c + CHANNELS * *input;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void EndForms(const RimFit *fit, const Patch *patch, PetscInt end, Form forms[DERIVATIVES])
{
  PatchDerivativeForms(patch, ShapeEnd(fit->shape, end), ShapeEndAxis(fit->shape, end), forms);
}

static bool HasSafeGain(const RimFit *fit, const Builder *builder, PetscInt end)
{
  const Patch *patch = &builder->patch;
  Form         forms[DERIVATIVES];

  EndForms(fit, patch, end, forms);
  for (int m = 0; m < DERIVATIVES; m++) {
    double gain = 0;

    FormWeights(patch, &forms[m], builder->width, builder->coefficients, patch->nodes,
                builder->scratch);
    for (PetscInt i = 0; i < patch->nodes; i++) gain += fabs(builder->scratch[i]);
    if (gain * PetscPowRealInt(patch->radius, 2 * m + 2) > largestGain[m]) return false;
  }
  return true;
}

static PetscErrorCode AddMap(RimFit *fit, const Builder *builder, PetscInt ends,
                             const Member member[])
{
  const PetscInt outputs = DERIVATIVES * ends, terms = fit->monomials.count, width = builder->width;
  const PetscInt height = PetscMin(outputs, terms), forming = height < outputs ? Padded(terms) : 0;
  PatchMap      *map = &fit->patch[fit->patches++];

  PetscFunctionBegin;
  map->ends = ends;
  map->width = width;
  PetscCall(PetscCalloc4(ends, &map->end, width, &map->input, height * width, &map->weights,
                         outputs * forming, &map->forms));
  PetscCall(ListInputs(fit, builder, map->input));
  if (forming) PetscCall(PetscArraycpy(map->weights, builder->coefficients, terms * width));
  for (PetscInt e = 0, o = 0; e < ends; e++) {
    Form forms[DERIVATIVES];

    map->end[e] = member[e].end;
    EndForms(fit, &builder->patch, map->end[e], forms);
    for (const Form *form = forms; form < forms + DERIVATIVES; form++, o++) {
      if (forming) PetscCall(PetscArraycpy(map->forms + o * forming, form->on, terms));
      else
        FormWeights(&builder->patch, form, width, builder->coefficients, width,
                    map->weights + o * width);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fits the current patch, and adds it for the ends where that is safe. Those move to the front. */
static PetscErrorCode TryPatch(RimFit *fit, Builder *builder, PetscInt ends, Member member[],
                               PetscInt *safe)
{
  const Patch *patch = &builder->patch;
  PetscInt     width = 0;

  PetscFunctionBegin;
  for (int c = 0; c < CHANNELS; c++) width += ChannelLength(fit, patch, c);
  builder->width = Padded(width);
  PetscCall(PetscCalloc2(fit->monomials.count * builder->width, &builder->coefficients,
                         patch->nodes, &builder->scratch));
  PetscCall(PatchWeights(patch, fit->uses, builder->width, builder->coefficients));
  *safe = 0;
  for (PetscInt e = 0; e < ends; e++) {
    const Member candidate = member[e];

    if (!HasSafeGain(fit, builder, candidate.end)) continue;
    member[e] = member[*safe];
    member[(*safe)++] = candidate;
  }
  if (*safe) PetscCall(AddMap(fit, builder, *safe, member));
  PetscCall(PetscFree2(builder->coefficients, builder->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In a thin or tiny part of a shape a few nodes can bend the fit at will, which is unstable. More
   boundary points are tried first, since a ridge costs accuracy. */
static PetscErrorCode FitCell(RimFit *fit, Builder *builder, PetscInt ends, Member member[])
{
  Patch *patch = &builder->patch;

  PetscFunctionBegin;
  PetscCall(SamplerPlacePatch(&builder->sampler, member->cell, patch));
  patch->ridge = firstRidge;
  for (PetscInt done = 0, safe = 0; done < ends; done += safe) {
    PetscCall(TryPatch(fit, builder, ends - done, member + done, &safe));
    if (done + safe < ends && !SamplerRefinePatch(&builder->sampler, patch))
      patch->ridge = fmax(ridgeGrowth * patch->ridge, leastFirmRidge);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FitCells(RimFit *fit, Builder *builder)
{
  const PetscInt ends = ShapeEnds(fit->shape);
  Member        *member;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(ends, &member));
  PetscCall(PetscCalloc1(ends, &fit->patch));
  for (PetscInt e = 0; e < ends; e++) {
    member[e].end = e;
    SamplerCell(&builder->sampler, ShapeEnd(fit->shape, e), member[e].cell);
  }
  if (ends > 0) qsort(member, ends, sizeof *member, CompareMembers);
  for (PetscInt first = 0, next = 0; first < ends; first = next) {
    while (next < ends && !CompareBins(member[first].cell, member[next].cell)) next++;
    PetscCall(FitCell(fit, builder, next - first, member + first));
  }
  PetscCall(PetscFree(member));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The numbers that have slots, in the slots' order. */
static PetscErrorCode ListSlots(PetscHMapI slots, PetscInt *count, PetscInt **numbers)
{
  PetscInt *keys, *places, offset[2] = {0, 0};

  PetscFunctionBegin;
  PetscCall(PetscHMapIGetSize(slots, count));
  PetscCall(PetscMalloc1(*count, numbers));
  PetscCall(PetscMalloc2(*count, &keys, *count, &places));
  PetscCall(PetscHMapIGetKeys(slots, &offset[0], keys));
  PetscCall(PetscHMapIGetVals(slots, &offset[1], places));
  for (PetscInt i = 0; i < *count; i++) (*numbers)[places[i]] = keys[i];
  PetscCall(PetscFree2(keys, places));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListSamples(RimFit *fit, const Builder *builder)
{
  PetscInt *numbers;

  PetscFunctionBegin;
  PetscCall(ListSlots(builder->slot[false], &fit->nodes, &numbers));
  PetscCall(LatticeCreateSF(&builder->sampler.lattice, fit->nodes, numbers, &fit->fetch));
  PetscCall(PetscFree(numbers));
  PetscCall(ListSlots(builder->slot[true], &fit->rims, &numbers));
  PetscCall(PetscMalloc1(fit->rims, &fit->rim));
  for (PetscInt i = 0; i < fit->rims; i++)
    fit->rim[i] = *SamplerRimSite(&builder->sampler, numbers[i]);
  PetscCall(PetscFree(numbers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LayOutChannels(RimFit *fit)
{
  PetscInt start[CHANNELS], total = 1, widest = 0, tallest = 0;

  PetscFunctionBegin;
  for (int c = 0; c < CHANNELS; c++) {
    start[c] = total;
    total += fit->uses[c] * (IsOnRim(c) ? fit->rims : fit->nodes);
  }
  for (const PatchMap *map = fit->patch; map < fit->patch + fit->patches; map++) {
    for (PetscInt *input = map->input; input < map->input + map->width; input++)
      if (*input) *input = start[(*input - 1) % CHANNELS] + (*input - 1) / CHANNELS;
    widest = PetscMax(widest, map->width);
    tallest = PetscMax(tallest, DERIVATIVES * map->ends);
  }
  PetscCall(PetscCalloc3(total, &fit->inputs, widest, &fit->gathered, tallest, &fit->outputs));
  for (int c = 0; c < CHANNELS; c++) fit->channel[c] = fit->uses[c] ? fit->inputs + start[c] : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RimFitSetUp(RimFit *fit, const Shape *shape, double radius,
                           const bool uses[CHANNELS])
{
  Builder builder;

  PetscFunctionBegin;
  fit->shape = shape;
  fit->radius = radius;
  PetscCall(PetscArraycpy(fit->uses, uses, CHANNELS));
  MonomialsSet(&fit->monomials, (int)shape->grid->dim);
  builder.patch.monomials = &fit->monomials;
  PetscCall(SamplerSetUp(&builder.sampler, shape, radius));
  for (int s = 0; s < 2; s++) PetscCall(PetscHMapICreate(&builder.slot[s]));

  PetscCall(FitCells(fit, &builder));
  PetscCall(ListSamples(fit, &builder));
  PetscCall(LayOutChannels(fit));

  for (int s = 0; s < 2; s++) PetscCall(PetscHMapIDestroy(&builder.slot[s]));
  PetscCall(SamplerReset(&builder.sampler));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RimFitReset(RimFit *fit)
{
  PetscFunctionBegin;
  for (PetscInt p = 0; p < fit->patches; p++) {
    PatchMap *map = &fit->patch[p];

    PetscCall(PetscFree4(map->end, map->input, map->weights, map->forms));
  }
  PetscCall(PetscFree(fit->patch));
  PetscCall(PetscFree(fit->rim));
  PetscCall(PetscFree3(fit->inputs, fit->gathered, fit->outputs));
  PetscCall(PetscSFDestroy(&fit->fetch));
  PetscCall(PetscMemzero(fit, sizeof *fit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RimFitFetch(const RimFit *fit, Channel channel, View field, double scale)
{
  double *values = fit->channel[channel];

  PetscFunctionBegin;
  if (!values) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFBcastBegin(fit->fetch, MPIU_REAL, field.values, values, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(fit->fetch, MPIU_REAL, field.values, values, MPI_REPLACE));
  for (PetscInt i = 0; i < fit->nodes && scale != 1; i++) values[i] *= scale;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RimFitApply(const RimFit *fit, EndJet ends[])
{
  const PetscInt terms = fit->monomials.count;
  double         coefficients[MAX_MONOMIALS] = {0}, flops = 0;

  PetscFunctionBegin;
  for (PetscInt p = 0; p < fit->patches; p++) {
    const SegmentKernels *kernels = fit->shape->grid->kernels->segments;
    const PatchMap       *map = &fit->patch[p];
    const PetscInt        outputs = DERIVATIVES * map->ends, height = map->forms ? terms : outputs;

    for (PetscInt i = 0; i < map->width; i++) fit->gathered[i] = fit->inputs[map->input[i]];
    kernels->multiply(height, map->width, map->weights, fit->gathered,
                      map->forms ? coefficients : fit->outputs);
    if (map->forms)
      kernels->multiply(outputs, Padded(terms), map->forms, coefficients, fit->outputs);
    for (PetscInt o = 0; o < outputs; o++)
      ends[map->end[o / DERIVATIVES]].term[1 + o % DERIVATIVES] = fit->outputs[o];
    flops += 2.0 * (double)height * (double)map->width;
  }
  PetscCall(PetscLogFlops(flops));
  PetscFunctionReturn(PETSC_SUCCESS);
}
