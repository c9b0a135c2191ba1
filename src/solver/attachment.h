/* Data that lives as long as a PETSc object. PetscContainer's callback differs between releases. */
#ifndef MOLT_SOLVER_ATTACHMENT_H
#define MOLT_SOLVER_ATTACHMENT_H

#include "compat.h"

/* release(data) is called as the object is destroyed, or when the key is attached to again. */
PetscErrorCode Attach(PetscObject object, const char key[], void *data,
                      PetscErrorCode (*release)(void *data));

/* `data` is the address of a pointer, which is set to NULL if nothing is attached. */
PetscErrorCode GetAttached(PetscObject object, const char key[], void *data);

#endif
