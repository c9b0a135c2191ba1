/* Turns a command line, and the options files that it names, into words that PETSc reads right.
   PETSc by itself takes the value -cos(x) for a flag and drops stray words without notice. */
#ifndef ARGUMENTS_H
#define ARGUMENTS_H

typedef struct {
  int    count;
  char **words; /* like argv. A value that starts like a flag gets a space before it */
} Arguments;

/* Collective; needs MPI but not PETSc, and ends the program on bad input. typed ends with NULL. */
Arguments ArgumentsCreate(const char *programPath, const char *const typed[]);

void ArgumentsDestroy(Arguments *arguments);

#endif
