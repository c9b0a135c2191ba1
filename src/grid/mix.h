/* Bits that look random, but depend only on what they are made from. */
#ifndef MOLT_GRID_MIX_H
#define MOLT_GRID_MIX_H

#include <stdint.h>

/* Output number `index` of the SplitMix64 generator with that seed. */
static inline uint64_t MixBits(uint64_t seed, uint64_t index)
{
  uint64_t bits = seed + (index + 1) * 0x9E3779B97F4A7C15U;

  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
  return bits ^ bits >> 31;
}

/* A number in [-1, 1), from the top 53 of those bits. */
static inline double MixNoise(uint64_t seed, uint64_t index)
{
  return (double)(MixBits(seed, index) >> 11) * 0x1p-52 - 1;
}

#endif
