#include "operator/cut.h"
#include "line/polynomial.h"
#include "operator/derivative.h"

enum {
  LEVEL,
  SUM
};

typedef struct {
  const CutDerivative *derivative;
  const EndJet        *ends;
  double               onTerm[MAX_LEVELS + 1][END_TERMS]; /* w_p at an end, as weights of its jet */
} Application;

PetscErrorCode CutDerivativeSetUp(CutDerivative *derivative, const BandMover *mover)
{
  const Cuts *cuts = mover->cuts;
  size_t      total = 0;
  Row        *rows;

  PetscFunctionBegin;
  derivative->mover = mover;
  PetscCall(PetscMalloc2(cuts->count, &derivative->rule, cuts->bands, &derivative->pivots));
  FOR_EACH_BAND_OF (b, cuts, cuts->axis->rank)
    total += (size_t)cuts->band[b].tiles * cuts->band[b].rows;
  PetscCall(RowsCreate(total, &derivative->storage, &rows));
  FOR_EACH_BAND_OF (b, cuts, cuts->axis->rank) {
    derivative->pivots[b] = rows;
    rows += (size_t)cuts->band[b].tiles * cuts->band[b].rows;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CutDerivativeReset(CutDerivative *derivative)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(derivative->rule, derivative->pivots));
  PetscCall(PetscFree(derivative->storage));
  PetscCall(TwoSidedRuleReset(&derivative->lineRule));
  PetscCall(DecayReset(&derivative->decay));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Row *TilePivots(const CutDerivative *derivative, const Band *band, ptrdiff_t tile)
{
  return derivative->pivots[band - derivative->mover->cuts->band] + tile * band->rows;
}

/* A segment's first value in a tile. */
static double *SegmentStart(const Band *band, const Cut *cut, Row *tile)
{
  return (double *)(tile + (cut->segment.first - band->first)) + cut->lane;
}

PetscErrorCode CutDerivativeSet(CutDerivative *derivative, int order, double alpha)
{
  const Cuts *cuts = derivative->mover->cuts;
  const Line *line = &cuts->axis->line;

  PetscFunctionBegin;
  derivative->order = order;
  if (alpha == derivative->decay.alpha) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DecaySet(&derivative->decay, line, alpha));
  derivative->decay.subtracts = true;
  PetscCall(TwoSidedRuleSet(&derivative->lineRule, &derivative->decay, 0, line->count));
  FOR_EACH_BAND_OF (b, cuts, cuts->axis->rank) {
    const Band *band = &cuts->band[b];

    for (int t = 0; t < band->tiles; t++)
      for (PetscInt s = band->firstSegment[t]; s < band->firstSegment[t + 1]; s++)
        SegmentRuleSet(&derivative->rule[s], &cuts->cut[s].segment, &derivative->decay,
                       &derivative->lineRule,
                       SegmentStart(band, &cuts->cut[s], TilePivots(derivative, band, t)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double LevelAtEnd(const Application *application, int level, PetscInt end)
{
  double value = 0;

  for (int m = 0; m < END_TERMS; m++)
    value += application->onTerm[level][m] * application->ends[end].term[m];
  return value;
}

static void SweepTile(const Application *application, const Band *band, int tile, Row *level,
                      Row *sum, Row *t)
{
  const CutDerivative  *derivative = application->derivative;
  const Cuts           *cuts = derivative->mover->cuts;
  const SegmentKernels *kernels = cuts->grid->kernels->segments;
  const Row            *pivots = TilePivots(derivative, band, tile);

  for (int p = 1; p <= derivative->order; p++) {
    for (PetscInt s = band->firstSegment[tile]; s < band->firstSegment[tile + 1]; s++) {
      const Cut *cut = &cuts->cut[s];
      double     before[2], after[2];

      for (int end = LOW; end <= HIGH; end++) {
        before[end] = LevelAtEnd(application, p - 1, 2 * s + end);
        after[end] = LevelAtEnd(application, p, 2 * s + end);
      }
      SegmentEndSources(&derivative->rule[s], &cut->segment, SegmentStart(band, cut, level), before,
                        after, SegmentStart(band, cut, t));
    }
    kernels->eliminate(&derivative->lineRule, band->first, band->rows, pivots, level, t);
    kernels->substitute(&derivative->lineRule, band->first, band->rows, pivots, t, level,
                        p > 1 ? sum : NULL, sum);
  }
}

static void SweepBand(const Band *band, const BandTiles tiles[], Row *scratch, void *ctx)
{
  for (int t = 0; t < band->tiles && band->rows > 0; t++)
    SweepTile((const Application *)ctx, band, t, tiles[LEVEL].rows + t * tiles[LEVEL].stride,
              tiles[SUM].rows + t * tiles[SUM].stride, scratch);
}

PetscErrorCode CutDerivativeApply(const CutDerivative *derivative, View u, const EndJet ends[],
                                  Target uxx, Target lastLevel)
{
  const Cuts  *cuts = derivative->mover->cuts;
  const double alphaSquared = PetscSqr(derivative->decay.alpha), flopsPerLevel = 19;
  Application  application = {.derivative = derivative, .ends = ends, .onTerm = {{1}}};
  Target       out[BAND_RESULTS] = {[LEVEL] = lastLevel, [SUM] = uxx};

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(derivativeEvent[1], 0, 0, 0, 0));
  /* w_p = the sum over m = p .. k of (-1)^p C(m-1, p-1) alpha^-2m d^2m u */
  for (int m = 1; m < END_TERMS && m <= derivative->order; m++)
    for (int p = 1; p <= m; p++)
      application.onTerm[p][m] = (p % 2 ? -1 : 1) * Binomial(m - 1, p - 1) * pow(alphaSquared, -m);
  out[SUM].scale *= -alphaSquared;
  PetscCall(BandTransform(derivative->mover, SweepBand, &application, u, out));
  PetscCall(PetscLogFlops(flopsPerLevel * derivative->order * (double)cuts->grid->points));
  PetscCall(PetscLogEventEnd(derivativeEvent[1], 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
