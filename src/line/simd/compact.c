/* The recurrences of line/compact.h. A level's second one and the next level's first run the same
   way, so k levels take k + 1 passes. */
#include "line/simd/vector.h"

enum {
  GROUP = 2 /* vectors whose recurrences fit in the registers together */
};

/* A pass over GROUP vectors, as it stands after some row. */
typedef struct {
  int    first;            /* of those vectors */
  bool   finishes, starts; /* a level */
  Vector lack[GROUP];
  Vector swept[GROUP], level[GROUP]; /* r and E v of the level that is being finished */
  Vector v[GROUP], onward[GROUP],
      back[GROUP]; /* of the next: r, and the first row's r from the other side */
} State;

/* Takes the rows begin .. end - 1, counted along the pass. Unless one of them is near an end, the
   carries do not come in. */
SPECIALISED void Advance(const CompactRule *rule, CompactPass pass, ptrdiff_t begin, ptrdiff_t end,
                         bool nearEnd, State *s)
{
  const ptrdiff_t step = InwardStep(pass.from), last = pass.rows - 1;
  const double    d = rule->decay, *decayTo = rule->decayTo;
  const double    weight = s->starts ? rule->weight[pass.level + 1] : 0;
  ptrdiff_t       at = step > 0 ? begin : last - begin;

#pragma GCC unroll 2
  for (ptrdiff_t i = begin; i < end; i++, at += step) {
    const double fromEnd = decayTo[last - i], fromStart = decayTo[i - 1];

    FOR_EACH_IN_GROUP (g) {
      if (s->finishes) {
        Vector swept = AT(pass.swept + at, s->first + g);

        if (nearEnd) swept += fromEnd * s->lack[g];
        s->level[g] = (swept - s->swept[g]) + d * s->level[g];
        s->swept[g] = swept;
      }
      if (s->starts) {
        Vector v = weight * AT(pass.u + at, s->first + g);

        if (s->finishes) v += s->level[g];
        s->onward[g] = (v - s->v[g]) + d * s->onward[g];
        if (nearEnd) s->back[g] -= fromStart * (v - s->v[g]);
        s->v[g] = v;
      }
      AT(pass.swept + at, s->first + g) = s->starts ? s->onward[g] : s->level[g];
    }
  }
}

/* The recurrences start as if v were constant before the tile. */
SPECIALISED void PassGroup(const CompactRule *rule, CompactPass pass, int first, bool finishes,
                           bool starts)
{
  const ptrdiff_t step = InwardStep(pass.from), rows = pass.rows, start = step > 0 ? 0 : rows - 1;
  const ptrdiff_t near = PetscMin(rule->liveRows + 1, rows),
                  far = PetscMax(rows - rule->liveRows, near);
  const double across = rule->decayTo[rows - 1], weight = starts ? rule->weight[pass.level + 1] : 0;
  Row *const   before = pass.swept + start - step, *after = pass.swept + start + rows * step;
  State        s = {.first = first, .finishes = finishes, .starts = starts};

  FOR_EACH_IN_GROUP (g) {
    if (finishes) {
      s.lack[g] = AT(pass.lack, first + g);
      s.swept[g] = AT(pass.swept + start, first + g) + across * s.lack[g];
      s.level[g] = AT(pass.start, first + g);
    }
    AT(before, first + g) = s.v[g] = s.level[g] + weight * AT(pass.u + start, first + g);
    AT(pass.swept + start, first + g) = starts ? s.onward[g] : s.level[g];
  }
  Advance(rule, pass, 1, near, true, &s);
  Advance(rule, pass, near, far, false, &s);
  Advance(rule, pass, far, rows, true, &s);
  if (!starts) return;
  FOR_EACH_IN_GROUP (g) {
    const Vector atStart = AT(before, first + g), atEnd = s.v[g];
    const double own = 1 / rule->decay;

    AT(after, first + g) = atEnd;
    AT(pass.out[!pass.from], first + g) = own * atEnd - (s.onward[g] + across * atStart);
    AT(pass.out[pass.from], first + g) = own * atStart - (s.back[g] + across * atEnd);
  }
}

static void Pass(const CompactRule *rule, CompactPass pass)
{
  for (int first = 0; first < VECTORS; first += GROUP)
    if (pass.level == 0) PassGroup(rule, pass, first, false, true);
    else if (pass.level < rule->order) PassGroup(rule, pass, first, true, true);
    else PassGroup(rule, pass, first, true, false);
}

extern const CompactKernels FOR_THIS_ISA(compact);
const CompactKernels        FOR_THIS_ISA(compact) = {.pass = Pass};
