#include "spelling.h"

#include <ctype.h>
#include <string.h>

void SpellingNormalize(char *text)
{
  for (char *at = text; *at; at++) {
    char *next = at + strspn(at, " ");

    if (strncmp(at, "**", 2) == 0) at[0] = '^', at[1] = ' ';
    else if (strncmp(at, "\u03C0", 2) == 0) at[0] = 'p', at[1] = 'i';
    else if (next > at && *next == '(') *at = '(', *next = ' ';
  }
}

/* The next character within the same parentheses, or the end of the text. */
static const char *NextAtSameDepth(const char *at)
{
  int depth = 0;

  do depth += (*at == '(') - (*at == ')');
  while (*++at && depth > 0);
  return at;
}

/* muParser would assign to the variable. */
static int IsAssignment(const char *text, const char *at)
{
  return *at == '=' && at[1] != '=' && (at == text || !strchr("<>!=", at[-1]));
}

/* muParser would read a<x<b as (a<x)<b. */
static int StartsChainOfComparisons(const char *at)
{
  if (!strchr("<>", *at)) return 0;
  do at = NextAtSameDepth(at);
  while (*at && !strchr("<>)&|?:,", *at));
  return *at == '<' || *at == '>';
}

/* The comma of 0,5 in max(x,0,5), where it would make a third argument. */
static const char *FindDecimalComma(const char *arguments)
{
  const char *betweenDigits = NULL;
  int         commas = 0;

  for (const char *at = arguments; *at && *at != ')'; at = NextAtSameDepth(at)) {
    if (*at != ',') continue;
    commas++;
    if (isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1])) betweenDigits = at;
  }
  return commas > 1 ? betweenDigits : NULL;
}

Mistake SpellingFindMistake(const char *text)
{
  for (const char *at = text; *at; at++) {
    const char *comma = *at == '(' ? FindDecimalComma(at + 1) : NULL;

    if (comma) return (Mistake){comma, "write decimals as 0.5, or put a space between arguments"};
    if (IsAssignment(text, at)) return (Mistake){at, "= has no meaning; == compares"};
    if (StartsChainOfComparisons(at))
      return (Mistake){at, "comparisons do not chain; write a<x && x<b"};
  }
  return (Mistake){NULL, NULL};
}
