#include "coordinate_file.h"
#include "text_file.h"

#include <ctype.h>

/* Cuts off the comment, and the blanks, quotes and empty cells that a spreadsheet adds. */
static char *Content(char *line)
{
  line[strcspn(line, "#")] = '\0';
  line += strspn(line, " \t\"");
  for (size_t length = strlen(line); length && strchr(" \t\",;", line[length - 1]); length--)
    line[length - 1] = '\0';
  return line;
}

static PetscBool ParseNumber(const char *text, PetscReal *number)
{
  char *end;

  *number = strtod(text, &end);
  return (PetscBool)(end > text && !*end);
}

/* A heading starts with a letter, so that a mistyped first number is not skipped as one. */
static PetscBool IsHeading(const char *text)
{
  PetscReal number;

  return (PetscBool)(isalpha((unsigned char)*text) && !ParseNumber(text, &number));
}

static PetscErrorCode AddCoordinate(const char *path, int lineNumber, const char *text,
                                    PetscInt *count, PetscReal coordinates[])
{
  PetscReal x;

  PetscFunctionBeginUser;
  Require(ParseNumber(text, &x) && isfinite(x), "%s, line %d: '%.40s' is not one number%s", path,
          lineNumber, text, strchr(text, ',') ? "; use one column, and write decimals as 0.5" : "");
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
  for (int lineNumber = 1; rest; lineNumber++) {
    const char *content = Content(strsep(&rest, "\n"));

    if (*content && (*count || !IsHeading(content)))
      PetscCall(AddCoordinate(path, lineNumber, content, count, *coordinates));
  }
  free(text);
  Require(*count >= 2, "%s has fewer than two coordinates", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}
