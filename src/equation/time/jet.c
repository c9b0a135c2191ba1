#include "equation/time/jet.h"
#include "line/polynomial.h"

enum {
  MEAN_SAMPLES = 64
};

/* Chebyshev-Lobatto points, (1 - cos(pi s / 5)) / 2. */
static const double sampleTimes[JET] = {
    0, 0.095491502812526288, 0.34549150281252629, 0.65450849718747371, 0.90450849718747371, 1};

/* A jet term of t^5 reaches 120 times the range of the samples, and one of a jump thousands. */
static const double roughest = 150;

static const double mostStepsAhead = 8;

typedef double Samples[JET][POINT_BATCH];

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

/* Returns whether the quintic can be trusted. Samples that differ by round-off get their chord. */
static bool Quintic(double weights[JET][JET], Samples samples, PetscInt i, double jet[JET])
{
  const double first = samples[0][i], last = samples[JET - 1][i];
  double       change[JET], range = 0, largest = 0;

  for (int s = 0; s < JET; s++) {
    change[s] = samples[s][i] - first;
    range = PetscMax(range, fabs(change[s]));
  }
  jet[0] = first;
  for (int r = 1; r < JET; r++) {
    jet[r] = 0;
    for (int s = 1; s < JET; s++) jet[r] += weights[r][s] * change[s];
    largest = PetscMax(largest, fabs(jet[r]));
  }
  if (largest <= roughest * range) return true;
  if (range > 1e-9 * fabs(first)) return false;
  LimitedLine(first, (first + last) / 2, last, jet);
  return true;
}

static void Land(const double weights[], double last, double jet[JET])
{
  double miss = last - jet[0];

  for (int r = 1; r < JET; r++) miss -= weights[r] * jet[r];
  jet[1] += miss;
}

static PetscErrorCode Sample(PointFunction f, const PointBatch *batch, double time, double length,
                             Samples samples, double weights[JET][JET])
{
  PetscFunctionBegin;
  for (int s = 0; s < JET; s++) {
    DerivativeWeights(JET, sampleTimes, s, weights[s]);
    PetscCall(
        f.function(batch->count, time + length * sampleTimes[s], batch->x, samples[s], f.ctx));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces the jets of the points whose quintic has converged over a longer window. */
static PetscErrorCode SampleAhead(PointFunction f, const PointBatch *batch, JetWindow window,
                                  double jets[], PetscInt stride)
{
  const double length = fmin(window.reach, mostStepsAhead * window.dt);
  Samples      samples;
  double       weights[JET][JET], jet[JET];

  PetscFunctionBegin;
  PetscCall(Sample(f, batch, window.time, length, samples, weights));
  for (PetscInt i = 0; i < batch->count; i++) {
    const double size = fabs(samples[0][i]) + fabs(samples[JET - 1][i]);
    double       scale = 1;

    if (!Quintic(weights, samples, i, jet) || !(fabs(jet[JET - 1]) <= 1e-4 * size)) continue;
    for (int r = 0; r < JET; r++) {
      jets[r * stride + i] = scale * jet[r];
      scale *= window.dt / length;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleJets(PointFunction f, const PointBatch *batch, JetWindow window, double jets[],
                          PetscInt stride, double last[], bool smooth[])
{
  Samples samples;
  double  weights[JET][JET], mean[POINT_BATCH];
  bool    haveMeans = false;

  PetscFunctionBegin;
  PetscCall(Sample(f, batch, window.time, window.dt, samples, weights));
  for (PetscInt i = 0; i < batch->count; i++) {
    double     jet[JET];
    const bool trusted = Quintic(weights, samples, i, jet);

    if (!trusted && !haveMeans) PetscCall(SampleMeans(f, batch, window, mean));
    haveMeans |= !trusted;
    if (!trusted) LimitedLine(samples[0][i], mean[i], samples[JET - 1][i], jet);
    else if (window.landing) Land(window.landing, samples[JET - 1][i], jet);
    for (int r = 0; r < JET; r++) jets[r * stride + i] = jet[r];
    if (last) last[i] = samples[JET - 1][i];
    if (smooth) smooth[i] = trusted;
  }
  if (LooksAhead(window)) PetscCall(SampleAhead(f, batch, window, jets, stride));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void JetShortfall(const Integrator *integrator, double dt, const double jet[], PetscInt stride,
                  double *value, double *rate)
{
  const double *weights = StageWeights(integrator, integrator->stages);

  *rate = 0;
  for (int r = 1; r < JET && jet; r++) {
    const double term = jet[r * stride];

    *value -= weights[r] * term;
    *rate += (1 / Factorial(r - 1) - (r > 1 ? weights[r - 1] : 0)) * term / dt;
  }
}

/* For exp(i omega t), the ratio is (omega unit)^4. */
double JetConvergence(const double jet[], PetscInt stride, double unit)
{
  const double low = PetscSqr(jet[0]) + PetscSqr(unit * jet[stride]);
  const double high = PetscSqr(jet[2 * stride]) + PetscSqr(unit * jet[3 * stride]);

  return high > 0 ? 1 / (1 + PetscSqr(PetscSqr(unit * unit) * high / low)) : 1;
}

void AddJets(PetscInt count, int terms, const double weights[], const double jets[],
             double values[])
{

  for (int r = terms - 1; r >= 0; r--)
    for (PetscInt i = 0; i < count; i++) values[i] += weights[r] * jets[r * count + i];
}

void EvaluateJets(PetscInt count, int terms, const double weights[], const double jets[],
                  double values[])
{
  for (PetscInt i = 0; i < count; i++) values[i] = 0;
  AddJets(count, terms, weights, jets, values);
}
