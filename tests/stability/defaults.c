/* The solver's default beta is stable for every term, boundary and grid, at alpha h from 1e-3 to
   1e3. */
#include "studies.h"

enum {
  POINTS = 20,
  DRAWS_1D = 600,
  DRAWS_2D = 40
};

typedef struct {
  int    studies;
  double radius, growth;
} Tally;

/* A symmetric wave operator keeps the energy. Any other may magnify noise for a while. */
static double AllowedGrowth(Problem problem)
{
  const Layout layout = problem.layout;

  return problem.c && layout.spacing == UNIFORM && !(layout.sides && strpbrk(layout.sides, "NR"))
             ? 1.05
             : 20;
}

/* The study's norm weighs u and u_t alike, so in it a wave grows by its frequency. */
static PetscErrorCode CheckStep(Run *run, Problem problem, double alphaH, Tally *tally)
{
  Findings findings;

  PetscFunctionBeginUser;
  PetscCall(SetResolution(run, alphaH));
  PetscCall(Examine(run, &findings));
  if (problem.c) PetscCall(WaveGrowth(run, &findings.growth));
  if (!(findings.radius <= 1 + 1e-9 && findings.betaMax >= findings.beta &&
        findings.growth < AllowedGrowth(problem)))
    CHECK(false, "%s, alpha h = %.4g: radius 1 + %.2g, growth %.3g, beta %.4g of %.4g",
          Describe(problem), alphaH, findings.radius - 1, findings.growth, findings.beta,
          findings.betaMax);
  *tally = (Tally){tally->studies + 1, fmax(tally->radius, findings.radius),
                   fmax(tally->growth, findings.growth)};
  PetscFunctionReturn(0);
}

static PetscErrorCode CheckSteps(Problem problem, int count, const double alphaH[], Tally *tally)
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  for (int r = 0; r < count; r++) PetscCall(CheckStep(&run, problem, alphaH[r], tally));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static void Report(const char *what, Tally tally)
{
  CHECK(tally.studies > 0 && tally.radius <= 1 + 1e-9,
        "%s: %d studies, radius at most %.12f, growth %.3g", what, tally.studies, tally.radius,
        tally.growth);
}

static PetscErrorCode TestEveryKind(const char *name, Problem problem, const char *const sides[])
{
  const double resolutions[] = {1e-3, 1e-2, 0.1, 0.3, 1, 3, 10, 100, 1e3};
  Tally        tally = {0};

  PetscFunctionBeginUser;
  for (; *sides; sides++)
    for (int spacing = UNIFORM; spacing <= IRREGULAR; spacing++) {
      problem.layout = (Layout){1,
                                {POINTS},
                                .spacing = (Spacing)spacing,
                                .sides = *sides,
                                .integrator = problem.layout.integrator};
      PetscCall(CheckSteps(problem, COUNT(resolutions), resolutions, &tally));
    }
  Report(name, tally);
  PetscFunctionReturn(0);
}

/* Corners of the space that a closure only just keeps stable. */
static PetscErrorCode TestDelicateCases(void)
{
  const struct {
    Problem problem;
    double  alphaH;
  } cases[] = {
      {{{1, {25}, .sides = "RO"}, .v = 1, .order = 1, .robin = 100}, 0.215},
      {{{1, .points = {8}}, .v = 1, .form = VARYING}, 90},
      {{{2, {12}, .sides = "RNRD", .integrator = "euler"},
        .v = 1,
        .q = 0.5,
        .robin = 175,
        .form = FLUX},
       3.14},
      {{{1, {49}, .sides = "RO"}, .v = 1, .robin = 1e4}, 0.147},
      {{{1, {25}, .sides = "NR"}, .v = 1, .q = 0.03, .robin = 100}, 0.0316},
      {{{1, {25}, .sides = "ND"}, .v = 1, .q = 0.25, .order = 2}, 0.168},
      {{{1, {25}, .sides = "ND"}, .v = 1, .q = 1e-4, .order = 1}, 1e3},
      {{{1, .points = {20}}, .v = 1, .q = 1e-5, .form = FLUX}, 0.7},
      {{{1, {25}, .integrator = "rks2"}, .q = 1, .form = POTENTIAL}, 0.215},
      {{{1, {12}, .spacing = STRETCHED_100, .sides = "RD"}, .c = 1}, 2.15},
      {{{2, {14}, .sides = "R"}, .v = 1, .q = 1e-3, .robin = 60}, 0.17},
      {{{2, {14}, .sides = "RRRD", .integrator = "rks3"}, .q = 1, .robin = 26, .form = POTENTIAL},
       0.84},
  };
  Tally tally = {0};

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(cases); c++)
    PetscCall(CheckSteps(cases[c].problem, 1, &cases[c].alphaH, &tally));
  Report("delicate cases", tally);
  PetscFunctionReturn(0);
}

