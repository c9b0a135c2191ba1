#include "time/jet.h"
#include "line/fade.h"
#include "line/polynomial.h"
#include <float.h>

enum {
  MEAN_SAMPLES = 64 /* place a jump within 1% of the step */
};

/* Chebyshev-Lobatto points, (1 - cos(pi s / 5)) / 2. */
const double jetTimes[JET] = {
    0, 0.095491502812526288, 0.34549150281252629, 0.65450849718747371, 0.90450849718747371, 1};

/* A jet term of t^5 reaches 120 times the range of the samples, and one of a jump thousands. */
static const double roughest = 150;

/* Samples that differ by less than this share of their size may differ by round-off alone. */
static const double flattest = 1e-9;

/* molt.h promises this limit. */
static const double mostStepsAhead = 8;

/* As a share of kernelStep, a window in which data that the grid resolves has converged. */
static const double sharedWindow = 1.0 / 16;

/* A quintic whose last term is this small against the function has converged. */
static const double converged = 1e-4;

/* A sample's error, as a share of the function's size: the least, and the most that cancellation in
   its formula is taken to give. The higher terms reveal it, though chance may hide a factor. */
static const double leastError = 4 * DBL_EPSILON, mostError = 1e-13, hiddenError = 30;

static PetscErrorCode SampleMeans(PointFunction f, const PointBatch *batch, JetWindow window,
                                  double mean[])
{
  double value[POINT_BATCH];

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(mean, batch->count));
  for (int s = 0; s < MEAN_SAMPLES; s++) {
    PetscCall(f.function(batch->count, window.time + window.dt * (s + 0.5) / MEAN_SAMPLES, batch->x,
                         value, f.ctx));
    for (PetscInt i = 0; i < batch->count; i++) mean[i] += value[i] / MEAN_SAMPLES;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The steepest line with the given mean that stays between the end values. */
static void LimitedLine(double first, double mean, double last, double jet[JET])
{
  const double before = mean - first, after = last - mean;

  for (int r = 0; r < JET; r++) jet[r] = 0;
  if (before * after > 0) jet[1] = 2 * (fabs(before) < fabs(after) ? before : after);
  jet[0] = mean - jet[1] / 2;
}

/* A batch's samples over a window, and the quintics through them. */
typedef struct {
  double first[POINT_BATCH], last[POINT_BATCH];
  double range[POINT_BATCH]; /* the greatest change from the first sample */
  double jet[JET][POINT_BATCH];
  double gain[JET]; /* the most that a unit error in each sample adds to a term */
} Quintics;

/* A term that may be round-off alone would be magnified by kernelStep / dt, the more the shorter
   the step. */
static void DropNoise(Quintics *fit, PetscInt count)
{
  for (int r = 2; r < JET; r++)
    for (PetscInt i = 0; i < count; i++)
      if (fabs(fit->jet[r][i]) <= DBL_EPSILON * fit->gain[r] * fabs(fit->first[i]))
        fit->jet[r][i] = 0;
}

static PetscErrorCode FitQuintics(PointFunction f, const PointBatch *batch, double time,
                                  double length, Quintics *fit)
{
  const PetscInt count = batch->count;
  double         weights[JET][JET];

  PetscFunctionBegin;
  for (int r = 1; r < JET; r++) {
    DerivativeWeights(JET, jetTimes, r, weights[r]);
    PetscCall(PetscArrayzero(fit->jet[r], count));
    fit->gain[r] = 0;
    for (int s = 0; s < JET; s++) fit->gain[r] += fabs(weights[r][s]);
  }
  PetscCall(PetscArrayzero(fit->range, count));
  PetscCall(f.function(count, time, batch->x, fit->first, f.ctx));
  PetscCall(PetscArraycpy(fit->jet[0], fit->first, count));
  for (int s = 1; s < JET; s++) {
    PetscCall(f.function(count, time + length * jetTimes[s], batch->x, fit->last, f.ctx));
    for (PetscInt i = 0; i < count; i++) {
      const double change = fit->last[i] - fit->first[i];

      fit->range[i] = PetscMax(fit->range[i], fabs(change));
      for (int r = 1; r < JET; r++) fit->jet[r][i] += weights[r][s] * change;
    }
  }
  DropNoise(fit, count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a point's quintic can be trusted. Samples that differ by round-off get their chord. */
static bool TakeQuintic(const Quintics *fit, PetscInt i, double jet[JET])
{
  const double first = fit->first[i], last = fit->last[i];
  double       largest = 0;

  for (int r = 0; r < JET; r++) jet[r] = fit->jet[r][i];
  for (int r = 1; r < JET; r++) largest = PetscMax(largest, fabs(jet[r]));
  if (largest <= roughest * fit->range[i]) return true;
  if (fit->range[i] > flattest * fabs(first)) return false;
  LimitedLine(first, (first + last) / 2, last, jet);
  return true;
}

static void Land(const double weights[], double last, double jet[JET])
{
  double miss = last - jet[0];

  for (int r = 1; r < JET; r++) miss -= weights[r] * jet[r];
  jet[1] += miss;
}

static double LengthAhead(JetWindow window)
{
  const double shared = sharedWindow * window.kernelStep;

  return window.isCompared && shared > window.dt
             ? shared
             : fmin(window.kernelStep, mostStepsAhead * window.dt);
}

/* The first term past the slope from which round-off could have made them all, or JET. */
static int TermsAboveRoundOff(const Quintics *fit, const double jet[JET], double size)
{
  double error = leastError * size;
  int    terms = JET;

  for (int r = JET - 1; r > 1; r--) {
    const double asError = fabs(jet[r]) / fit->gain[r];

    if (asError > mostError * size) break;
    if (asError <= error) terms = r;
    error = fmax(error, fmin(hiddenError * asError, mostError * size));
  }
  return terms;
}

/* Replaces the jets of the points whose quintic has converged over a longer window. Their terms
   will be divided by powers of dt, so round-off is left out. */
static PetscErrorCode SampleAhead(PointFunction f, const PointBatch *batch, JetWindow window,
                                  double jets[], PetscInt stride)
{
  const double length = LengthAhead(window);
  Quintics     fit;
  double       scale[JET] = {1}, jet[JET];

  PetscFunctionBegin;
  for (int r = 1; r < JET; r++) scale[r] = scale[r - 1] * (window.dt / length);
  PetscCall(FitQuintics(f, batch, window.time, length, &fit));
  for (PetscInt i = 0; i < batch->count; i++) {
    const double size = fabs(fit.first[i]) + fabs(fit.last[i]);

    if (!TakeQuintic(&fit, i, jet) || !(fabs(jet[JET - 1]) <= converged * size)) continue;
    /* Near a zero, the slope shows the size. The time is rounded too. */
    const double sweep = fabs(jet[1]) * ((fabs(window.time) + window.kernelStep) / length);
    const int    terms = TermsAboveRoundOff(&fit, jet, size + sweep);
    for (int r = 0; r < JET; r++) jets[r * stride + i] = r < terms ? scale[r] * jet[r] : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleJets(PointFunction f, const PointBatch *batch, JetWindow window, double jets[],
                          PetscInt stride, double last[], bool smooth[])
{
  Quintics fit;
  double   mean[POINT_BATCH];
  bool     haveMeans = false;

  PetscFunctionBegin;
  PetscCall(FitQuintics(f, batch, window.time, window.dt, &fit));
  for (PetscInt i = 0; i < batch->count; i++) {
    double     jet[JET];
    const bool trusted = TakeQuintic(&fit, i, jet);

    if (!trusted && !haveMeans) PetscCall(SampleMeans(f, batch, window, mean));
    haveMeans |= !trusted;
    if (!trusted) LimitedLine(fit.first[i], mean[i], fit.last[i], jet);
    else if (window.landing) Land(window.landing, fit.last[i], jet);
    for (int r = 0; r < JET; r++) jets[r * stride + i] = jet[r];
    if (last) last[i] = fit.last[i];
    if (smooth) smooth[i] = trusted;
  }
  if (LooksAhead(window)) PetscCall(SampleAhead(f, batch, window, jets, stride));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JetShortfall(const Integrator *integrator, double dt, const double jet[], PetscInt stride,
                  double *value, double *rate)
{
  const double *weights = EndWeights(integrator);

  for (int r = 1; r < JET && jet; r++) *value -= weights[r] * jet[r * stride];
  if (!rate) return;
  *rate = 0;
  for (int r = 1; r < JET && jet; r++)
    *rate += (1 / Factorial(r - 1) - (r > 1 ? weights[r - 1] : 0)) * jet[r * stride] / dt;
}

/* For exp(i omega t), the ratio is (omega unit)^2. */
double JetConvergence(const double jet[], PetscInt stride, double unit)
{
  const double low = PetscSqr(jet[0]) + PetscSqr(unit * jet[stride]);
  const double high = PetscSqr(jet[2 * stride]) + PetscSqr(unit * jet[3 * stride]);

  return high > 0 ? Fade(unit * unit * sqrt(high / low)) : 1;
}

void AddJets(const Grid *grid, PetscInt count, int terms, const double weights[],
             const double jets[], double values[])
{
  grid->kernels->transfers->sumArrays(count, terms, weights, jets, true, values);
}

void EvaluateJets(const Grid *grid, PetscInt count, int terms, const double weights[],
                  const double jets[], double values[])
{
  grid->kernels->transfers->sumArrays(count, terms, weights, jets, false, values);
}
