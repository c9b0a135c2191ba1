#include "terminal.h"

#include <unistd.h>

/* Where there is no /proc, or the parent is a daemon of mpiexec's, the answer is no. */
static PetscBool ParentHasTerminal(void)
{
  char link[64], device[16] = "";

  snprintf(link, sizeof link, "/proc/%ld/fd/%d", (long)getppid(), STDERR_FILENO);
  if (readlink(link, device, sizeof device - 1) < 0) return PETSC_FALSE;
  return (PetscBool)(strncmp(device, "/dev/pts/", 9) == 0 || strncmp(device, "/dev/tty", 8) == 0);
}

PetscBool StandardErrorIsTerminal(void)
{
  int ranks;

  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  return (PetscBool)(isatty(STDERR_FILENO) || (ranks > 1 && ParentHasTerminal()));
}

const char *EndOfPassingLine(void)
{
  int ranks;

  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  return ranks > 1 ? "\033[A\n" : "";
}
