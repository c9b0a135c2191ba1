/* What a form lends to the terms: derivatives, closed at the boundary, and a sum to add them to. */
#ifndef MOLT_TERMS_CALCULUS_H
#define MOLT_TERMS_CALCULUS_H

#include "grid/tiling.h"
#include "problem/problem.h"

typedef struct Evaluation Evaluation;

/* A field's right-hand side. The first term overwrites it, which saves zeroing it. */
typedef struct {
  View     view;
  PetscInt points;
  bool     started;
} Sum;

static inline Target SumTarget(Sum *sum, double scale)
{
  const Target target = {sum->view, scale, sum->started};

  sum->started = true;
  return target;
}

/* The sum so far, for a term that reads it or adds to it point by point. */
static inline View SumView(Sum *sum)
{
  for (PetscInt i = 0; i < sum->points && !sum->started; i++)
    sum->view.values[i * sum->view.stride] = 0;
  sum->started = true;
  return sum->view;
}

/* What a derivative acts on: the values v of a function of u or, with no function, u itself. */
typedef struct {
  View          u, v;
  StateFunction function;
} Operand;

typedef struct {
  PetscInt      first;
  PointBatch    points;
  const double *from[AXES][2]; /* the derivative from each end; NULL if it is not wanted */
} GradientBatch;

/* A function of the one-sided derivatives of u. It sets its share of u_t at a batch's points, and
   the batches come in order. */
typedef struct {
  bool wants[AXES][2];
  PetscErrorCode (*function)(const GradientBatch *batch, double rate[], void *ctx);
  void *ctx;
} GradientFunction;

/* All are collective. A form gives those that the terms it takes will ask for. */
typedef struct {
  /* Adds scale times the derivative along an axis, for a flow from one end. range is v's. */
  PetscErrorCode (*addUpwind)(const Evaluation *at, int direction, int from, Operand operand,
                              Range range, double scale, Sum *sum);
  /* Evaluates the function everywhere, and says where the result lies: in the sum's own place if
     that has not started. AddRate() then counts it in. With no sum, the result is thrown away. */
  PetscErrorCode (*evaluateGradient)(const Evaluation *at, const GradientFunction *function,
                                     const Sum *sum, View *rate);
  PetscErrorCode (*addLaplacian)(const Evaluation *at, Operand operand, double scale, Sum *sum);
  /* Whether a flux's derivative along an axis is WENO or ENO alone, with no kernel. May be NULL. */
  bool (*isLocal)(const Evaluation *at, int direction);
} Calculus;

static inline void AddRate(View rate, Sum *sum)
{
  for (PetscInt i = 0; i < sum->points && sum->started; i++)
    sum->view.values[i * sum->view.stride] += rate.values[i];
  sum->started = true;
}

/* Scratch values, for one term at a time. */
typedef struct {
  double   *values;
  ptrdiff_t size;
} Work;

/* The values stay as they are unless the array has to grow. */
PetscErrorCode WorkArray(Work *work, ptrdiff_t size, double **array);

#endif
