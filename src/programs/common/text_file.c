#include "text_file.h"
#include "failure.h"

#include <errno.h>
#include <iconv.h>

enum {
  MAX_BYTES = 1 << 28
};

/* Returns 0 or an errno value. It reads to the end, so that a pipe serves as well as a file. */
static int ReadBytes(const char *path, char **bytes, int *size)
{
  FILE *file = fopen(path, "rb");

  if (!file) return errno;
  for (int room = 4096; room <= MAX_BYTES && !feof(file) && !ferror(file); room *= 2) {
    *bytes = ReallocateOrExit(*bytes, room);
    *size += (int)fread(*bytes + *size, 1, room - *size, file);
  }
  const int error = ferror(file) ? errno : feof(file) ? 0 : EFBIG;
  fclose(file);
  return error;
}

/* From the byte-order mark or the zero bytes of a first ASCII character; NULL for 8-bit text. */
static const char *WideEncoding(const char *bytes, int size)
{
  if (size < 2) return NULL;
  if (size >= 4 && !bytes[0] && !bytes[1]) return "UTF-32BE";
  if (size >= 4 && !bytes[2] && !bytes[3]) return "UTF-32LE";
  if (!bytes[0] || memcmp(bytes, "\xFE\xFF", 2) == 0) return "UTF-16BE";
  if (!bytes[1] || memcmp(bytes, "\xFF\xFE", 2) == 0) return "UTF-16LE";
  return NULL;
}

static char *ToUTF8(const char *path, const char *encoding, char *bytes, int *size)
{
  size_t  unread = *size, room = 2 * unread;
  char   *text = ReallocateOrExit(NULL, room + 1), *read = bytes, *write = text;
  iconv_t converter = iconv_open("UTF-8", encoding);

  if (converter == (iconv_t)-1 || iconv(converter, &read, &unread, &write, &room) == (size_t)-1)
    FailureExit("%s starts like %s text but is not; save it as UTF-8", path, encoding);
  iconv_close(converter);
  free(bytes);
  *write = '\0';
  *size = (int)(write - text);
  return text;
}

void TextSimplify(char *text)
{
  static const struct {
    const char *typeset, *plain;
  } changes[] = {{"\r\n", "\n"},  {"\r", "\n"},    {"\x1A", ""},     {"\uFEFF", ""},
                 {"\u200B", ""},  {"\u00A0", " "}, {"\u2212", "-"},  {"\u2013", "-"},
                 {"\u2018", "'"}, {"\u2019", "'"}, {"\u201C", "\""}, {"\u201D", "\""}};
  const size_t count = PETSC_STATIC_ARRAY_LENGTH(changes);
  char        *write = text, quote = 0;

  for (const char *read = text; *read;) {
    size_t i = 0;

    if (*read == quote || *read == '\n' || *read == '\r') quote = 0;
    else if (!quote && (*read == '\'' || *read == '"')) quote = *read;
    if (quote || (*read >= ' ' && *read <= '~')) i = count;
    while (i < count && strncmp(read, changes[i].typeset, strlen(changes[i].typeset)) != 0) i++;
    if (i == count) {
      *write++ = *read++;
    } else {
      read += strlen(changes[i].typeset);
      if (*changes[i].plain) *write++ = *changes[i].plain;
    }
  }
  *write = '\0';
}

char *TextFileRead(const char *path)
{
  char *text = NULL;
  int   rank, size = 0, error = 0;

  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) error = ReadBytes(path, &text, &size);
  (void)MPI_Bcast(&error, 1, MPI_INT, 0, MPI_COMM_WORLD);
  if (error) FailureExit("cannot read %s: %s", path, strerror(error));
  (void)MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
  text = ReallocateOrExit(text, size + 1);
  (void)MPI_Bcast(text, size, MPI_CHAR, 0, MPI_COMM_WORLD);
  text[size] = '\0';

  const char *encoding = WideEncoding(text, size);
  if (encoding) text = ToUTF8(path, encoding, text, &size);
  if (strlen(text) != (size_t)size) FailureExit("%s is not a text file", path);
  TextSimplify(text);
  return text;
}
