/* How far to trust an estimate, given the ratio of what speaks against it to what is tolerated. */
#ifndef MOLT_LINE_FADE_H
#define MOLT_LINE_FADE_H

/* Falls smoothly from 1 to 0 as the ratio passes 1. A ratio of O(h) costs only O(h^4). */
static inline double Fade(double ratio)
{
  const double square = ratio * ratio;

  return 1 / (1 + square * square);
}

#endif
