/* Builds and prints a measurement's line of key=value pairs. Rank 0 prints. */
#ifndef REPORT_H
#define REPORT_H

#include "program.h"

#define NO_TARGET 0.0

/* Starts a line with measure=name and the grid's size. */
void ReportBegin(const char *name, PetscInt dim, PetscInt n);

void ReportText(const char *key, const char *value);
void ReportInteger(const char *key, PetscInt value);
void ReportReal(const char *key, double value);

/* Ends the line with both figures, ratio = molt / peer, and the largest ratio that is on target. */
void ReportRatio(const char *peerName, const char *unit, double molt, double peer, double target);

/* Ends the line with both times, speedup = peer / molt, and the least speedup that is on target. */
void ReportSpeedup(const char *peerName, double moltSeconds, double peerSeconds, double target);

#endif
