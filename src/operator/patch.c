#include "operator/patch.h"
#include <petscblaslapack.h>

enum {
  LAPACK_BLOCK = 32 /* its usual block size, for the work array */
};

/* How much u, lap u and lap^2 u on the boundary count, beside u at the nodes. The boundary's u is
   exact and must hold the fit; each Laplacian is less certain, and larger in the unit ball. */
static const double rimImportance[LAPLACIAN_POWERS] = {10, 1.0 / 3, 1.0 / 27};

/* The source's fit feeds only corrections, so it can afford a firm ridge. */
static const double cubicRidge = 1e-4;

static int FindMonomial(const Monomials *monomials, const int power[AXES])
{
  for (int m = 0; m < monomials->count; m++)
    if (!memcmp(monomials->power[m], power, sizeof monomials->power[m])) return m;
  return -1;
}

void MonomialsSet(Monomials *monomials, int dim)
{
  monomials->dim = dim;
  monomials->count = 0;
  for (int degree = 0; degree <= FIT_DEGREE; degree++) {
    for (int k = 0; k <= (dim > 2 ? degree : 0); k++)
      for (int j = 0; j <= (dim > 1 ? degree - k : 0); j++) {
        int *power = monomials->power[monomials->count++];

        power[0] = degree - j - k, power[1] = j, power[2] = k;
      }
    if (degree == 3) monomials->cubics = monomials->count;
  }
  for (int m = 0; m < monomials->count; m++)
    for (int d = 0; d < AXES; d++) {
      int lower[AXES];

      for (int e = 0; e < AXES; e++) lower[e] = monomials->power[m][e] - 2 * (e == d);
      monomials->second[m][d] = FindMonomial(monomials, lower);
    }
}

static Form ValueForm(const Patch *patch, const Site *site)
{
  const Monomials *monomials = patch->monomials;
  double           term[AXES][FIT_DEGREE + 1];
  Form             form = {{0}};

  for (int d = 0; d < AXES; d++) {
    const double x = (site->x[d] - patch->centre[d]) / patch->radius;

    term[d][0] = 1;
    for (int e = 1; e <= FIT_DEGREE; e++) term[d][e] = term[d][e - 1] * (x / e);
  }
  for (int m = 0; m < monomials->count; m++) {
    const int *power = monomials->power[m];

    form.on[m] = term[0][power[0]] * term[1][power[1]] * term[2][power[2]];
  }
  return form;
}

/* The form of the sum of the second derivatives along the axes from first to last. */
static Form Differentiated(const Patch *patch, const Form *form, int first, int last)
{
  const Monomials *monomials = patch->monomials;
  const double     scale = 1 / PetscSqr(patch->radius);
  Form             result = {{0}};

  for (int m = 0; m < monomials->count; m++)
    for (int d = first; d <= last; d++)
      if (monomials->second[m][d] >= 0) result.on[m] += scale * form->on[monomials->second[m][d]];
  return result;
}

static Form LaplacianOf(const Patch *patch, const Form *form)
{
  return Differentiated(patch, form, 0, patch->monomials->dim - 1);
}

void PatchDerivativeForms(const Patch *patch, const Site *site, int direction, Form forms[2])
{
  const Form value = ValueForm(patch, site);

  forms[0] = Differentiated(patch, &value, direction, direction);
  forms[1] = Differentiated(patch, &forms[0], direction, direction);
}

/* A weighted least-squares problem A c = W v. Form f of its solution is x^T W v, where x is the
   shortest solution of A^T x = f. The data's equations are followed by a ridge's. */
typedef struct {
  PetscInt equations, height, terms, forms;
  double  *matrix, *weight, *solution; /* by columns */
} System;

