/* The solver's default beta is stable for every term, boundary and grid, at alpha h from 1e-3 to
   1e3. */
#include "studies.h"

enum {
  POINTS = 20
};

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
      {{{2, {14}, .sides = "R"}, .v = 1, .q = 1e-6, .robin = 1}, 100},
      {{{2, {12}, .sides = "R"}, .v = 1, .q = 1e-5, .robin = 0.29, .form = VARYING}, 16},
      {{{2, {11}, .sides = "ND"}, .v = 1, .q = 2e-3, .form = POTENTIAL}, 0.79},
      {{{2, {11}, .sides = "NR"}, .v = 1, .q = 0.094, .robin = 0.7, .form = POTENTIAL}, 0.122},
      {{{1, {14}, .sides = "ND", .integrator = "rks3"}, .v = 1, .q = 0.0107, .order = 1}, 420},
      {{{1, {25}, .sides = "RO", .integrator = MOLT_TSDIFFUSIVE}, .v = 1, .robin = 376}, 0.37},
      {{{1, {24}, .spacing = STRETCHED_100, .sides = "P"}, .v = 1, .order = 1}, 220},
      {{{1, {6}, .spacing = STRETCHED, .sides = "DO", .integrator = "4"}, .v = 1}, 0.1424},
      {{{1, {7}, .spacing = STRETCHED_100, .sides = "DO"}, .v = 1}, 0.1},
      {{{1, {16}, .spacing = IRREGULAR, .sides = "P", .integrator = "5dp"}, .c = 1}, 3},
      {{{2, {8}, .integrator = "5dp"}, .c = 1, .order = 2, .shape = 235463}, 0.003631},
  };
  Tally tally = {0};

  PetscFunctionBeginUser;
  for (int c = 0; c < COUNT(cases); c++)
    PetscCall(CheckSteps(cases[c].problem, 1, &cases[c].alphaH, &tally));
  Report("delicate cases", tally);
  PetscFunctionReturn(0);
}

/* Only the residual form is stable on such a line, but the other can still be had. */
static PetscErrorCode TestSteepLine(int points, int order, MoltFormType expected)
{
  Problem problem = {
      {1, {points}, .spacing = STRETCHED_100, .sides = "DO"}, .v = 1, .order = order};
  MoltFormType form;
  Run          run;

  PetscFunctionBeginUser;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(RunSteps(&run, 0.1, 1));
  PetscCall(MoltGetForm(run.molt, &form));
  CHECK(form == expected, "%s: form %d", Describe(problem), (int)form);
  PetscCall(RunDestroy(&run));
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
  PetscCall(TestSteepLine(8, 0, MOLT_FORM_RESIDUAL));
  PetscCall(TestSteepLine(8, 3, MOLT_FORM_DERIVATIVE));
  PetscCall(TestSteepLine(14, 0, MOLT_FORM_DERIVATIVE));
  PetscFunctionReturn(0);
}
