/* Moves lines between a field and tiles. */
#include "line/simd/vector.h"

enum {
  PREFETCH_ROWS = 16, /* how far ahead strided rows are asked for, to cover memory's latency */
  SHORT_ROWS =
      2048 /* the next lines are prefetched below this length; longer would leave the cache */
};

#if SIMD_WIDTH == 8
  #define EACH_ELEMENT(f, b) f(0, b), f(1, b), f(2, b), f(3, b), f(4, b), f(5, b), f(6, b), f(7, b)
#elif SIMD_WIDTH == 4
  #define EACH_ELEMENT(f, b) f(0, b), f(1, b), f(2, b), f(3, b)
#else
  #define EACH_ELEMENT(f, b) f(0, b), f(1, b)
#endif

#ifdef __clang__
  #define SHUFFLE(x, y, ...) __builtin_shufflevector(x, y, __VA_ARGS__)
#else
  #define SHUFFLE(x, y, ...) __builtin_shuffle(x, y, (Mask){__VA_ARGS__})
#endif

/* Swaps the off-diagonal blocks of size b in every diagonal block of size 2b. */
#define UPPER(j, b) ((j) & (b) ? SIMD_WIDTH + (j) - (b) : (j))
#define LOWER(j, b) ((j) & (b) ? SIMD_WIDTH + (j) : (j) + (b))
#define SWAP_BLOCKS(m, b)                                                                          \
  _Pragma("GCC unroll 8") for (int i = 0; i < SIMD_WIDTH; i++)                                     \
  {                                                                                                \
    if (i & (b)) continue;                                                                         \
    const Vector upper = (m)[i], lower = (m)[i + (b)];                                             \
    (m)[i] = SHUFFLE(upper, lower, EACH_ELEMENT(UPPER, b));                                        \
    (m)[i + (b)] = SHUFFLE(upper, lower, EACH_ELEMENT(LOWER, b));                                  \
  }

SPECIALISED void Transpose(Vector m[SIMD_WIDTH])
{
  SWAP_BLOCKS(m, 1)
#if SIMD_WIDTH >= 4
  SWAP_BLOCKS(m, 2)
#endif
#if SIMD_WIDTH >= 8
  SWAP_BLOCKS(m, 4)
#endif
}

/* Into the second-level cache, which can have more requests under way than the first. */
SPECIALISED void Prefetch(const double *address)
{
  __builtin_prefetch(address, 0, 2);
}

typedef enum {
  LOAD,
  STORE,
  ADD
} Motion;

/* Every other value, as of one of two fields. Two vectors that share a value cover them exactly. */
#define ALTERNATE(j, b)  (2 * (j) + (2 * (j) >= SIMD_WIDTH))
#define INTO_FIRST(j, b) ((j) % 2 ? (j) : SIMD_WIDTH + (j) / 2)
#define INTO_LAST(j, b)  ((j) % 2 ? SIMD_WIDTH + (SIMD_WIDTH - 1 + (j)) / 2 : (j))

SPECIALISED void MoveAlternate(Motion motion, double scale, double *field, Vector *tile)
{
  UnalignedVector *first = (UnalignedVector *)field,
                  *last = (UnalignedVector *)(field + SIMD_WIDTH - 1);
  const Vector a = *first, b = *last;
  Vector       value = SHUFFLE(a, b, EACH_ELEMENT(ALTERNATE, 0));

  if (motion == LOAD) *tile = value;
  else {
    if (motion == STORE) value = scale * *tile;
    else value += scale * *tile;
    *first = SHUFFLE(a, value, EACH_ELEMENT(INTO_FIRST, 0));
    *last = SHUFFLE(b, value, EACH_ELEMENT(INTO_LAST, 0));
  }
}

/* The field's values are 1 or 2 apart. */
SPECIALISED void MoveVector(Motion motion, ptrdiff_t apart, double scale, double *field,
                            Vector *tile)
{
  if (apart == 2) MoveAlternate(motion, scale, field, tile);
  else if (motion == LOAD) *tile = *(UnalignedVector *)field;
  else if (motion == STORE) *(UnalignedVector *)field = scale * *tile;
  else *(UnalignedVector *)field += scale * *tile;
}