static PetscErrorCode SystemCreate(PetscInt equations, PetscInt terms, PetscInt forms,
                                   System *system)
{
  PetscFunctionBegin;
  *system = (System){.height = equations + terms, .terms = terms, .forms = forms};
  PetscCall(PetscCalloc3(system->height * terms, &system->matrix, system->height, &system->weight,
                         system->height * forms, &system->solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SystemDestroy(System *system)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(system->matrix, system->weight, system->solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddEquation(System *system, double weight, const Form *form)
{
  for (PetscInt m = 0; m < system->terms; m++)
    system->matrix[m * system->height + system->equations] = weight * form->on[m];
  system->weight[system->equations++] = weight;
}

/* Before Solve(), a form; after it, the weights of the equations' values. */
static double *Column(const System *system, PetscInt form)
{
  return system->solution + form * system->height;
}

static PetscErrorCode Solve(System *system, double ridge)
{
  PetscBLASInt height = (PetscBLASInt)system->height, terms = (PetscBLASInt)system->terms;
  PetscBLASInt forms = (PetscBLASInt)system->forms, room = terms + LAPACK_BLOCK * (terms + forms),
               info;
  double *work;

  PetscFunctionBegin;
  for (PetscInt m = 0; m < terms; m++)
    system->matrix[m * height + system->equations + m] = m > 0 || !system->equations ? ridge : 0;
  PetscCall(PetscMalloc1(room, &work));
  PetscCallBLAS("LAPACKgels", LAPACKgels_("T", &height, &terms, &forms, system->matrix, &height,
                                          system->solution, &height, work, &room, &info));
  PetscCall(PetscFree(work));
  PetscCheck(!info, PETSC_COMM_SELF, PETSC_ERR_LIB, "The fit at a curved boundary is singular");
  for (PetscInt f = 0; f < forms; f++)
    for (PetscInt i = 0; i < system->equations; i++) Column(system, f)[i] *= system->weight[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Falls to zero at the ball's surface. Its square makes a sum of samples an integral. */
static double SiteWeight(const Patch *patch, const Site *site, double spacing, int dim)
{
  return (1 - SquaredDistance(site->x, patch->centre) / PetscSqr(patch->radius)) *
         sqrt(PetscPowRealInt(spacing / patch->radius, dim));
}

static void AddNodeEquations(const Patch *patch, System *system)
{
  for (const Site *node = patch->node; node < patch->node + patch->nodes; node++) {
    const Form value = ValueForm(patch, node);

    AddEquation(system, SiteWeight(patch, node, patch->nodeSpacing, patch->monomials->dim), &value);
  }
}

static void AddRimEquations(const Patch *patch, int power, System *system)
{
  const double scale = rimImportance[power] * PetscPowRealInt(patch->radius, 2 * power);

  for (const Site *rim = patch->rim; rim < patch->rim + patch->rims; rim++) {
    Form form = ValueForm(patch, rim);

    for (int p = 0; p < power; p++) form = LaplacianOf(patch, &form);
    AddEquation(system,
                scale * SiteWeight(patch, rim, patch->rimSpacing, patch->monomials->dim - 1),
                &form);
  }
}

/* The quintic's weights for lap^power u on the boundary. */
static const double *RimWeights(const Patch *patch, const System *quintic, PetscInt form, int power)
{
  return Column(quintic, form) + patch->nodes + power * patch->rims;
}

/* Form f of the cubic is what lap s takes from the quintic's form f, and the next `forms` are what
   s itself takes. */
static PetscErrorCode FitSource(const Patch *patch, const System *quintic, System *cubic)
{
  const PetscInt forms = quintic->forms;

  PetscFunctionBegin;
  PetscCall(SystemCreate(patch->nodes, patch->monomials->cubics, 2 * forms, cubic));
  AddNodeEquations(patch, cubic);
  for (PetscInt i = 0; i < patch->rims; i++) {
    const Form value = ValueForm(patch, &patch->rim[i]), laplacian = LaplacianOf(patch, &value);

    for (PetscInt f = 0; f < forms; f++)
      for (PetscInt m = 0; m < cubic->terms; m++) {
        Column(cubic, f)[m] -= RimWeights(patch, quintic, f, 2)[i] * laplacian.on[m];
        Column(cubic, forms + f)[m] -= RimWeights(patch, quintic, f, 1)[i] * value.on[m];
      }
  }
  PetscCall(Solve(cubic, cubicRidge));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FitSolution(const Patch *patch, System *quintic)
{
  const PetscInt terms = patch->monomials->count;

  PetscFunctionBegin;
  PetscCall(SystemCreate(patch->nodes + LAPLACIAN_POWERS * patch->rims, terms, terms, quintic));
  AddNodeEquations(patch, quintic);
  for (int power = 0; power < LAPLACIAN_POWERS; power++) AddRimEquations(patch, power, quintic);
  for (PetscInt m = 0; m < terms; m++) Column(quintic, m)[m] = 1;
  PetscCall(Solve(quintic, patch->ridge));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PatchWeights(const Patch *patch, const bool uses[CHANNELS], PetscInt width,
                            double matrix[])
{
  const PetscInt count = patch->monomials->count;
  System         quintic, cubic = {0};

  PetscFunctionBegin;
  PetscCall(FitSolution(patch, &quintic));
  if (uses[NODE_SOURCE] || uses[NODE_UNKNOWN]) PetscCall(FitSource(patch, &quintic, &cubic));
  for (PetscInt f = 0; f < count; f++) {
    double *next = matrix + f * width;

    for (int channel = 0; channel < CHANNELS; channel++) {
      if (!uses[channel]) continue;

      const PetscInt length = IsOnRim(channel) ? patch->rims : patch->nodes;
      const double  *weights = IsOnRim(channel) ? RimWeights(patch, &quintic, f, channel - RIM_U)
                               : channel == NODE_U
                                   ? Column(&quintic, f)
                                   : Column(&cubic, f + (channel == NODE_UNKNOWN) * count);
      PetscCall(PetscArraycpy(next, weights, length));
      next += length;
    }
  }
  PetscCall(SystemDestroy(&cubic));
  PetscCall(SystemDestroy(&quintic));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FormWeights(const Patch *patch, const Form *form, PetscInt width, const double matrix[],
                 PetscInt count, double weights[])
{
  for (PetscInt i = 0; i < count; i++) weights[i] = 0;
  for (PetscInt m = 0; m < patch->monomials->count; m++) {
    const double factor = form->on[m], *ofTerm = matrix + m * width;

    if (factor == 0) continue;
    for (PetscInt i = 0; i < count; i++) weights[i] += factor * ofTerm[i];
  }
}
