/* PETSc counts reductions but not their bytes, so MPI's profiling interface counts those. */
#ifndef REDUCTION_BYTES_H
#define REDUCTION_BYTES_H

/* What this rank has given to MPI_Allreduce() with other ranks. */
double ReductionBytesSoFar(void);

#endif
