#include "child.h"

#include <errno.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ; // NOLINT(readability-redundant-declaration): only glibc may declare it

static const char *folder; /* its first folderLength characters; none means the PATH */
static int         folderLength;
static char      **environment;

void ChildInitialize(const char *ownPath)
{
  const char *slash = strrchr(ownPath, '/');
  size_t      count = 0;

  folder = ownPath;
  folderLength = slash ? (int)(slash - ownPath + 1) : 0;
  while (environ[count]) count++;
  environment = calloc(count + 1, sizeof(char *));
  if (environment) memcpy(environment, environ, count * sizeof(char *));
}

void ChildFinalize(void)
{
  free(environment);
}

/* Returns 0 or an errno value. */
static int Spawn(const char *path, const char *const words[], const int pipeEnds[2], pid_t *child)
{
  posix_spawn_file_actions_t actions;
  int                        error = environment ? posix_spawn_file_actions_init(&actions) : ENOMEM;

  if (error) return error;
  error = posix_spawn_file_actions_adddup2(&actions, pipeEnds[1], STDOUT_FILENO);
  if (!error) error = posix_spawnp(child, path, &actions, NULL, (char *const *)words, environment);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

/* Reads to the end, so that the child never blocks, and closes the descriptor. */
static void Drain(int descriptor, char output[], size_t size)
{
  char    chunk[512];
  ssize_t count;

  *output = '\0';
  while ((count = read(descriptor, chunk, sizeof chunk)) > 0) {
    const size_t used = strlen(output);

    snprintf(output + used, size - used, "%.*s", (int)count, chunk);
  }
  close(descriptor);
}

static void Join(const char *const words[], const Options *options, const char *joined[])
{
  while (*words) *joined++ = *words++;
  for (PetscInt i = 0; i < options->count; i++) {
    *joined++ = options->entries[i].name;
    if (options->entries[i].value) *joined++ = options->entries[i].value;
  }
  *joined = NULL;
}

PetscErrorCode ChildRun(const char *const words[], const Options *options, char output[],
                        size_t size)
{
  const char *joined[MOST_CHILD_WORDS + 2 * MOST_OPTIONS];
  char        path[PETSC_MAX_PATH_LEN];
  int         pipeEnds[2], status;
  pid_t       child = 0;

  PetscFunctionBeginUser;
  snprintf(path, sizeof path, "%.*s%s", folderLength, folder, words[0]);
  Require(pipe(pipeEnds) == 0, "cannot open a pipe to %s: %s", path, strerror(errno));
  Join(words, options, joined);
  const int error = Spawn(path, joined, pipeEnds, &child);
  close(pipeEnds[1]);
  Drain(pipeEnds[0], output, size);
  Require(!error, "cannot run %s: %s", path, strerror(error));
  Require(waitpid(child, &status, 0) == child && status == 0, "%s failed", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}
