#include "operator/rimfit.h"
#include "grid/lattice.h"
#include "grid/rim.h"
#include <petsc/private/hashmapi.h>

enum {
  NODES_PER_RADIUS = 6,
  RIM_LEVELS = 3, /* each with bins a third as wide as the last */
  MAX_PROBES = 8,
  DERIVATIVES = END_TERMS - 1
};

/* The radius of a fit, in units of 1 / alpha. */
static const double kernelWidths = 3;

typedef struct {
  int binsPerRadius; /* of the coarsest rim */
  int patchBins;     /* along each axis */
  int fewestSamples; /* a patch with fewer takes a finer rim; a flat one has somewhat more */
} Density;

/* By dimension. A surface has so many more points than a curve that it must spare some. */
static const Density densities[AXES + 1] = {[1] = {6, 1, 0}, [2] = {7, 1, 12}, [3] = {4, 2, 36}};

/* An end, with the cell of bins that is its patch. */
typedef struct {
  int      cell[AXES];
  PetscInt end;
} Member;

/* What set-up needs, and stepping does not. */
typedef struct {
  Density    density;
  Lattice    lattice;
  Rim        rim[RIM_LEVELS];
  double     nodeSpacing;
  Neighbours nodes;
  PetscInt  *rimSample; /* of the current patch: level + RIM_LEVELS times the place on that rim */
  Site      *rimSite;
  Site       probe[MAX_PROBES];
  PetscHMapI slot[2]; /* by IsOnRim(): a node's or a sample's place in its channels */
} Builder;