/* Any layout, one value at a time. Unused lanes load as zero. */
SPECIALISED void MoveScattered(Motion motion, const TileMap *map, PetscInt firstRow, PetscInt rows,
                               double scale, double *field, Row *tile)
{
  const Row zero = {{0}};

  for (PetscInt i = firstRow; i < rows; i++) {
    double *row = field + i * map->rowStride;

    if (motion == LOAD && map->lanes < LANES) tile[i] = zero;
    for (int l = 0; l < map->lanes; l++) {
      if (motion == LOAD) tile[i].lane[l] = row[map->offset[l]];
      else if (motion == STORE) row[map->offset[l]] = scale * tile[i].lane[l];
      else row[map->offset[l]] += scale * tile[i].lane[l];
    }
  }
}

/* Each line is contiguous: transposes square blocks. Short lines end before the processor sees a
   stream in them, so the next ones are fetched ahead. A block is read whole before it is written,
   since lines that lie a multiple of a page apart would falsely wait for each other. */
SPECIALISED void MoveTransposed(Motion motion, ptrdiff_t apart, const TileMap *map, PetscInt rows,
                                double scale, double *field, Row *tile)
{
  const PetscInt  whole = rows - rows % SIMD_WIDTH;
  const ptrdiff_t ahead = rows < SHORT_ROWS ? map->offset[SIMD_WIDTH] - map->offset[0] : 0;

  for (int v = 0; v < VECTORS; v++) {
    double *line[SIMD_WIDTH];

    for (int l = 0; l < SIMD_WIDTH; l++) line[l] = field + map->offset[v * SIMD_WIDTH + l];
    for (PetscInt i = 0; i < whole; i += SIMD_WIDTH) {
      Vector present[SIMD_WIDTH], block[SIMD_WIDTH];

#pragma GCC unroll 8
      for (int l = 0; l < SIMD_WIDTH; l++) {
        Prefetch(line[l] + i * apart + ahead);
        if (motion != STORE) MoveVector(LOAD, apart, 1, line[l] + i * apart, &present[l]);
        if (motion == LOAD) block[l] = present[l];
        else block[l] = AT(tile + i + l, v);
      }
      Transpose(block);
#pragma GCC unroll 8
      for (int l = 0; l < SIMD_WIDTH; l++) {
        if (motion == LOAD) AT(tile + i + l, v) = block[l];
        else {
          block[l] *= scale;
          if (motion == ADD) block[l] += present[l];
          MoveVector(STORE, apart, 1, line[l] + i * apart, &block[l]);
        }
      }
    }
  }
  MoveScattered(motion, map, whole, rows, scale, field, tile);
}

/* The lanes of `count` tiles are adjacent: takes them together, in long runs of each page. */
SPECIALISED void MoveAdjacent(Motion motion, ptrdiff_t apart, int count, const TileMap *map,
                              PetscInt rows, double scale, double *field, Row *tiles,
                              ptrdiff_t tileStride)
{
  const ptrdiff_t rowStride = map->rowStride;
  double         *row = field + map->offset[0];

  for (PetscInt i = 0; i < rows; i++, row += rowStride) {
    const ptrdiff_t ahead = i + PREFETCH_ROWS < rows ? PREFETCH_ROWS * rowStride : 0;

    for (ptrdiff_t t = 0; t < count; t++) {
      double *lanes = row + t * LANES * apart;

      for (ptrdiff_t l = 0; l < LANES * apart; l += LANES / 2) Prefetch(lanes + ahead + l);
      FOR_EACH_VECTOR (v)
        MoveVector(motion, apart, scale, lanes + apart * v * SIMD_WIDTH,
                   &AT(tiles + t * tileStride + i, v));
    }
    Prefetch(row + ahead + apart * count * LANES - 1);
  }
}

/* How many of the leading tiles form one run of adjacent lanes. */
static int AdjacentTiles(ptrdiff_t apart, int count, const TileMap map[])
{
  int t = 0;

  while (t < count && map[t].lanes == LANES &&
         map[t].offset[LANES - 1] == map[0].offset[0] + apart * ((t + 1) * LANES - 1))
    t++;
  return t;
}

SPECIALISED void MoveApart(Motion motion, ptrdiff_t apart, int count, const TileMap map[],
                           PetscInt rows, double scale, double *field, Row *tiles,
                           ptrdiff_t tileStride)
{
  for (int t = 0; t < count;) {
    const int run = AdjacentTiles(apart, count - t, map + t);
    Row      *tile = tiles + t * tileStride;

    if (run) MoveAdjacent(motion, apart, run, map + t, rows, scale, field, tile, tileStride);
    else if (map[t].lanes == LANES && map[t].rowStride == apart)
      MoveTransposed(motion, apart, map + t, rows, scale, field, tile);
    else MoveScattered(motion, map + t, 0, rows, scale, field, tile);
    t += run ? run : 1;
  }
}

