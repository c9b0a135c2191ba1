/* Steady states do not depend on dt. The truth is a sparse solve of the finite volumes, assembled
   here: half cells at the sides, and a at the midpoint of two nodes. */
#include "formulas.h"

typedef struct {
  const Problem *problem;
  const double  *x;
  PetscInt       points[3], strides[3];
} Mesh;

static double Diffusivity(const Problem *problem, At at)
{
  return problem->a ? problem->a(at) : problem->q;
}

static At Node(const Mesh *mesh, PetscInt node)
{
  const int dim = mesh->problem->layout.dim;
  At        at = {.t = 0};

  for (int d = 0; d < dim; d++) at.x[d] = mesh->x[node * dim + d];
  return at;
}

/* The next node toward a side, or -1. */
static PetscInt Neighbour(const Mesh *mesh, PetscInt node, int side)
{
  const PetscInt stride = mesh->strides[side / 2], points = mesh->points[side / 2];
  const PetscInt index = node / stride % points, next = index + (side % 2 ? 1 : -1);

  if (SideLetter(mesh->problem, side) != 'P' && (next < 0 || next == points)) return -1;
  return node + ((next + points) % points - index) * stride;
}

static double Gap(const Mesh *mesh, PetscInt node, int side)
{
  const PetscInt other = Neighbour(mesh, node, side);

  if (other < 0) return 0;
  const double gap = Node(mesh, other).x[side / 2] - Node(mesh, node).x[side / 2];

  return fmod(1 + (side % 2 ? gap : -gap), 1);
}

static PetscErrorCode AddRow(const Mesh *mesh, PetscInt node, Mat A, double *b)
{
  const Problem *problem = mesh->problem;
  const At       at = Node(mesh, node);
  double         diagonal = problem->source ? -problem->source((At){.u = 1}) : 0;

  PetscFunctionBeginUser;
  for (int side = 0; side < 2 * problem->layout.dim; side++)
    if (Neighbour(mesh, node, side) < 0 && SideLetter(problem, side) == 'D') {
      *b = BoundaryData(problem, side, at);
      PetscCall(MatSetValue(A, node, node, 1, ADD_VALUES));
      PetscFunctionReturn(0);
    }
  *b = Forcing(problem, at);
  for (int side = 0; side < 2 * problem->layout.dim; side++) {
    const double gap = Gap(mesh, node, side), width = (gap + Gap(mesh, node, side ^ 1)) / 2;
    const char   letter = SideLetter(problem, side);
    At           face = at;

    face.x[side / 2] += side % 2 ? gap / 2 : -gap / 2;
    const double weight = Diffusivity(problem, face) / width;

    if (gap > 0) {
      diagonal += weight / gap;
      PetscCall(MatSetValue(A, node, Neighbour(mesh, node, side), -weight / gap, ADD_VALUES));
    } else {
      diagonal += letter == 'R' ? 3 * weight : 0;
      *b += BoundaryData(problem, side, at) * (letter == 'F' ? 1 / width : weight);
    }
  }
  PetscCall(MatSetValue(A, node, node, diagonal, ADD_VALUES));
  PetscFunctionReturn(0);
}