double RimFitRadius(const Shape *shape, double alpha)
{
  const double steps = 4; /* to a doubling */
  double       widest = 0;

  for (int d = 0; d < AXES; d++) widest = fmax(widest, shape->widestCell[d]);

  const double least = NODES_PER_RADIUS * widest;
  return least * exp2(fmax(0, ceil(steps * log2(kernelWidths / alpha / least) - 1e-6)) / steps);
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

/* The centre is the mean of the cell's samples, which every rank knows. */
static void CentrePatch(Builder *builder, const int cell[AXES], Patch *patch)
{
  const int bins = builder->density.patchBins;
  int       low[AXES], high[AXES];

  for (int d = 0; d < AXES; d++) low[d] = cell[d] * bins, high[d] = low[d] + bins - 1;
  patch->probes = RimFind(&builder->rim[0], low, high, builder->rimSample);
  patch->probe = builder->probe;
  memset(patch->centre, 0, sizeof patch->centre);
  for (PetscInt i = 0; i < patch->probes; i++) {
    builder->probe[i] = builder->rim[0].sample[builder->rimSample[i]].site;
    for (int d = 0; d < AXES; d++) patch->centre[d] += patch->probe[i].x[d] / (double)patch->probes;
  }
}

static void FindRimSamples(Builder *builder, int level, Patch *patch)
{
  const Rim *rim = &builder->rim[level];
  int        bound[2][AXES];

  for (int end = LOW; end <= HIGH; end++) {
    double corner[AXES];

    for (int d = 0; d < AXES; d++) corner[d] = patch->centre[d] - InwardStep(end) * patch->radius;
    RimBin(rim, corner, bound[end]);
  }

  const PetscInt inCube = RimFind(rim, bound[LOW], bound[HIGH], builder->rimSample);
  patch->rims = 0;
  patch->rim = builder->rimSite;
  patch->rimSpacing = rim->spacing;
  for (PetscInt i = 0; i < inCube; i++) {
    const Site *site = &rim->sample[builder->rimSample[i]].site;

    if (SquaredDistance(site->x, patch->centre) >= PetscSqr(patch->radius)) continue;
    builder->rimSample[patch->rims] = level + RIM_LEVELS * builder->rimSample[i];
    builder->rimSite[patch->rims++] = *site;
  }
}

static PetscErrorCode PlacePatch(Builder *builder, const int cell[AXES], Patch *patch)
{
  PetscFunctionBegin;
  CentrePatch(builder, cell, patch);
  for (int level = 0; level < RIM_LEVELS; level++) {
    FindRimSamples(builder, level, patch);
    if (patch->rims >= builder->density.fewestSamples) break;
  }
  PetscCall(LatticeFind(&builder->lattice, patch->centre, patch->radius, &builder->nodes));
  patch->nodes = builder->nodes.count;
  patch->node = builder->nodes.site;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSlot(PetscHMapI slots, PetscInt name, PetscInt *slot)
{
  PetscFunctionBegin;
  PetscCall(PetscHMapIGet(slots, name, slot));
  if (*slot >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscHMapIGetSize(slots, slot));
  PetscCall(PetscHMapISet(slots, name, *slot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Until the channels' lengths are known, an input is 1 + channel + CHANNELS slot; 0 is padding. */
static PetscErrorCode ListInputs(const RimFit *fit, const Builder *builder, const Patch *patch,
                                 PatchMap *map)
{
  PetscInt width = 0;

  PetscFunctionBegin;
  for (int c = 0; c < CHANNELS; c++)
    width += fit->uses[c] * (IsOnRim(c) ? patch->rims : patch->nodes);
  map->width = Padded(width);
  PetscCall(PetscCalloc1(map->width, &map->input));
  for (PetscInt c = 0, *input = map->input; c < CHANNELS; c++) {
    const bool      onRim = IsOnRim((int)c);
    const PetscInt *names = onRim ? builder->rimSample : builder->nodes.number;

    for (PetscInt i = 0; fit->uses[c] && i < (onRim ? patch->rims : patch->nodes); i++, input++) {
      PetscCall(FindSlot(builder->slot[onRim], names[i], input));
      *input = 1 + c + CHANNELS * *input;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetWeights(const RimFit *fit, const Patch *patch, PatchMap *map)
{
  const PetscInt outputs = DERIVATIVES * map->ends, terms = fit->monomials.count;
  const bool     direct = outputs <= terms;
  double        *coefficients;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(terms * map->width, &coefficients));
  PetscCall(PatchWeights(patch, fit->uses, map->width, coefficients));
  if (direct) PetscCall(PetscCalloc1(outputs * map->width, &map->weights));
  else PetscCall(PetscCalloc1(outputs * Padded(terms), &map->forms));
  for (PetscInt e = 0, o = 0; e < map->ends; e++) {
    Form forms[DERIVATIVES];

    PatchDerivativeForms(patch, ShapeEnd(fit->shape, map->end[e]),
                         ShapeEndAxis(fit->shape, map->end[e]), forms);
    for (const Form *form = forms; form < forms + DERIVATIVES; form++, o++) {
      if (direct)
        FormWeights(patch, form, coefficients, map->width, map->width,
                    map->weights + o * map->width);
      else PetscCall(PetscArraycpy(map->forms + o * Padded(terms), form->on, terms));
    }
  }
  if (direct) PetscCall(PetscFree(coefficients));
  else map->weights = coefficients;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BuildPatches(RimFit *fit, Builder *builder)
{
  const PetscInt ends = ShapeEnds(fit->shape);
  Patch          patch = {
               .monomials = &fit->monomials, .radius = fit->radius, .nodeSpacing = builder->nodeSpacing};
  Member *member;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(ends, &member));
  for (PetscInt e = 0; e < ends; e++) {
    member[e].end = e;
    RimBin(&builder->rim[0], ShapeEnd(fit->shape, e)->x, member[e].cell);
    for (int d = 0; d < AXES; d++) member[e].cell[d] /= builder->density.patchBins;
  }
  if (ends > 0) qsort(member, ends, sizeof *member, CompareMembers);
  PetscCall(PetscCalloc1(PetscMin(ends, builder->rim[0].count), &fit->patch));
  for (const Member *first = member, *last = member + ends; first < last;) {
    PatchMap *map = &fit->patch[fit->patches++];

    while (first + map->ends < last && !CompareBins(first->cell, first[map->ends].cell))
      map->ends++;
    PetscCall(PetscMalloc1(map->ends, &map->end));
    for (PetscInt e = 0; e < map->ends; e++) map->end[e] = first[e].end;
    PetscCall(PlacePatch(builder, first->cell, &patch));
    PetscCall(ListInputs(fit, builder, &patch, map));
    PetscCall(SetWeights(fit, &patch, map));
    first += map->ends;
  }
  PetscCall(PetscFree(member));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The names that have slots, in the slots' order. */
static PetscErrorCode ListSlots(PetscHMapI slots, PetscInt *count, PetscInt **names)
{
  PetscInt *keys, *places, offset[2] = {0, 0};

  PetscFunctionBegin;
  PetscCall(PetscHMapIGetSize(slots, count));
  PetscCall(PetscMalloc1(*count, names));
  PetscCall(PetscMalloc2(*count, &keys, *count, &places));
  PetscCall(PetscHMapIGetKeys(slots, &offset[0], keys));
  PetscCall(PetscHMapIGetVals(slots, &offset[1], places));
  for (PetscInt i = 0; i < *count; i++) (*names)[places[i]] = keys[i];
  PetscCall(PetscFree2(keys, places));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListSamples(RimFit *fit, const Builder *builder)
{
  PetscInt *names;

  PetscFunctionBegin;
  PetscCall(ListSlots(builder->slot[false], &fit->nodes, &names));
  PetscCall(LatticeCreateSF(&builder->lattice, fit->nodes, names, &fit->fetch));
  PetscCall(PetscFree(names));
  PetscCall(ListSlots(builder->slot[true], &fit->rims, &names));
  PetscCall(PetscMalloc1(fit->rims, &fit->rim));
  for (PetscInt i = 0; i < fit->rims; i++)
    fit->rim[i] = builder->rim[names[i] % RIM_LEVELS].sample[names[i] / RIM_LEVELS].site;
  PetscCall(PetscFree(names));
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
  const int dim = (int)shape->grid->dim;
  /* A ball much larger than the shape must still sample it well. */
  const double span = fmin(radius, fmax(shape->extent / 2, RimFitRadius(shape, INFINITY)));
  Builder      builder = {.density = densities[dim], .nodeSpacing = span / NODES_PER_RADIUS};
  PetscInt     most = 0;

  PetscFunctionBegin;
  *fit = (RimFit){.shape = shape, .radius = radius};
  PetscCall(PetscArraycpy(fit->uses, uses, CHANNELS));
  MonomialsSet(&fit->monomials, dim);
  PetscCall(LatticeSetUp(&builder.lattice, shape, builder.nodeSpacing));
  for (int level = 0; level < RIM_LEVELS; level++) {
    PetscCall(
        RimSetUp(&builder.rim[level], shape, span / builder.density.binsPerRadius / pow(3, level)));
    most = PetscMax(most, builder.rim[level].count);
  }
  PetscCall(PetscMalloc2(most, &builder.rimSample, most, &builder.rimSite));
  for (int s = 0; s < 2; s++) PetscCall(PetscHMapICreate(&builder.slot[s]));

  PetscCall(BuildPatches(fit, &builder));
  PetscCall(ListSamples(fit, &builder));
  PetscCall(LayOutChannels(fit));

  for (int s = 0; s < 2; s++) PetscCall(PetscHMapIDestroy(&builder.slot[s]));
  PetscCall(PetscFree2(builder.rimSample, builder.rimSite));
  PetscCall(NeighboursReset(&builder.nodes));
  for (int level = 0; level < RIM_LEVELS; level++) PetscCall(RimReset(&builder.rim[level]));
  PetscCall(LatticeReset(&builder.lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RimFitReset(RimFit *fit)
{
  PetscFunctionBegin;
  for (PetscInt p = 0; p < fit->patches; p++) {
    PetscCall(PetscFree(fit->patch[p].end));
    PetscCall(PetscFree(fit->patch[p].input));
    PetscCall(PetscFree(fit->patch[p].weights));
    PetscCall(PetscFree(fit->patch[p].forms));
  }
  PetscCall(PetscFree(fit->patch));
  PetscCall(PetscFree(fit->rim));
  PetscCall(PetscFree3(fit->inputs, fit->gathered, fit->outputs));
  PetscCall(PetscSFDestroy(&fit->fetch));
  *fit = (RimFit){0};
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
