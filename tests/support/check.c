#include "check.h"

static int  checks, failures;
static char lastMessage[1024];

int Rank(void)
{
  int rank;

  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  return rank;
}

void Check(bool met, const char format[], ...)
{
  va_list arguments;

  checks++;
  failures += !met;
  if (met && Rank() > 0) return;
  printf("%s ", met ? "ok    " : "FAILED");
  va_start(arguments, format);
  vprintf(format, arguments);
  va_end(arguments);
  printf("\n");
  fflush(stdout);
}

static PetscErrorCode Record(MPI_Comm comm, int line, const char *function, const char *file,
                             PetscErrorCode code, PetscErrorType type, const char *message,
                             void *ctx)
{
  (void)comm, (void)line, (void)function, (void)file, (void)ctx;
  if (type == PETSC_ERROR_INITIAL) snprintf(lastMessage, sizeof lastMessage, "%s", message);
  return code;
}

void ExpectError(void)
{
  lastMessage[0] = 0;
  PetscCallAbort(PETSC_COMM_SELF, PetscPushErrorHandler(Record, NULL));
}

void CheckError(PetscErrorCode code, const char text[])
{
  PetscCallAbort(PETSC_COMM_SELF, PetscPopErrorHandler());
  Check(code && strstr(lastMessage, text), "an error says \"%s\": %s", text, lastMessage);
}

double Noise(unsigned long long index)
{
  for (int round = 0; round < 3; round++) {
    index = (index + 12345) * 0x9E3779B97F4A7C15ULL;
    index ^= index >> 29;
  }
  return (double)(index >> 11) / (double)(1ULL << 52) - 1;
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(MoltInitializePackage());
  PetscCall(RunTests());
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%d of %d checks failed\n", failures, checks));
  PetscCall(PetscFinalize());
  return failures > 0 || checks == 0;
}
