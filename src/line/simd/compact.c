/* The recurrences of line/compact.h. A level's second one and the next level's first run the same
   way, so k levels take k + 1 passes. */
#include "line/simd/vector.h"

enum {
  GROUP = 2 /* vectors whose recurrences fit in the registers together */
};

SPECIALISED void PassGroup(const CompactRule *rule, CompactPass pass, int first, bool finishes,
                           bool starts)
{
  const ptrdiff_t step = InwardStep(pass.from), last = pass.rows - 1;
  const double    d = rule->decay, *fade = rule->fade;
  const double    weight = starts ? rule->weight[pass.level + 1] : 0;
  const Row      *u = pass.u + (step > 0 ? 0 : last);
  Row            *row = pass.swept + (step > 0 ? 0 : last);
  Vector          lack[GROUP], swept[GROUP], level[GROUP] = {{0}}, v[GROUP];
  Vector          onward[GROUP] = {{0}}, back[GROUP] = {{0}};

  FOR_EACH_IN_GROUP (g) {
    if (finishes) {
      lack[g] = AT(pass.lack, first + g);
      swept[g] = AT(row, first + g) + fade[last] * lack[g];
      level[g] = AT(pass.start, first + g);
    }
    AT(row - step, first + g) = v[g] = level[g] + weight * AT(u, first + g);
    AT(row, first + g) = starts ? onward[g] : level[g];
  }
#pragma GCC unroll 2
  for (ptrdiff_t i = 1; i <= last; i++) {
    const double fromEnd = fade[last - i], fromStart = fade[i - 1];

    u += step;
    row += step;
    FOR_EACH_IN_GROUP (g) {
      if (finishes) {
        const Vector next = AT(row, first + g) + fromEnd * lack[g];

        level[g] = (next - swept[g]) + d * level[g];
        swept[g] = next;
      }
      if (starts) {
        Vector next = weight * AT(u, first + g);

        if (finishes) next += level[g];

        onward[g] = (next - v[g]) + d * onward[g];
        back[g] -= fromStart * (next - v[g]);
        v[g] = next;
      }
      AT(row, first + g) = starts ? onward[g] : level[g];
    }
  }
  if (!starts) return;
  FOR_EACH_IN_GROUP (g) {
    const Vector atStart = AT(row - pass.rows * step, first + g);

    AT(row + step, first + g) = v[g];
    AT(pass.out[!pass.from], first + g) = v[g] * (1 / d) - (onward[g] + fade[last] * atStart);
    AT(pass.out[pass.from], first + g) = atStart * (1 / d) - (back[g] + fade[last] * v[g]);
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
const CompactKernels        FOR_THIS_ISA(compact) = {Pass};
