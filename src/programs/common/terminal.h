/* Whether a person is watching standard error. */
#ifndef TERMINAL_H
#define TERMINAL_H

#include <petscsys.h>

#define CLEAR_LINE "\r\033[K"

/* Also true on several ranks if mpiexec passes standard error on to a terminal. */
PetscBool StandardErrorIsTerminal(void);

#endif
