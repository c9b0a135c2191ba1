/* Holds a measured figure to the one that the manual prints, so that no test copies it. */
#ifndef MOLT_TESTS_PUBLISHED_H
#define MOLT_TESTS_PUBLISHED_H

#include "check.h"

/* What a figure is decides how much worse than its print, with the print's rounding, it may get. */
typedef enum {
  AN_ORDER, /* lower by 0.1 */
  AN_ERROR, /* higher by a fifth, and by round-off */
  A_GAIN,   /* lower by the same factor */
  A_LIMIT,  /* lower by 0.5% */
  A_VALUE,  /* off by 0.5% either way */
  AT_MOST,  /* a stated bound: not at all */
  AT_LEAST
} FigureKind;

/* The print is number `index`, from 0, after the first place where the page has the printf-style
   text; for a table, that is the start of the row. A line break counts as a space, and "none" as 0.
   With MOLT_NEW_FIGURES in the environment, as when the tables are remade, nothing is checked. */
void CheckPublished(FigureKind kind, double measured, const char page[], int index,
                    const char format[], ...) __attribute__((format(printf, 5, 6)));

#endif
