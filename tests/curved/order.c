/* Orders of convergence in the maximum norm, with data that varies in time and dt = h / 2. */
#include "domain.h"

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
    {"ball", {.shape = Ball, .parameter = 0.95, .cells = 20, .layout.dim = 3}, 2, 2},
    {"interval", {.shape = Ball, .parameter = 0.83, .cells = 160, .layout.dim = 1}, 2.5, 2.7},
    {"flower", {.shape = Flower, .cells = 64}, 2.5, 2.7},
    {"box with holes", {.shape = Holes, .cells = 64}, 2.5, 2.7},
    {"disc cut by two sides", {.shape = Corner, .parameter = 1.7, .cells = 64}, 2.5, 2.7},
    {"sliver", {.shape = Sliver, .parameter = 0.12, .cells = 64}, 2, 2},
    {"stretched grid", {.shape = Ellipse, .cells = 64, .layout.spacing = STRETCHED}, 2.5, 2.7},
    {"forcing", {.shape = Ellipse, .cells = 40, .drive = FORCED, .coefficient = 0.6}, 2.5, 2.7},
    {"reaction", {.shape = Ellipse, .cells = 40, .drive = REACTING, .coefficient = 0.6}, 2.5, 2.7},
    /* These sources have no time derivative on the boundary, which costs heat one order. */
    {"coupled field", {.shape = Ellipse, .cells = 32, .drive = COUPLED}, 1.8, 2.7},
    {"application's term", {.shape = Ellipse, .cells = 32, .drive = APPLICATION}, 1.8, 2.7},
};

static PetscErrorCode CheckOrder(const Study *study, bool wave)
{
  Domain domain = study->domain;
  double error[2];

  PetscFunctionBeginUser;
  domain.wave = wave;
  for (int level = 0; level < 2; level++, domain.cells *= 2)
    PetscCall(DomainError(domain, 1.0 / domain.cells, wave ? 0.5 : 0.25, &error[level]));
  const double order = log2(error[0] / error[1]);
  CHECK(order >= (wave ? study->waveOrder : study->heatOrder), "%s, %s: %.2e at n = %d, order %.2f",
        study->name, wave ? "wave" : "heat", error[1], 2 * study->domain.cells, order);
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  PetscFunctionBeginUser;
  for (int s = 0; s < COUNT(studies); s++)
    for (int wave = 0; wave < 2; wave++) PetscCall(CheckOrder(&studies[s], wave));
  PetscFunctionReturn(0);
}
