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
  bool   wide;             /* as in the rule */
  Vector lack[GROUP];
  Vector swept[GROUP], level[GROUP]; /* r and E v of the level that is being finished */
  Vector v[GROUP], onward[GROUP];    /* v and r of the next */
  /* The sums of d^(j-1) v over the points j >= 1 places from the first row and from the last. The
     second follows from r, unless the kernel is so wide that that would cancel. */
  Vector afterFirst[GROUP], beforeLast[GROUP];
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
        const Vector swept = AT(pass.swept + at, s->first + g);
        Vector       change = swept - s->swept[g];

        if (nearEnd) change += fromEnd * s->lack[g];
        s->level[g] = change + d * s->level[g];
        s->swept[g] = swept;
      }
      if (s->starts) {
        Vector v = weight * AT(pass.u + at, s->first + g);

        if (s->finishes) v += s->level[g];
        s->onward[g] = (v - s->v[g]) + d * s->onward[g];
        if (nearEnd) s->afterFirst[g] += fromStart * v;
        if (s->wide) s->beforeLast[g] += fromEnd * s->v[g];
        s->v[g] = v;
      }
      AT(pass.swept + at, s->first + g) = s->starts ? s->onward[g] : s->level[g];
    }
  }
}

/* The recurrences start as if v were constant before the tile. */
SPECIALISED void PassGroup(const CompactRule *rule, CompactPass pass, State s)
{
  const ptrdiff_t step = InwardStep(pass.from), rows = pass.rows, start = step > 0 ? 0 : rows - 1;
  const ptrdiff_t near = s.wide ? rows : PetscMin(rule->liveRows + 1, rows),
                  far = PetscMax(rows - rule->liveRows, near);
  const double across = rule->decayTo[rows - 1], own = rule->loss / rule->decay;
  const double weight = s.starts ? rule->weight[pass.level + 1] : 0;
  Row *const   before = pass.swept + start - step, *after = pass.swept + start + rows * step;

  FOR_EACH_IN_GROUP (g) {
    const int lanes = s.first + g;

    if (s.finishes) {
      s.lack[g] = rule->loss * AT(pass.lack, lanes);
      s.swept[g] = AT(pass.swept + start, lanes);
      s.level[g] = AT(pass.start, lanes);
    }
    AT(before, lanes) = s.v[g] = s.level[g] + weight * AT(pass.u + start, lanes);
    AT(pass.swept + start, lanes) = s.starts ? s.onward[g] : s.level[g];
  }
  Advance(rule, pass, 1, near, true, &s);
  if (!s.wide) Advance(rule, pass, near, far, false, &s);
  if (!s.wide) Advance(rule, pass, far, rows, true, &s);
  if (!s.starts) return;
  FOR_EACH_IN_GROUP (g) {
    const int    lanes = s.first + g;
    const Vector atStart = AT(before, lanes), atEnd = AT(after, lanes) = s.v[g];

    AT(before - step, lanes) = rule->loss * s.afterFirst[g];
    AT(after + step, lanes) =
        s.wide ? rule->loss * s.beforeLast[g] : atEnd - (s.onward[g] + across * atStart);
    AT(pass.out[pass.from], lanes) = AT(before - step, lanes) + own * atStart;
    AT(pass.out[!pass.from], lanes) = AT(after + step, lanes) + own * atEnd;
  }
}

static void Pass(const CompactRule *rule, CompactPass pass)
{
  const bool finishes = pass.level > 0;

  for (int first = 0; first < VECTORS; first += GROUP)
    if (pass.level == rule->order) PassGroup(rule, pass, (State){.first = first, .finishes = true});
    else if (rule->wide)
      PassGroup(rule, pass,
                (State){.first = first, .finishes = finishes, .starts = true, .wide = true});
    else if (finishes)
      PassGroup(rule, pass, (State){.first = first, .finishes = true, .starts = true});
    else PassGroup(rule, pass, (State){.first = first, .starts = true});
}

extern const CompactKernels FOR_THIS_ISA(compact);
const CompactKernels        FOR_THIS_ISA(compact) = {.pass = Pass};
