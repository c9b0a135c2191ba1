/* Includes nothing of PETSc, which defines MPI_Allreduce as a macro. */
#include "reduction_bytes.h"

#include <mpi.h>

static double bytesSoFar;

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm)
{
  int ranks, size;

  PMPI_Comm_size(comm, &ranks);
  PMPI_Type_size(datatype, &size);
  if (ranks > 1) bytesSoFar += (double)count * size;
  return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

double ReductionBytesSoFar(void)
{
  return bytesSoFar;
}
