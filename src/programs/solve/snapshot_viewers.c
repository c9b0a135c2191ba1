#include "result_file.h"
#include "snapshot.h"

/* A small vector for the viewer, with all of its values from rank 0. */
static PetscErrorCode ViewReals(const char *name, PetscInt count, const PetscReal values[],
                                PetscViewer viewer)
{
  PetscMPIInt rank;
  Vec         v;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(VecCreateMPIWithArray(PETSC_COMM_WORLD, 1, rank ? 0 : count, count, values, &v));
  PetscCall(PetscObjectSetName((PetscObject)v, name));
  PetscCall(VecView(v, viewer));
  PetscCall(VecDestroy(&v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewAxesAndTime(const Snapshot *snapshot, PetscViewer viewer)
{
  PetscFunctionBeginUser;
  for (PetscInt d = 0; d < snapshot->axes->dim; d++) {
    const Axis *axis = &snapshot->axes->axis[d];
    const char  name[] = {"xyz"[d], '\0'};
    PetscReal  *coordinates;

    PetscCall(AxisCreateCoordinates(axis, &coordinates));
    PetscCall(ViewReals(name, AxisPoints(axis), coordinates, viewer));
    PetscCall(PetscFree(coordinates));
  }
  PetscCall(ViewReals("time", 1, &snapshot->time, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's VTK viewer does not notice when a full disk refuses its last bytes. */
static PetscErrorCode CheckClosingTag(const char *path)
{
  static const char tag[] = "</VTKFile>\n";
  char              end[sizeof tag] = "";
  PetscMPIInt       rank, whole = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  FILE *file = rank == 0 ? fopen(path, "rb") : NULL;
  if (file) {
    whole = fseek(file, -(long)strlen(tag), SEEK_END) == 0 && fgets(end, sizeof end, file) &&
            strcmp(end, tag) == 0;
    fclose(file);
  }
  PetscCallMPI(MPI_Bcast(&whole, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  Require(whole, "the file was cut short; is the disk full?");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(const Snapshot *snapshot, const char *path, PetscViewerType type,
                            const char *extension)
{
  ResultFile  file;
  PetscViewer viewer;

  PetscFunctionBeginUser;
  PetscCall(ResultFileBegin(path, extension, &file));
  PetscCall(PetscViewerCreate(PETSC_COMM_WORLD, &viewer));
  PetscCall(PetscViewerSetType(viewer, type));
  PetscCall(PetscViewerFileSetMode(viewer, FILE_MODE_WRITE));
  PetscCall(PetscViewerFileSetName(viewer, file.temporary));
  for (PetscInt f = 0; f < snapshot->fieldCount; f++)
    PetscCall(VecView(snapshot->fields[f], viewer));
  if (strcmp(type, PETSCVIEWERHDF5) == 0) PetscCall(ViewAxesAndTime(snapshot, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  if (strcmp(type, PETSCVIEWERVTK) == 0) PetscCall(CheckClosingTag(file.temporary));
  PetscCall(ResultFileCommit(&file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SnapshotWriteVTS(const Snapshot *snapshot, const char *path)
{
  return Write(snapshot, path, PETSCVIEWERVTK, ".vts");
}

PetscErrorCode SnapshotWriteVTR(const Snapshot *snapshot, const char *path)
{
  return Write(snapshot, path, PETSCVIEWERVTK, ".vtr");
}

PetscErrorCode SnapshotWriteHDF5(const Snapshot *snapshot, const char *path)
{
  return Write(snapshot, path, PETSCVIEWERHDF5, ".h5");
}
