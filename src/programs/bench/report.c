#include "report.h"

static char line[1024];

void ReportText(const char *key, const char *value)
{
  const size_t used = strlen(line);

  snprintf(line + used, sizeof line - used, "%s%s=%s", used ? " " : "", key, value);
}

void ReportInteger(const char *key, PetscInt value)
{
  ReportText(key, ProgramFormat("%" PetscInt_FMT, value));
}

void ReportReal(const char *key, double value)
{
  ReportText(key, isnan(value) ? "nan" : ProgramFormat("%.4g", value));
}

void ReportBegin(const char *name, PetscInt dim, PetscInt n)
{
  *line = '\0';
  ReportText("measure", name);
  ReportInteger("dim", dim);
  ReportInteger("n", n);
}

static void ReportFigures(const char *peerName, const char *unit, double molt, double peer)
{
  char key[64];

  ReportText("peer", peerName);
  snprintf(key, sizeof key, "molt_%s", unit);
  ReportReal(key, molt);
  snprintf(key, sizeof key, "peer_%s", unit);
  ReportReal(key, peer);
}

static void ReportEnd(double target, int met)
{
  PetscMPIInt rank;

  if (target != NO_TARGET) {
    ReportReal("target", target);
    ReportText("met", met ? "yes" : "no");
  }
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  if (rank == 0) puts(line);
  fflush(stdout);
}

void ReportRatio(const char *peerName, const char *unit, double molt, double peer, double target)
{
  ReportFigures(peerName, unit, molt, peer);
  ReportReal("ratio", molt / peer);
  ReportEnd(target, molt <= target * peer);
}

void ReportSpeedup(const char *peerName, double moltSeconds, double peerSeconds, double target)
{
  ReportFigures(peerName, "seconds", moltSeconds, peerSeconds);
  ReportReal("speedup", peerSeconds / moltSeconds);
  ReportEnd(target, peerSeconds / moltSeconds >= target);
}
