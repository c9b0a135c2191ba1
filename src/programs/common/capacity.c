#include "capacity.h"

#include <sys/resource.h>
#include <unistd.h>

/* The least that a solve holds: per field, the solution and the integrator's and Molt's work
   vectors; per node, the coordinates and the DMDA's index maps. */
enum {
  VECTORS_PER_FIELD = 7,
  INDICES_PER_NODE = 4
};

/* The limit of a container, if there is one, or else the machine's memory. */
static double MachineBytes(void)
{
  static const char *const limits[] = {"/sys/fs/cgroup/memory.max",
                                       "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
  double                   bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(limits); i++) {
    FILE *file = fopen(limits[i], "r");
    char  text[32];

    if (!file) continue;
    const double limit = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
    if (limit > 0) bytes = fmin(bytes, limit);
    fclose(file);
  }
  return bytes;
}

/* The grid is split evenly, so the rank with the smallest share of memory sets the total. */
static PetscErrorCode AvailableBytes(double *bytes)
{
  MPI_Comm      machine;
  PetscMPIInt   ranks, ranksHere;
  struct rlimit limit;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCallMPI(
      MPI_Comm_split_type(PETSC_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCallMPI(MPI_Comm_size(machine, &ranksHere));
  PetscCallMPI(MPI_Comm_free(&machine));
  *bytes = MachineBytes() / ranksHere;
  if (getrlimit(RLIMIT_AS, &limit) == 0) *bytes = fmin(*bytes, (double)limit.rlim_cur);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bytes, 1, MPI_DOUBLE, MPI_MIN, PETSC_COMM_WORLD));
  *bytes *= ranks;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CapacityCheck(double points, PetscInt dim, PetscInt fields)
{
  const double needed = points * (double)((VECTORS_PER_FIELD * fields + dim) * sizeof(PetscScalar) +
                                          INDICES_PER_NODE * sizeof(PetscInt));
  double       available;

  PetscFunctionBeginUser;
  Require(points * PetscMax(dim, fields) < (double)PETSC_MAX_INT,
          "a grid of %.3g points is too large for PETSc's %zu-bit indices", points,
          8 * sizeof(PetscInt));
  PetscCall(AvailableBytes(&available));
  Require(needed <= available,
          "a grid of %.3g points needs at least %.3g GB of memory, and there are %.3g GB", points,
          needed / 1e9, available / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}
