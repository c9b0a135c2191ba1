#include "published.h"
#include <ctype.h>

typedef struct {
  double value, rounding; /* half a unit in the last digit */
} Print;

/* The page as one line, or "" if it cannot be read. The next call overwrites it. */
static const char *ReadPage(const char page[])
{
  static char text[1 << 17];
  char        path[PETSC_MAX_PATH_LEN];

  snprintf(path, sizeof path, "%s/%s", MOLT_SOURCE_DIR, page);
  FILE *file = fopen(path, "r");
  int   length = 0;

  for (int c; file && length + 1 < COUNT(text) && (c = fgetc(file)) != EOF;)
    if (!isspace(c)) text[length++] = (char)c;
    else if (length && text[length - 1] != ' ') text[length++] = ' ';
  text[length] = 0;
  if (file) fclose(file);
  return text;
}

/* Reads the next number, and returns the text after it, or NULL if there is none. */
static const char *NextPrint(const char *text, Print *print)
{
  char *end;

  for (; *text && !isdigit((unsigned char)*text); text++)
    if (!strncmp(text, "none", 4)) {
      *print = (Print){0, 0};
      return text + 4;
    }
  if (!*text) return NULL;
  print->value = strtod(text, &end);
  text += strspn(text, "0123456789");
  const int decimals = *text == '.' ? (int)strspn(++text, "0123456789") : 0;
  const int exponent = text + decimals < end ? (int)strtol(text + decimals + 1, NULL, 10) : 0;

  print->rounding = pow(10, exponent - decimals) / 2;
  return end;
}

static bool IsNoWorse(FigureKind kind, double measured, Print print)
{
  const double order = 0.1, factor = 1.2, share = 0.005, roundOff = 1e-13;
  const double low = print.value - print.rounding, high = print.value + print.rounding;

  switch (kind) {
  case AN_ORDER:
    return measured >= low - order;
  case AN_ERROR:
    return measured <= high * factor + roundOff;
  case A_GAIN:
    return measured >= low / factor;
  case A_LIMIT:
    return measured >= low * (1 - share);
  case A_VALUE:
    return measured >= low * (1 - share) && measured <= high * (1 + share);
  case AT_MOST:
    return measured <= high;
  case AT_LEAST:
    return measured >= print.value;
  }
  return false;
}

void CheckPublished(FigureKind kind, double measured, const char page[], int index,
                    const char format[], ...)
{
  char    before[256];
  Print   print;
  va_list arguments;

  if (getenv("MOLT_NEW_FIGURES")) return;
  va_start(arguments, format);
  vsnprintf(before, sizeof before, format, arguments);
  va_end(arguments);
  const char *text = strstr(ReadPage(page), before);

  if (text) text += strlen(before);
  for (int i = 0; text && i <= index; i++) text = NextPrint(text, &print);
  if (!text) CHECK(false, "%s has no figure after \"%s\"", page, before);
  else
    CHECK(IsNoWorse(kind, measured, print), "%s has %g after \"%s\"; it is now %.4g", page,
          print.value, before, measured);
}
