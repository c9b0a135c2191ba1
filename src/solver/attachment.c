#include "solver/attachment.h"
#include <petsc/private/petscimpl.h>

typedef struct {
  PETSCHEADER(int);
  void *data;
  PetscErrorCode (*release)(void *data);
} * Attachment;

static PetscErrorCode Destroy(Attachment *attachment)
{
  PetscFunctionBegin;
  if (--((PetscObject)*attachment)->refct == 0) {
    PetscCall((*attachment)->release((*attachment)->data));
    PetscCall(PetscHeaderDestroy(attachment));
  }
  *attachment = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode Attach(PetscObject object, const char key[], void *data,
                      PetscErrorCode (*release)(void *data))
{
  Attachment attachment;

  PetscFunctionBegin;
  PetscCall(PetscHeaderCreate(attachment, PETSC_OBJECT_CLASSID, "MoltAttachment", "Molt's data",
                              "Molt", PetscObjectComm(object), Destroy, NULL));
  attachment->data = data;
  attachment->release = release;
  PetscCall(PetscObjectCompose(object, key, (PetscObject)attachment));
  PetscCall(Destroy(&attachment));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GetAttached(PetscObject object, const char key[], void *data)
{
  Attachment attachment;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery(object, key, (PetscObject *)&attachment));
  void *const found = attachment ? attachment->data : NULL;
  memcpy(data, &found, sizeof found);
  PetscFunctionReturn(PETSC_SUCCESS);
}
