/* Orders of convergence in the maximum norm, with data that varies in time and dt = h / 2. */
#include "domain.h"
#include "published.h"

typedef struct {
  const char *name;
  Domain      domain; /* on the coarser of two grids */
  double      heatOrder, waveOrder;
} Study;

static const Study studies[] = {
    {"ellipse", {.shape = Ellipse, .cells = 80}, 2.5, 2.7},
    {"ellipse, rk33",
     {.shape = Ellipse, .cells = 80, .layout.integrator = MOLT_TSSSPRK33},
     2.5,
     2.7},
    {"ellipse, 5dp", {.shape = Ellipse, .cells = 60, .layout.integrator = "5dp"}, 2.5, 2.7},
    {"annulus", {.shape = Annulus, .cells = 64}, 2, 2},
    {"ball, 3D", {.shape = Ball, .parameter = 0.95, .cells = 20, .layout.dim = 3}, 2, 2},
    {"interval, 1D", {.shape = Ball, .parameter = 0.83, .cells = 160, .layout.dim = 1}, 2.5, 2.7},
    {"flower", {.shape = Flower, .cells = 64}, 2.5, 2.7},
    {"box with holes", {.shape = Holes, .cells = 64}, 2.5, 2.7},
    {"disc cut by two sides", {.shape = Corner, .parameter = 1.7, .cells = 64}, 2.5, 2.7},
    {"sliver", {.shape = Sliver, .parameter = 0.12, .cells = 64}, 2, 2},
    {"ellipse, grid stretched 4:1",
     {.shape = Ellipse, .cells = 64, .layout.spacing = STRETCHED},
     2.5,
     2.7},
    {"ellipse, s(x, t)",
     {.shape = Ellipse, .cells = 32, .drive = FORCED, .coefficient = 0.6},
     2.5,
     2.7},
    {"ellipse, s(x, t, u)",
     {.shape = Ellipse, .cells = 32, .drive = REACTING, .coefficient = 0.6},
     2.5,
     2.7},
    /* These sources have no time derivative on the boundary, which costs heat one order. */
    {"ellipse, s of a field that does not diffuse",
     {.shape = Ellipse, .cells = 24, .drive = COUPLED},
     1.8,
     2.7},
    {"ellipse, s through MoltAddRHS",
     {.shape = Ellipse, .cells = 24, .drive = APPLICATION},
     1.8,
     2.7},
};

/* Prints the finer grid's cells, and then the error and order for heat and for waves. */
static PetscErrorCode CheckOrders(const Study *study)
{
  double error[2], order[2];

  PetscFunctionBeginUser;
  for (int wave = 0; wave < 2; wave++) {
    const double end = wave ? 0.5 : 0.25;
    Domain       domain = study->domain;
    double       coarse;

    domain.wave = wave;
    PetscCall(DomainError(domain, 1.0 / domain.cells, end, &coarse));
    domain.cells *= 2;
    PetscCall(DomainError(domain, 1.0 / domain.cells, end, &error[wave]));
    order[wave] = log2(coarse / error[wave]);
  }
  CHECK(order[0] >= study->heatOrder && order[1] >= study->waveOrder,
        "| %s | %d | %.1e | %.1f | %.1e | %.1f |", study->name, 2 * study->domain.cells, error[0],
        order[0], error[1], order[1]);
  for (int column = 0; column < 4; column++)
    CheckPublished(column % 2 ? AN_ORDER : AN_ERROR, (column % 2 ? order : error)[column / 2],
                   "docs/curved.md", column, "| %s | %d |", study->name, 2 * study->domain.cells);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int s = 0; s < COUNT(studies); s++) PetscCall(CheckOrders(&studies[s]));
  PetscFunctionReturn(0);
}
