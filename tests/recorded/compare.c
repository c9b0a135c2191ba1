/* Each problem in the file -results must give the numbers recorded beside it. -only TEXT runs the
   problems whose options contain the text.

   -record FILE writes a copy with the present numbers. Do that only for a new problem, or for one
   whose result is meant to change. */
#include "problem.h"

enum {
  LINE = 512,
  SHAKES = 8
};

/* Relative to the max norm. NaN counts as infinite. */
static double Difference(const Outcome *a, const Outcome *b)
{
  double largest = 0;

  for (int m = 0; m < MEASURES; m++) {
    const double difference = fabs(a->measures[m] - b->measures[m]) / a->measures[0];

    largest = fmax(largest, isnan(difference) ? INFINITY : difference);
  }
  return largest;
}

/* The tolerance is the most that rounding errors in the inputs change the result, with a margin for
   those that arise within a step, rounded up to a power of ten. */
static PetscErrorCode Record(const char description[], FILE *copy)
{
  const double margin = 30, roundOff = 1e-12;
  double       sensitivity = 0;
  Outcome      outcome, shaken;

  PetscFunctionBeginUser;
  PetscCall(SolveProblem(description, 0, &outcome));
  for (int shake = 1; shake <= SHAKES; shake++) {
    PetscCall(SolveProblem(description, shake, &shaken));
    sensitivity = fmax(sensitivity, Difference(&outcome, &shaken));
  }
  CHECK(sensitivity < 1e-6, "%s: rounding errors change it by %.1e", description, sensitivity);
  fprintf(copy, "%s| %.0e %d %d", description,
          fmax(roundOff, pow(10, ceil(log10(margin * sensitivity)))), outcome.steps,
          outcome.evaluations);
  for (int m = 0; m < MEASURES; m++) fprintf(copy, " %.15g", outcome.measures[m]);
  fprintf(copy, "\n");
  PetscFunctionReturn(0);
}

static PetscErrorCode Compare(const char description[], char numbers[])
{
  const double tolerance = strtod(numbers, &numbers);
  Outcome      recorded, outcome;

  PetscFunctionBeginUser;
  recorded.steps = (int)strtol(numbers, &numbers, 10);
  recorded.evaluations = (int)strtol(numbers, &numbers, 10);
  for (int m = 0; m < MEASURES; m++) recorded.measures[m] = strtod(numbers, &numbers);
  PetscCall(SolveProblem(description, 0, &outcome));
  const double difference = Difference(&recorded, &outcome);

  CHECK(difference <= tolerance && outcome.steps == recorded.steps &&
            outcome.evaluations <= recorded.evaluations,
        "%s: differs by %.1e (%.0e allowed); %d steps (%d), %d evaluations (%d)", description,
        difference, tolerance, outcome.steps, recorded.steps, outcome.evaluations,
        recorded.evaluations);
  PetscFunctionReturn(0);
}

static PetscErrorCode OpenIfNamed(const char option[], const char mode[], FILE **file)
{
  char path[PETSC_MAX_PATH_LEN] = "";

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, NULL, option, path, sizeof path, NULL));
  *file = path[0] ? fopen(path, mode) : NULL;
  PetscCheck(*file || !path[0], PETSC_COMM_SELF, PETSC_ERR_FILE_OPEN, "Cannot open %s", path);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  char  line[LINE], only[LINE] = "";
  FILE *results, *copy;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-only", only, sizeof only, NULL));
  PetscCall(OpenIfNamed("-results", "r", &results));
  PetscCheck(results, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG, "-results must name a file");
  PetscCall(OpenIfNamed("-record", "w", &copy));
  while (fgets(line, sizeof line, results)) {
    char *bar = strchr(line, '|');

    if (line[0] == '#' || !bar || !strstr(line, only)) {
      if (copy) fputs(line, copy);
      continue;
    }
    *bar = 0;
    PetscCall(copy ? Record(line, copy) : Compare(line, bar + 1));
  }
  fclose(results);
  if (copy) fclose(copy);
  PetscFunctionReturn(0);
}
