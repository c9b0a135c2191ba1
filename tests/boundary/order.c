/* The observed max-norm order with the defaults, given only boundary data, as h and dt are halved.
 */
#include "linear.h"
#include "published.h"

static PetscErrorCode CheckOrder(const char name[], Linear problem, const char sides[], int n,
                                 double least)
{
  const char *const spacings[] = {"uniform", "stretched", "stretched 100:1", "half cells",
                                  "irregular"};
  const int         dim = (int)strlen(sides) / 2;
  double            order, error;

  PetscFunctionBeginUser;
  problem.layout.dim = dim;
  problem.layout.sides = sides;
  PetscCall(LinearOrder(problem, n, 1, dim == 3 ? 0.125 : 0.25, &order, &error));
  CHECK(order >= least, "| %s | %s | %s | %d | %.1e | %.1f |", name, sides,
        spacings[problem.layout.spacing], 2 * n, error, order);
  CheckPublished(AN_ORDER, order, "docs/accuracy.md", 0, "| %s | %s |", name,
                 spacings[problem.layout.spacing]);
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckEach(const char name[], Linear problem, const char *const sides[],
                                double least)
{
  const int cells[] = {0, 160, 64, 16};

  PetscFunctionBeginUser;
  for (; *sides; sides++)
    PetscCall(CheckOrder(name, problem, *sides, cells[strlen(*sides) / 2], least));
  PetscFunctionReturn(0);
}

#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

PetscErrorCode RunTests(void)
{
  const Linear       heat = {.q = 0.3, .k = {0.5 + 2.5 * I, 1 - 1.5 * I, 1.5 * I}};
  const Linear       wave = {.waveSpeed = 1, .k = {0.5 + 5 * I, 1 - 2 * I, 1.5 * I}};
  const Linear       advection = {.v = {1, -0.7, 0.5}, .k = {0.5 + 3 * I, 1 - 2 * I, 1.5 * I}};
  const char *const *walls = LIST("DD", "NN", "RR", "DN", "DDDD", "NNNN", "RRRR", "DNRD", "DNRDNR");
  const char *const *inflows = LIST("DO", "NO", "RO", "DD", "DOOD", "NOOR", "DOOR", "DOODRO");
  const char *const *some = LIST("DD", "NR", "RN", "DDDD", "RNDN");
  Linear             problem;

  PetscFunctionBeginUser;
  PetscCall(CheckEach("heat", heat, walls, 3.7));
  PetscCall(CheckEach("wave", wave, walls, 3.7));
  PetscCall(CheckEach("advection", advection, inflows, 3.7));
  problem = heat, problem.k[1] = 2 * PETSC_PI * I, problem.q = 0.1;
  PetscCall(CheckOrder("heat", problem, "DRPP", 128, 3.7));
  for (int spacing = STRETCHED; spacing <= IRREGULAR; spacing++) {
    const double least = spacing == IRREGULAR ? 3 : 3.7; /* the two grids are not nested */

    problem = heat, problem.layout.spacing = (Spacing)spacing;
    PetscCall(CheckEach("heat", problem, LIST("DR", "DNRD"), least));
    problem = advection, problem.layout.spacing = (Spacing)spacing;
    PetscCall(CheckEach("advection", problem, LIST("DO", "DOOD"), least));
    problem = wave, problem.layout.spacing = (Spacing)spacing;
    PetscCall(CheckEach("wave", problem, LIST("DN"), least));
  }
  for (int power = 0; power <= 4; power += 1 + (power > 1)) {
    char name[64];

    problem = advection, problem.q = pow(10, -power);
    PetscCall(PetscSNPrintf(name, sizeof name, "advection-diffusion, Pe 1e%d", power));
    PetscCall(CheckEach(name, problem, power ? some : LIST("DD", "NR", "RN"), 2.7));
  }
  problem = heat, problem.rate = -1 + 2 * I;
  PetscCall(CheckEach("heat, source s(x,t)", problem, some, 2.7));
  problem = wave, problem.rate = -1 + 2 * I;
  PetscCall(CheckEach("wave, source s(x,t)", problem, some, 2.7));
  problem = advection, problem.rate = -1 + 2 * I;
  PetscCall(CheckEach("advection, source s(x,t)", problem, LIST("DO", "RO", "DOOD"), 2.7));
  problem = heat, problem.reaction = -2;
  PetscCall(CheckEach("heat, source s(u)", problem, some, 2.7));
  problem = wave, problem.reaction = -2;
  PetscCall(CheckEach("wave, source s(u)", problem, some, 2.7));
  problem = advection, problem.swirl = 0.4, problem.rate = -1 + 2 * I;
  PetscCall(CheckEach("variable velocity", problem, LIST("DO", "RO", "DOOD"), 2.7));
  problem.swirl = 1.5;
  PetscCall(CheckEach("velocity of both signs", problem, LIST("DD", "DDDD"), 2.7));
  problem.q = 0.05;
  PetscCall(CheckEach("velocity of both signs, diffusion", problem, some, 2.7));
  PetscFunctionReturn(0);
}
