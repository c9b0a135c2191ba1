#include "formulas.h"

double mediumContrast = 1e3;
int    mediumSeed;

static double Wave(double turns)
{
  return sin(2 * PETSC_PI * turns);
}

double Zero(At at)
{
  (void)at;
  return 0;
}

double One(At at)
{
  (void)at;
  return 1;
}

double Ripples(At at)
{
  return 1 + 0.4 * Wave(at.x[0] + 0.1) * Wave(at.x[1] + 0.35) +
         0.2 * Wave(at.x[0] - at.x[1] + at.x[2] + 0.2);
}

double MovingRipples(At at)
{
  at.x[0] -= at.t / 2;
  return Ripples(at);
}

double Slant(At at)
{
  return 1 + 0.5 * sin(2 * at.x[0] + 1.5 * at.x[1] - at.x[2] + 0.3) * exp(-at.x[1] / 2);
}

double MovingSlant(At at)
{
  at.x[0] -= at.t;
  return Slant(at);
}

double Medium(At at)
{
  return 1 + 0.4 * Wave(at.x[0] + at.x[1] - at.x[2] + 0.05);
}

double MediumOfU(At at)
{
  return Medium(at) * (1 + at.u * at.u) / 2;
}

double Orthotropic(At at)
{
  return (1 + 2 * at.i) * (1 + 0.3 * Wave(at.x[0] - at.x[1] + 0.3 * at.i));
}

/* 1 + e e^T, with e turning from place to place. */
double FullTensor(At at)
{
  const double turn = 0.3 * Wave(at.x[0] + at.x[1] + 0.15), e[3] = {1 + turn, 0.8 - turn, -0.6};

  return (at.i == at.j) + e[at.i] * e[at.j];
}

double Capacity(At at)
{
  return 2 + Wave(at.x[0] - at.x[1] + at.x[2] + 0.4);
}

double Wind(At at)
{
  return (at.i == 1 ? -1 : 1) + 2 * Wave(at.x[0] + at.x[1] + 0.3 * at.i + 0.1);
}

double Decay(At at)
{
  return -10 * at.u;
}

double Cubic(double u)
{
  return u / 2 + u * u * u / 3;
}

double RandomMedium(At at)
{
  unsigned long long block = mediumSeed;

  for (int d = 0; d < 3; d++) block = 8 * block + (unsigned long long)(7 * at.x[d] + 7) % 7;
  return pow(mediumContrast, (1 + Noise(block)) / 2);
}

double Oval(At at)
{
  const double x = at.x[0] - 0.51, y = at.x[1] - 0.48;

  return sqrt(x * x + 1.3 * y * y + 0.3 * x * y) - 0.42;
}

double Ball(At at)
{
  return hypot(at.x[0] - 0.51, hypot(at.x[1] - 0.48, at.x[2] - 0.49)) - 0.42;
}

double Hole(At at)
{
  return 0.23 - hypot(at.x[0] - 0.47, at.x[1] - 0.52);
}

double Channel(At at)
{
  return fabs(at.x[1] - 0.5 - 0.08 * Wave(at.x[0] + 0.1)) - 0.31;
}