static double Uniform(double least, double most)
{
  static unsigned long long drawn;

  return least + (most - least) * (Noise(drawn++) + 1) / 2;
}

static int Pick(int count)
{
  return (int)Uniform(0, count) % count;
}

static void DrawSides(int dim, bool hasOutflow, char sides[])
{
  for (int low = 0; low < 2 * dim; low += 2) {
    sides[low] = "DDNNRRP"[Pick(7)];
    sides[low + 1] = "DNRO"[Pick(3 + hasOutflow)];
    if (sides[low] == 'P') sides[low + 1] = 'P';
  }
}

static Problem DrawProblem(int dim, char sides[])
{
  /* The last three have no stable beta for waves. */
  static const struct {
    const char *name;
    int         advectionOrder; /* the highest that has a stable beta */
  } integrators[] = {{"rk104", 3}, {"rk33", 3}, {"rks3", 3},  {"4", 3},
                     {"5dp", 3},   {"rks2", 2}, {"euler", 1}, {MOLT_TSDIFFUSIVE, 3}};
  enum {
    ADVECTION,
    DIFFUSION,
    WAVE,
    TERMS = 5 /* the rest are advection with diffusion */
  };
  const int term = Pick(TERMS), which = Pick(COUNT(integrators) - (term == WAVE ? 3 : 0));
  const int highest = integrators[which].advectionOrder;
  Problem   problem = {.layout = {dim, .sides = sides, .integrator = integrators[which].name}};

  problem.layout.points[0] = dim == 1 ? POINTS + Pick(8) : 12;
  problem.layout.spacing = (Spacing)Pick(dim == 1 ? IRREGULAR + 1 : STRETCHED + 1);
  problem.v = term != DIFFUSION && term != WAVE;
  problem.q = term == DIFFUSION ? 1 : term > WAVE ? pow(10, Uniform(-3.5, 1)) : 0;
  problem.c = term == WAVE;
  problem.order = Pick(1 + (problem.v && (term == ADVECTION || highest < 3) ? highest : 6));
  problem.robin = pow(10, Uniform(-1, 3));
  problem.form = (Form)Pick(FORMS);
  DrawSides(dim, problem.v != 0, sides);
  return problem;
}

/* Half of the draws are where the kernel is about as wide as the line, or as a cell. */
static PetscErrorCode TestRandomProblems(const char *name, int dim, int draws)
{
  Tally tally = {0};

  PetscFunctionBeginUser;
  for (int draw = 0; draw < draws; draw++) {
    char          sides[7] = "";
    const Problem problem = DrawProblem(dim, sides);
    const double  alphaH = pow(10, draw % 2 ? Uniform(-3, 3) : Uniform(-1.5, 0.5));

    PetscCall(CheckSteps(problem, 1, &alphaH, &tally));
  }
  Report(name, tally);
  PetscFunctionReturn(0);
}

static PetscErrorCode TestDisc(void)
{
  const double resolutions[] = {1e-3, 0.1, 0.3, 1, 10, 1e3};
  const Layout square = {2, .points = {15}};
  Tally        tally = {0};

  PetscFunctionBeginUser;
  PetscCall(CheckSteps((Problem){square, .q = 1, .radius = 0.42}, COUNT(resolutions), resolutions,
                       &tally));
  PetscCall(CheckSteps((Problem){square, .c = 1, .radius = 0.42}, COUNT(resolutions), resolutions,
                       &tally));
  Report("a disc", tally);
  PetscFunctionReturn(0);
}

PetscErrorCode RunStudies(void)
{
  const char *const walls[] = {"P", "D", "N", "R", "ND", NULL};
  const char *const inflows[] = {"P", "DO", "NO", "RO", NULL};
  const char *const mixed[] = {"P", "D", "N", "R", "DO", "ND", "NR", NULL};

  PetscFunctionBeginUser;
  PetscCall(TestEveryKind("diffusion", (Problem){.q = 1}, walls));
  PetscCall(TestEveryKind("diffusion, -ts_type diffusive",
                          (Problem){{.integrator = MOLT_TSDIFFUSIVE}, .q = 1}, walls));
  PetscCall(TestEveryKind("waves", (Problem){.c = 1}, walls));
  PetscCall(TestEveryKind("advection", (Problem){.v = 1}, inflows));
  PetscCall(TestEveryKind("Peclet 10", (Problem){.v = 1, .q = 0.1}, mixed));
  PetscCall(TestEveryKind("Peclet 1000", (Problem){.v = 1, .q = 1e-3}, mixed));
  PetscCall(TestDisc());
  PetscCall(TestDelicateCases());
  PetscCall(TestRandomProblems("random lines", 1, DRAWS_1D));
  PetscCall(TestRandomProblems("random squares", 2, DRAWS_2D));
  PetscFunctionReturn(0);
}
