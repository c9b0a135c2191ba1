/* The files that a run reads and writes. */
#ifndef FILES_H
#define FILES_H

#include "simulation.h"

#define FILES_HELP                                                                                 \
  "Files:\n"                                                                                       \
  "  -options_file FILE       more flags\n"                                                        \
  "  -output FILE             the result, as .vts, .vtr, .h5, .csv or .png\n"                      \
  "  -save FILE, -save_every N   a checkpoint at the end, and every N steps\n"                     \
  "  -restart FILE            go on from a checkpoint, in place of -initial\n"

typedef struct {
  const char       *output, *save, *restart; /* or NULL */
  PetscInt          saveEvery;               /* or 0 */
  const Simulation *watched;
} Files;

/* Fails if one of them could not be written. */
PetscErrorCode FilesFromFlags(Files *files);

/* Arranges the checkpoints of -save_every. */
PetscErrorCode FilesWatch(Files *files, const Simulation *simulation);

PetscErrorCode FilesWriteResults(const Files *files, const Simulation *simulation);

#endif
