/* A tile holds LANES grid lines side by side: row i has point i of each, so SIMD runs across lines.
 */
#ifndef MOLT_LINE_ROW_H
#define MOLT_LINE_ROW_H

enum {
  LANES = 16,     /* two of the widest vectors, so that one recurrence runs while the other waits */
  GHOSTS = 3,     /* rows that a stencil needs past either end of a tile */
  STENCIL = 6,    /* points of the quintic that is integrated over one cell */
  MAX_LEVELS = 6, /* the largest k */
};

/* The two ends of a line. */
enum {
  LOW,
  HIGH
};

typedef struct __attribute__((aligned(64))) {
  double lane[LANES];
} Row;

#endif
