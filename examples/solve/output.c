#include "output.h"
#include "plot.h"
#include "result_file.h"
#include "snapshot.h"

static PetscErrorCode FindWriter(const char *path, SnapshotWriter **writer)
{
  static const struct {
    const char     *extension;
    SnapshotWriter *writer;
  } formats[] = {{".vts", SnapshotWriteVTS},
                 {".vtr", SnapshotWriteVTR},
                 {".h5", SnapshotWriteHDF5},
                 {".csv", SnapshotWriteCSV},
                 {".png", SnapshotWritePNG}};

  PetscFunctionBeginUser;
  *writer = NULL;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(formats); i++)
    if (HasExtension(path, formats[i].extension)) *writer = formats[i].writer;
  Require(*writer, "-output %s must end in .vts, .vtr, .h5, .csv or .png", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputCheck(const char *path)
{
  SnapshotWriter *writer;

  PetscFunctionBeginUser;
  PetscCall(FindWriter(path, &writer));
  if (writer == SnapshotWritePNG) PetscCall(PlotCheckAvailable());
  Require(writer != SnapshotWriteHDF5 || PetscDefined(HAVE_HDF5),
          "-output %s needs a PETSc that was built with HDF5", path);
  PetscCall(ResultFileCheck(path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExtractField(const Simulation *simulation, DM scalarDA, PetscInt field,
                                   Vec *v)
{
  const char        *name;
  const PetscScalar *inside;
  PetscScalar       *values;
  PetscInt           count;

  PetscFunctionBeginUser;
  PetscCall(DMCreateGlobalVector(scalarDA, v));
  PetscCall(DMDAGetFieldName(simulation->da, field, &name));
  PetscCall(PetscObjectSetName((PetscObject)*v, name));
  PetscCall(VecStrideGather(simulation->u, field, *v, INSERT_VALUES));
  PetscCall(VecGetLocalSize(*v, &count));
  PetscCall(VecGetArrayRead(simulation->mask, &inside));
  PetscCall(VecGetArray(*v, &values));
  for (PetscInt node = 0; node < count; node++)
    if (inside[node * simulation->fields] == 0) values[node] = NAN;
  PetscCall(VecRestoreArray(*v, &values));
  PetscCall(VecRestoreArrayRead(simulation->mask, &inside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutputWrite(const Simulation *simulation, const char *path)
{
  Snapshot        snapshot = {.axes = &simulation->problem->axes, .fieldCount = simulation->fields};
  SnapshotWriter *writer;
  DM              scalarDA;

  PetscFunctionBeginUser;
  PetscCall(FindWriter(path, &writer));
  PetscCall(TSGetSolveTime(simulation->ts, &snapshot.time));
  PetscCall(DMDACreateCompatibleDMDA(simulation->da, 1, &scalarDA));
  for (PetscInt f = 0; f < snapshot.fieldCount; f++)
    PetscCall(ExtractField(simulation, scalarDA, f, &snapshot.fields[f]));
  PetscCall(writer(&snapshot, path));
  for (PetscInt f = 0; f < snapshot.fieldCount; f++) PetscCall(VecDestroy(&snapshot.fields[f]));
  PetscCall(DMDestroy(&scalarDA));
  PetscFunctionReturn(PETSC_SUCCESS);
}