static PetscErrorCode SolveDirectly(const Problem *problem, const Run *run, Vec u)
{
  const int     *n = run->layout.points;
  const PetscInt size = n[0] * n[1] * n[2];
  Mesh           mesh = {problem, NULL, {n[0], n[1], n[2]}, {1, n[0], n[0] * n[1]}};
  double        *b;
  Vec            coordinates;
  Mat            A;
  KSP            ksp;
  PC             pc;

  PetscFunctionBeginUser;
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 7, NULL, &A));
  PetscCall(DMGetCoordinates(run->da, &coordinates));
  PetscCall(VecGetArrayRead(coordinates, &mesh.x));
  PetscCall(VecGetArray(u, &b));
  for (PetscInt node = 0; node < size; node++) PetscCall(AddRow(&mesh, node, A, &b[node]));
  PetscCall(VecRestoreArray(u, &b));
  PetscCall(VecRestoreArrayRead(coordinates, &mesh.x));
  PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  PetscCall(KSPCreate(PETSC_COMM_SELF, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(KSPSolve(ksp, u, u));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(0);
}

/* From zero, or else from the steady state itself. */
static PetscErrorCode CheckSteady(Problem problem, bool fromZero, double dt, int steps)
{
  double distance;
  Vec    truth;
  Run    run;

  PetscFunctionBeginUser;
  problem.initial = Zero;
  PetscCall(ProblemCreate(&problem, &run));
  PetscCall(VecDuplicate(run.u, &truth));
  PetscCall(SolveDirectly(&problem, &run, truth));
  if (!fromZero) PetscCall(VecCopy(truth, run.u));
  PetscCall(RunSteps(&run, dt, steps));
  PetscCall(Distance(run.u, truth, &distance));
  CHECK(distance < 1e-10, "%s, %s, %d steps of %g %s the steady state: %.1e", problem.name,
        Way(&problem), steps, dt, fromZero ? "reach" : "keep", distance);
  PetscCall(VecDestroy(&truth));
  PetscCall(RunDestroy(&run));
  PetscFunctionReturn(0);
}

static double Patch(At at)
{
  return 100 * (fabs(at.x[0] - 0.5) < 0.05) * (fabs(at.x[1] - 0.5) < 0.05);
}

static double Arch(At at)
{
  return PETSC_PI * PETSC_PI * sin(PETSC_PI * at.x[0]);
}

static double Absorption(At at)
{
  return -400 * at.u;
}

/* Sources that long steps of the derivative form get wrong, each in 100 steps. */
static PetscErrorCode CheckSources(void)
{
  const Problem plate = {"a heated plate", {2, {33}, .sides = "D"}, .forcing = One, .q = 1};
  const Problem patch = {"a heated patch", {2, {33}, .sides = "D"}, .forcing = Patch, .q = 1};
  const Problem rod = {"a heated rod", {1, {129}, .sides = "D"}, .forcing = Arch, .q = 1};
  const Problem layers = {
      "boundary layers", {1, {129}, .sides = "D"}, .source = Absorption, .q = 1, .wall = 1};

  PetscFunctionBeginUser;
  PetscCall(CheckSteady(plate, true, 1, 100));
  PetscCall(CheckSteady(patch, true, 0.1, 100));
  PetscCall(CheckSteady(rod, true, 1, 100));
  PetscCall(CheckSteady(layers, true, 0.01, 100));
  PetscFunctionReturn(0);
}

PetscErrorCode RunTests(void)
{
  const double steps[] = {0.01, 1, 1e3, 1e9};
  Problem      problems[] = {
           {"1D", {1, {41}, .spacing = STRETCHED, .sides = "DR"}, Slant, .a = Medium},
           {"1D, periodic", {1, {40}, .sides = "P"}, Ripples, .a = Medium, .source = Decay},
           {"2D", {2, {19, 14}, .spacing = STRETCHED, .sides = "DNRD"}, Slant, .a = Medium},
           {"2D, no Dirichlet side",
            {2, {16, 13}, .sides = "PPFN"},
            Ripples,
            .a = Medium,
            .source = Decay},
           {"3D", {3, {9, 8, 7}, .spacing = IRREGULAR, .sides = "DDRFND"}, Slant, .a = Medium},
  };

  PetscFunctionBeginUser;
  for (int p = 0; p < COUNT(problems); p++)
    for (int s = 0; s < COUNT(steps); s++) {
      problems[p].layout.integrator = NULL;
      PetscCall(CheckSteady(problems[p], true, steps[s], s ? 30 : 600));
      problems[p].layout.integrator = "rk104";
      PetscCall(CheckSteady(problems[p], false, steps[s], 5));
    }
  PetscCall(CheckSources());
  PetscFunctionReturn(0);
}
