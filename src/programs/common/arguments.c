#include "arguments.h"
#include "expression.h"
#include "failure.h"
#include "text_file.h"

#include <ctype.h>

enum {
  MAX_FILE_DEPTH = 8
};

static void AddOptionsFile(Arguments *arguments, const char *path, int depth);

static char *Join(const char *first, const char *second, size_t secondLength)
{
  const size_t size = strlen(first) + secondLength + 1;
  char        *text = ReallocateOrExit(NULL, size);

  snprintf(text, size, "%s%.*s", first, (int)secondLength, second);
  return text;
}

static void Append(Arguments *arguments, char *word)
{
  arguments->words = ReallocateOrExit(arguments->words, (arguments->count + 2) * sizeof(char *));
  arguments->words[arguments->count++] = word;
  arguments->words[arguments->count] = NULL;
}

/* The length of the -name or --name that is all of word, or is followed by =value; 0 if none. */
static size_t FlagLength(const char *word)
{
  const size_t dashes = strspn(word, "-");
  size_t       length = dashes;

  if (dashes < 1 || dashes > 2 || !isalpha((unsigned char)word[dashes])) return 0;
  while (isalnum((unsigned char)word[length]) || word[length] == '_') length++;
  if (ExpressionKnowsName(word + dashes, length - dashes)) return 0;
  return !word[length] || word[length] == '=' ? length : 0;
}

/* word is a flag, and value is the text that follows it or NULL. */
static void AddFlag(Arguments *arguments, const char *word, const char *value, int depth)
{
  const size_t length = FlagLength(word), dashes = strspn(word, "-");
  char        *flag = Join("-", word + dashes, length - dashes);

  if (word[length] == '=') {
    if (value) FailureExit("'%s' follows '%s', which has its value already", value, word);
    value = word + length + 1;
  }
  if (strcasecmp(flag, "-options_file") == 0) {
    if (!value) FailureExit("-options_file needs a file name");
    AddOptionsFile(arguments, value, depth + 1);
    free(flag);
    return;
  }
  Append(arguments, Join(strcmp(flag, "-h") == 0 ? "-help" : FlagInThisPetsc(flag), "", 0));
  free(flag);
  if (!value) return;
  const int likeFlag = value[0] == '-' && !isdigit((unsigned char)value[1]) && value[1] != '.';
  Append(arguments, Join(likeFlag ? " " : "", value, strlen(value)));
}

/* Cuts the next word out of *line, without its quotes. Returns NULL at a comment or the end. */
static char *NextWord(char **line, const char *path, int lineNumber)
{
  char *read = *line + strspn(*line, " \t"), *const word = read, *write = read;
  char quote = 0;

  if (!*read || *read == '#' || strcmp(read, "\\") == 0) return NULL;
  for (; *read && (quote || !strchr(" \t#", *read)); read++) {
    if (*read == quote) quote = 0;
    else if (!quote && strchr("'\"", *read)) quote = *read;
    else *write++ = *read;
  }
  if (quote) FailureExit("%s, line %d: the quote %c is not closed", path, lineNumber, quote);
  *line = *read && *read != '#' ? read + 1 : write;
  *write = '\0';
  return word;
}

/* Appends a space and word, which lies further on in the same line. */
static void ExtendInPlace(char *value, const char *word)
{
  char *end = value + strlen(value);

  *end = ' ';
  memmove(end + 1, word, strlen(word) + 1);
}

/* A value runs to the next flag or the end of the line, so it needs no quotes around spaces. */
static void AddLine(Arguments *arguments, char *line, const char *path, int lineNumber, int depth)
{
  char *word = NextWord(&line, path, lineNumber);

  if (word && !FlagLength(word))
    FailureExit("%s, line %d: '%.60s' is not a flag; a comment or a title starts with #", path,
                lineNumber, word);
  while (word) {
    const char *flag = word;
    char       *value = NULL;

    while ((word = NextWord(&line, path, lineNumber)) && !FlagLength(word)) {
      if (!value) value = word;
      else ExtendInPlace(value, word);
    }
    AddFlag(arguments, flag, value, depth);
  }
}

static void AddOptionsFile(Arguments *arguments, const char *path, int depth)
{
  if (depth > MAX_FILE_DEPTH) FailureExit("the options file %s includes itself", path);

  char     *text = TextFileRead(path), *rest = text;
  const int countBefore = arguments->count;

  for (int lineNumber = 1; rest; lineNumber++)
    AddLine(arguments, strsep(&rest, "\n"), path, lineNumber, depth);
  if (arguments->count == countBefore) FailureExit("the options file %s has no flags", path);
  free(text);
}

Arguments ArgumentsCreate(const char *programPath, const char *const typed[])
{
  Arguments arguments = {0, NULL};

  Append(&arguments, Join("", programPath, strlen(programPath)));
  for (int i = 0; typed[i]; i++) {
    const char *flag = typed[i];

    if (!FlagLength(flag))
      FailureExit("'%.60s' is not a flag or a flag's value; %s", flag,
                  i ? "put quotes around a value that has spaces"
                    : "an options file goes after -options_file");
    AddFlag(&arguments, flag, typed[i + 1] && !FlagLength(typed[i + 1]) ? typed[++i] : NULL, 0);
  }
  return arguments;
}

void ArgumentsDestroy(Arguments *arguments)
{
  for (int i = 0; i < arguments->count; i++) free(arguments->words[i]);
  free(arguments->words);
}
