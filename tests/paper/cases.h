/* The box problems behind the tables of Christlieb, Gong and Yang, and their printed errors. */
#ifndef MOLT_TESTS_PAPER_CASES_H
#define MOLT_TESTS_PAPER_CASES_H

#include "functions.h"

enum {
  PAPER_ORDERS = 3,
  MAX_SIZES = 6
};

typedef struct {
  const char *name;
  Layout      layout;
  double      end, q, speed;    /* the velocity is `speed` along every axis */
  OfPoint    *solution, *slope; /* a Neumann side's data is the outward slope */
  OfPoint    *rate;             /* u_t, if this is a wave */
  double      beta[PAPER_ORDERS];
  int         recomputed; /* the columns k = 1 .. recomputed have known settings */
} Case;

/* One column of a table, from the coarsest grid to the finest. */
typedef struct {
  int    sizes, n[MAX_SIZES];
  double dt[MAX_SIZES], error[MAX_SIZES];
} Column;

extern const Case   cases[];
extern const int    caseCount;
extern const double cfls[3];

/* From the file that -tables names. */
PetscErrorCode ReadColumn(const Case *problem, double cfl, int k, Column *column);

/* The max-norm error with the paper's integrator and beta for k, or with Molt's defaults if k = 0.
 */
PetscErrorCode SolveCase(const Case *problem, int k, int n, double dt, double *error);

#endif
