/* A file of increasing numbers, one a line, with a heading, blank lines and # comments. */
#ifndef COORDINATE_FILE_H
#define COORDINATE_FILE_H

#include "program.h"

/* Collective. There are at least two coordinates; free them with PetscFree(). */
PetscErrorCode CoordinateFileRead(const char *path, PetscInt *count, PetscReal **coordinates);

#endif
