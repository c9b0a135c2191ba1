/* The second-order Laplacian as an assembled AIJ matrix, on one rank. */
#ifndef LAPLACIAN_H
#define LAPLACIAN_H

#include "box.h"

/* Rows have 2 dim + 1 entries, less those beyond the box. */
PetscErrorCode LaplacianCreate(const Box *box, Mat *A);

#endif
