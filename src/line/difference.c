#include "line/difference.h"
#include "line/polynomial.h"

enum {
  SPAN = DIFFERENCE_POINTS - 1
};

/* In sample spacings. It settles a point that lies midway, which round-off would do by chance. */
static const double tieBreak = 1e-9;

/* Keeps round-off from adding samples to a line that is a whole number of them long. */
static const double countSlack = 1e-6;

/* Bounds the samples on a strongly stretched line, as a multiple of its points. */
static const double mostSamplesPerCell = 4;

/* Of the eighth difference to the range. A wave of 7 samples stays below the first, and a jump
   gives at least twice the second. */
static const double smoothUpTo = 0.25, roughFrom = 0.5;

/* The first of the samples around x, which is in sample spacings from the line's start. */
static PetscInt StencilStart(const Line *line, PetscInt intervals, double x)
{
  const double tie =
      2 * x < (double)intervals ? tieBreak : -tieBreak; /* inward, so that a mirror image agrees */
  const PetscInt centred = (PetscInt)floor(x + 0.5 + tie) - SPAN / 2;

  return line->periodic ? centred : PetscClipInterval(centred, 0, intervals - SPAN);
}

static void SetWeights(Differences *differences, PetscInt output, double x, double spacing,
                       DifferentialOperator list[])
{
  double nodes[DIFFERENCE_POINTS], moments[DIFFERENCE_POINTS];

  for (int j = 0; j <= SPAN; j++) nodes[j] = j - x;
  for (int which = 0; which < differences->operators; which++) {
    double scale = 1;

    for (int e = 0; e <= SPAN; e++) {
      moments[e] = list[which][e] * scale;
      scale *= (e + 1) / spacing;
    }
    MomentWeights(DIFFERENCE_POINTS, nodes, moments,
                  differences->weights +
                      (which * differences->outputs + output) * DIFFERENCE_POINTS);
  }
}

PetscErrorCode DifferencesSet(Differences *differences, const Line *line, double alpha,
                              double leastSpacing, PetscInt first, PetscInt outputs, int operators,
                              DifferentialOperator list[])
{
  const double   finest = fmax(leastSpacing, line->meanSpacing / mostSamplesPerCell);
  const PetscInt intervals =
      (PetscInt)fmax(SPAN, 2 * ceil(line->length / fmax(1 / alpha, finest) / 2 - countSlack));
  const double   spacing = line->length / (double)intervals;
  const double   low = (LinePoint(line, first) - line->start) / spacing;
  const double   high = (LinePoint(line, first + outputs - 1) - line->start) / spacing;
  const PetscInt lowest = StencilStart(line, intervals, low);

  PetscFunctionBegin;
  PetscCall(DifferencesReset(differences));
  differences->samples = StencilStart(line, intervals, high) + DIFFERENCE_POINTS - lowest;
  differences->outputs = outputs;
  differences->operators = operators;
  PetscCall(PetscMalloc3(differences->samples, &differences->position, outputs, &differences->start,
                         outputs * operators * DIFFERENCE_POINTS, &differences->weights));
  for (PetscInt s = 0; s < differences->samples; s++) {
    const PetscInt index = line->periodic ? (lowest + s + intervals) % intervals : lowest + s;

    differences->position[s] = index == intervals ? LinePoint(line, line->count - 1)
                                                  : line->start + (double)index * spacing;
  }
  for (PetscInt i = 0; i < outputs; i++) {
    const double   x = (LinePoint(line, first + i) - line->start) / spacing;
    const PetscInt start = StencilStart(line, intervals, x);

    differences->start[i] = start - lowest;
    SetWeights(differences, i, x - (double)start, spacing, list);
  }
  for (int which = 0; which < operators; which++) {
    differences->bound[which] = 0;
    for (int e = 1; e <= SPAN; e++)
      differences->bound[which] += fabs(list[which][e]) * pow(alpha, e);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DifferencesReset(Differences *differences)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(differences->position, differences->start, differences->weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One stencil's samples, less the first. */
typedef struct {
  double first, change[DIFFERENCE_POINTS], range, trust;
} Neighbourhood;

/* A ramp, not Fade(): the data's derivatives must be exact where it is smooth and exactly zero at a
   jump, and those two ratios are too close for a gradual fall. */
static double CutOff(double roughness)
{
  return PetscClipInterval((roughFrom - roughness) / (roughFrom - smoothUpTo), 0, 1);
}

static void Inspect(const double samples[], PetscInt stride, Neighbourhood *near)
{
  static const double eighth[DIFFERENCE_POINTS] = {1, -8, 28, -56, 70, -56, 28, -8, 1};
  double              least = 0, most = 0, roughness = 0;

  near->first = samples[0];
  for (int j = 0; j <= SPAN; j++) {
    near->change[j] = samples[j * stride] - samples[0];
    least = PetscMin(least, near->change[j]);
    most = PetscMax(most, near->change[j]);
    roughness += eighth[j] * near->change[j];
  }
  near->range = most - least;
  near->trust = near->range > 0 ? CutOff(fabs(roughness) / near->range) : 0;
}

void DifferencesApply(const Differences *differences, int which, PetscInt before, PetscInt after,
                      const double in[], double out[])
{
  const double *weights = differences->weights + which * differences->outputs * DIFFERENCE_POINTS;
  Neighbourhood near = {0};

  for (PetscInt outer = 0; outer < after; outer++)
    for (PetscInt inner = 0; inner < before; inner++)
      for (PetscInt i = 0; i < differences->outputs; i++) {
        const PetscInt start = differences->start[i];
        double         sum = 0;

        if (i == 0 || start != differences->start[i - 1])
          Inspect(in + (outer * differences->samples + start) * before + inner, before, &near);
        for (int j = 1; j <= SPAN; j++) sum += weights[i * DIFFERENCE_POINTS + j] * near.change[j];
        const double bound = differences->bound[which] * near.range;
        out[(outer * differences->outputs + i) * before + inner] =
            which == 0 ? near.first + sum : near.trust * PetscClipInterval(sum, -bound, bound);
      }
}
