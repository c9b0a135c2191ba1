/* Whether a person is watching standard error. */
#ifndef TERMINAL_H
#define TERMINAL_H

#include <petscsys.h>

#define CLEAR_LINE "\r\033[K"

/* Also true on several ranks if mpiexec passes standard error on to a terminal. */
PetscBool StandardErrorIsTerminal(void);

/* Ends text that is to show on the terminal now, and to be overwritten. Open MPI 5 passes on only
   whole lines, so on several ranks this goes up a line and starts a new one. */
const char *EndOfPassingLine(void);

#endif