SPECIALISED void Move(Motion motion, int count, const TileMap map[], PetscInt rows, double scale,
                      double *field, Row *tiles, ptrdiff_t tileStride)
{
  if (map->rowStride == 2 || (map->lanes > 1 && map->offset[1] - map->offset[0] == 2))
    MoveApart(motion, 2, count, map, rows, scale, field, tiles, tileStride);
  else MoveApart(motion, 1, count, map, rows, scale, field, tiles, tileStride);
}

static void Load(int count, const TileMap map[], PetscInt rows, const double *field, Row *tiles,
                 ptrdiff_t tileStride)
{
  Move(LOAD, count, map, rows, 1, (double *)field, tiles, tileStride);
}

static void Store(int count, const TileMap map[], PetscInt rows, const Row *tiles,
                  ptrdiff_t tileStride, double scale, bool add, double *field)
{
  if (add) Move(ADD, count, map, rows, scale, field, (Row *)tiles, tileStride);
  else Move(STORE, count, map, rows, scale, field, (Row *)tiles, tileStride);
}

static double Dot(PetscInt n, const double weights[], const double x[], ptrdiff_t stride)
{
  Vector   partial[VECTORS] = {{0}};
  double   sum = 0;
  PetscInt i = 0;

  for (; stride == 1 && i + LANES <= n; i += LANES)
    FOR_EACH_VECTOR (v)
      partial[v] +=
          ((const UnalignedVector *)(weights + i))[v] * ((const UnalignedVector *)(x + i))[v];
  for (int l = 0; l < LANES; l++) sum += partial[l / SIMD_WIDTH][l % SIMD_WIDTH];
  for (; i < n; i++) sum += weights[i] * x[i * stride];
  return sum;
}

static void Accumulate(PetscInt n, double weight, const double x[], ptrdiff_t stride, double y[])
{
  if (stride == 1)
    for (PetscInt i = 0; i < n; i++) y[i] += weight * x[i];
  else
    for (PetscInt i = 0; i < n; i++) y[i] += weight * x[i * stride];
}

static void SumArrays(PetscInt n, int terms, const double weights[], const double x[], bool add,
                      double y[])
{
  ptrdiff_t i = 0;

  for (; i + SIMD_WIDTH <= n; i += SIMD_WIDTH) {
    Vector sum = {0};

    for (ptrdiff_t r = terms - 1; r >= 0; r--)
      sum += weights[r] * *(const UnalignedVector *)(x + r * n + i);
    if (add) sum += *(UnalignedVector *)(y + i);
    *(UnalignedVector *)(y + i) = sum;
  }
  for (; i < n; i++) {
    double sum = 0;

    for (ptrdiff_t r = terms - 1; r >= 0; r--) sum += weights[r] * x[r * n + i];
    y[i] = add ? y[i] + sum : sum;
  }
}

static Range FindRange(PetscInt n, const double x[], ptrdiff_t stride)
{
  const Range unbounded = {.least = -INFINITY, .most = INFINITY};
  Range       range = {.least = INFINITY, .most = -INFINITY};
  Vector      least = {0}, most = {0}, zero = {0};
  double      scalarZero = 0; /* 0 x is zero only while x is finite */
  PetscInt    i = 0;

  least += INFINITY;
  most -= INFINITY;
  for (; stride == 1 && i + SIMD_WIDTH <= n; i += SIMD_WIDTH) {
    const Vector value = *(const UnalignedVector *)(x + i);

    least = Least(least, value);
    most = Most(most, value);
    zero += 0 * value;
  }
  for (int l = 0; l < SIMD_WIDTH; l++) {
    range.least = PetscMin(range.least, least[l]);
    range.most = PetscMax(range.most, most[l]);
    scalarZero += zero[l];
  }
  for (; i < n; i++) {
    range.least = PetscMin(range.least, x[i * stride]);
    range.most = PetscMax(range.most, x[i * stride]);
    scalarZero += 0 * x[i * stride];
  }
  return scalarZero == 0 ? range : unbounded;
}

extern const TransferKernels FOR_THIS_ISA(transfers);
const TransferKernels        FOR_THIS_ISA(transfers) = {.load = Load,
                                                        .store = Store,
                                                        .dot = Dot,
                                                        .accumulate = Accumulate,
                                                        .sumArrays = SumArrays,
                                                        .range = FindRange};
