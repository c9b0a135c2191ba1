#include "time/limit.h"

/* These find a limit to about 0.1%, which the margin dwarfs. */
enum {
  ANGLES = 48,
  SHIFTS = 6,
  REAL_SAMPLES = 96,
  BISECTIONS = 14,
  HALVINGS = 10 /* a load below 2^-10 is of no use */
};

/* Round-off in |R|^2, or in a coefficient of it. */
static const double roundOff = 1e-12;

/* At the limit the highest modes do not decay. */
static const double margin = 0.9;

/* Diffusion that flips a mode's sign rings at a jump. A mode that is rough along one axis, as at a
   wall, may hardly flip at all. One that is rough along all of them is rarer, and may flip more. */
static const double mostRinging = 0.06, mostRingingInCorners = 1.0 / 3;

typedef struct {
  const Integrator *integrator;
  Spectrum          spectrum;
  PetscComplex     *stage;
  int               axes; /* that share the diffusion's load */
} Search;

typedef bool Criterion(const Search *search, double factor);

static PetscComplex Amplification(const Search *search, PetscComplex z)
{
  const int stages = search->integrator->stages;

  for (int i = 0; i <= stages; i++) {
    PetscComplex sum = 0;

    for (int j = 0; j < i; j++) sum += search->integrator->a[i * stages + j] * search->stage[j];
    search->stage[i] = 1.0 + z * sum;
  }
  return search->stage[stages];
}

static bool Grows(const Search *search, PetscComplex z)
{
  const PetscComplex r = Amplification(search, z);

  return !(PetscRealPartComplex(r * PetscConjComplex(r)) <= 1 + roundOff);
}

/* u_x / alpha on a wave with wavenumber alpha tan(angle / 2), for which D_R is as below. */
static PetscComplex FirstSymbol(const Spectrum *spectrum, double angle)
{
  const PetscComplex d = PetscCMPLX((1 - cos(angle)) / 2, sin(angle) / 2);
  PetscComplex       sum = d;

  if (spectrum->order[FIRST] > 1) sum += d * d;
  if (spectrum->order[FIRST] > 2)
    sum += d * d * d * (1.0 - (double)spectrum->stabilize * PetscConjComplex(d));
  return sum;
}

/* The symbols of u_xx fill [-k, 0] alpha^2. A polynomial is largest on a region's edge, so testing
   the edge of the summed symbols is enough. */
static bool IsStable(const Search *search, double factor)
{
  const Spectrum    *spectrum = &search->spectrum;
  const double       first = factor * spectrum->load[FIRST];
  const double       second = factor * spectrum->load[SECOND] * spectrum->order[SECOND];
  const PetscComplex farthest =
      spectrum->wave ? PetscCMPLX(0, sqrt(second)) : PetscCMPLX(-second, 0);

  for (int s = 1; s <= REAL_SAMPLES && first == 0; s++)
    if (Grows(search, farthest * ((double)s / REAL_SAMPLES))) return false;
  for (int a = 0; a <= ANGLES && first > 0; a++) {
    const PetscComplex z = -first * FirstSymbol(spectrum, PETSC_PI * a / ANGLES);

    for (int s = 0; s <= (second > 0 ? SHIFTS : 0); s++)
      if (Grows(search, z - second * s / SHIFTS)) return false;
  }
  return true;
}

static bool DampsWithoutRinging(const Search *search, double factor)
{
  const double second = factor * search->spectrum.load[SECOND] * search->spectrum.order[SECOND];

  for (int s = 1; s <= REAL_SAMPLES; s++)
    if (PetscRealPartComplex(Amplification(search, -second * s / REAL_SAMPLES)) <
        -(s * search->axes <= REAL_SAMPLES ? mostRinging : mostRingingInCorners))
      return false;
  return IsStable(search, factor / margin);
}

/* Whether long waves grow at any beta, which samples would miss. |R(iy)|^2 - 1 starts with a power
   of y; if that term is positive, the operator's own damping must be of no higher order. */
static bool LongWavesGrow(const Integrator *integrator, const Spectrum *spectrum)
{
  const double *r = EndWeights(integrator);
  const int     k = spectrum->order[FIRST];
  int           damping = spectrum->wave ? POWERS : 2 * k;

  if (!spectrum->wave && spectrum->load[SECOND] > 0) return false;
  if (!spectrum->wave && k == 3 && !spectrum->stabilize) return true;
  for (int power = 2; power < damping; power += 2) {
    double coefficient = 0;

    for (int j = 0; j <= power; j++)
      coefficient += ((j + power / 2) % 2 ? -1 : 1) * r[j] * r[power - j];
    if (fabs(coefficient) > roundOff) return coefficient > 0;
  }
  return false;
}

static PetscErrorCode LargestFactor(const Integrator *integrator, Spectrum spectrum, int axes,
                                    Criterion *holds, double *factor)
{
  Search search = {.integrator = integrator, .spectrum = spectrum, .axes = axes};
  double good = 1 / (spectrum.load[FIRST] + spectrum.load[SECOND]), bad;

  PetscFunctionBegin;
  *factor = 0;
  if (LongWavesGrow(integrator, &spectrum)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(integrator->stages + 1, &search.stage));
  for (int halvings = 0; halvings < HALVINGS && !holds(&search, good); halvings++) good /= 2;
  while (holds(&search, bad = 2 * good)) good = bad;
  for (int i = 0; i < BISECTIONS; i++) {
    const double middle = (good + bad) / 2;

    *(holds(&search, middle) ? &good : &bad) = middle;
  }
  if (holds(&search, good)) *factor = good;
  PetscCall(PetscFree(search.stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StabilityLimit(const Integrator *integrator, Spectrum spectrum, double *factor)
{
  return LargestFactor(integrator, spectrum, 1, IsStable, factor);
}

PetscErrorCode DefaultLoads(const Integrator *integrator, const int count[KINDS],
                            Spectrum *spectrum)
{
  double factor;

  PetscFunctionBegin;
  for (int kind = FIRST; kind < KINDS; kind++) {
    const bool diffusion = kind == SECOND && !spectrum->wave;
    Spectrum   alone = *spectrum;

    spectrum->load[kind] = 0;
    if (!count[kind]) continue;
    alone.load[kind] = 1;
    alone.load[!kind] = 0;
    PetscCall(LargestFactor(integrator, alone, count[kind],
                            diffusion ? DampsWithoutRinging : IsStable, &factor));
    if (!diffusion) factor *= spectrum->wave ? margin * margin : margin;
    spectrum->load[kind] = factor * count[kind] / (count[FIRST] + count[SECOND]);
  }
  if (spectrum->load[FIRST] > 0 && spectrum->load[SECOND] > 0) {
    PetscCall(StabilityLimit(integrator, *spectrum, &factor));
    for (int kind = FIRST; kind < KINDS; kind++) spectrum->load[kind] *= fmin(1, margin * factor);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
