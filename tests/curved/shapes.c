#include "shapes.h"
#include "check.h"

static double Distance(const double x[3], double a, double b)
{
  return sqrt(PetscSqr(x[0] - a) + PetscSqr(x[1] - b) + PetscSqr(x[2]));
}

double Ball(const double x[3], double p)
{
  return Distance(x, 0, 0) - p;
}

double Ellipse(const double x[3], double p)
{
  (void)p;
  return PetscSqr(x[0] - 0.03) / 0.9 + PetscSqr(x[1] + 0.02 - 0.3 * x[0]) / 0.36 +
         PetscSqr(x[2]) / 0.6 - 1;
}

double Annulus(const double x[3], double p)
{
  (void)p;
  return fmax(Distance(x, 0.02, 0) - 0.95, 0.4 - Distance(x, 0.02, 0));
}

double Flower(const double x[3], double p)
{
  (void)p;
  return Distance(x, 0, 0) - 0.68 - 0.25 * cos(5 * atan2(x[1], x[0]) + 0.4);
}

double Holes(const double x[3], double p)
{
  (void)p;
  return fmax(0.3 - Distance(x, -0.4, 0.3),
              fmax(0.2 - Distance(x, 0.45, 0.35), 0.06 - Distance(x, 0.1, -0.5)));
}

double Corner(const double x[3], double p)
{
  return Distance(x, -1, -1) - p;
}

double Square(const double x[3], double p)
{
  return fmax(fabs(x[0]), fmax(fabs(x[1]), fabs(x[2]))) - p;
}

double Keyhole(const double x[3], double p)
{
  const double arm = fmax(fabs(x[0]) - 0.93, fabs(x[1] + 0.013 - p / 2) - p / 2);

  return fmin(Distance(x, -0.3, 0) - 0.64, arm);
}

double Sliver(const double x[3], double p)
{
  return PetscSqr(x[0] / 0.9) + PetscSqr((x[1] - 0.37 * x[0]) / (p / 2)) - 1;
}

double Islands(const double x[3], double p)
{
  (void)p;
  return 0.55 - sin(7 * x[0] + 2 * x[1] * x[1]) * sin(9 * x[1] + x[0]);
}

double Blob(const double x[3], double p)
{
  double level = Distance(x, 0, 0) - 0.8;

  for (unsigned long long wave = 0, seed = 100 * (unsigned long long)p; wave < 6; wave++, seed += 4)
    level += 0.15 * sin(7 * (Noise(seed) * x[0] + Noise(seed + 1) * x[1] + Noise(seed + 2) * x[2]) +
                        3 * Noise(seed + 3));
  return level;
}
