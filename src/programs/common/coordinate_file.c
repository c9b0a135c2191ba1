#include "coordinate_file.h"
#include "text_file.h"

#include <ctype.h>

/* What spreadsheets and scripts write for a missing number, which is no heading or comment. */
static PetscBool MarksMissingNumber(const char *text)
{
  static const char *const marks[] = {"n/a",     "na",    "null",  "none",   "#n/a",  "#div/0!",
                                      "#value!", "#ref!", "#num!", "#name?", "#null!"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(marks); i++)
    if (strcasecmp(text, marks[i]) == 0) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Cuts off the blanks, quotes and empty cells that a spreadsheet adds. */
static char *Trim(char *line)
{
  line += strspn(line, " \t\"");
  for (size_t length = strlen(line); length && strchr(" \t\",;", line[length - 1]); length--)
    line[length - 1] = '\0';
  return line;
}

static char *Content(char *line)
{
  if (strcmp(line, "\"\"") == 0) return line; /* a table's empty cell is not a blank line */
  line = Trim(line);
  if (!MarksMissingNumber(line)) line[strcspn(line, "#")] = '\0';
  return Trim(line);
}

static PetscBool ParseNumber(const char *text, PetscReal *number)
{
  char *end;

  *number = strtod(text, &end);
  return (PetscBool)(end > text && !*end);
}

/* Only words pass for a heading, so that a mistyped first number is not skipped as one. */
static PetscBool IsHeading(const char *text)
{
  PetscReal number;

  if (!isalpha((unsigned char)*text) || ParseNumber(text, &number) || MarksMissingNumber(text))
    return PETSC_FALSE;
  for (const char *at = text + 1; *at; at++)
    if (isdigit((unsigned char)*at) && !isalnum((unsigned char)at[-1]) && at[-1] != '_')
      return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscErrorCode AddCoordinate(const char *path, int lineNumber, const char *text,
                                    PetscInt *count, PetscReal coordinates[])
{
  PetscReal x;

  PetscFunctionBeginUser;
  Require(ParseNumber(text, &x) && isfinite(x), "%s, line %d: '%.40s' is not one number%s", path,
          lineNumber, text,
          strchr(text, ',') ? "; use one column, and write decimals as 0.5"
                            : "; a comment starts with #");
  Require(!*count || x > coordinates[*count - 1],
          "%s, line %d: coordinates must increase, but %g follows %g", path, lineNumber, x,
          coordinates[*count - 1]);
  coordinates[(*count)++] = x;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CoordinateFileRead(const char *path, PetscInt *count, PetscReal **coordinates)
{
  char  *text = TextFileRead(path), *rest = text;
  size_t lines = 1;

  PetscFunctionBeginUser;
  for (const char *at = text; *at; at++) lines += *at == '\n';
  PetscCall(PetscMalloc1(lines, coordinates));
  *count = 0;
  for (int lineNumber = 1, filledLines = 0; rest; lineNumber++) {
    const char *content = Content(strsep(&rest, "\n"));

    if (*content && (filledLines++ || !IsHeading(content)))
      PetscCall(AddCoordinate(path, lineNumber, content, count, *coordinates));
  }
  free(text);
  Require(*count >= 2, "%s has fewer than two coordinates", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}
