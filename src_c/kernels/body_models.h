/* The kernels of the surrogate models. Part of body.h. */

#define BLOCK_VECTORS (MX_BLOCK / MX_LANES)

/* `start` plus the squared distance from `point`, for the MX_BLOCK points from `at` on. */
MX_INLINE void block_distances(const mx_points *points, int at, const double *point, double start,
                               vec *sums)
{
    const double *column = points->columns + at;
    for (int v = 0; v < BLOCK_VECTORS; v++)
        sums[v] = vec_splat(start);
    for (int j = 0; j < points->n_dim; j++, column += points->stride) {
        vec coordinate = vec_splat(point[j]);
        for (int v = 0; v < BLOCK_VECTORS; v++) {
            vec apart = vec_sub(vec_load(column + v * MX_LANES), coordinate);
            sums[v] = vec_add(sums[v], vec_mul(apart, apart));
        }
    }
}

static void squared_distances(const mx_points *points, const double *point, double *out)
{
    vec sums[BLOCK_VECTORS];
    for (int at = 0; at < points->stride; at += MX_BLOCK) {
        block_distances(points, at, point, 0.0, sums);
        for (int v = 0; v < BLOCK_VECTORS; v++)
            vec_store(out + at + v * MX_LANES, sums[v]);
    }
}

static double radial_sum(const mx_points *points, const double *point, const double *weights,
                         double shift)
{
    vec sums[BLOCK_VECTORS], total = vec_splat(0.0);
    for (int at = 0; at < points->stride; at += MX_BLOCK) {
        block_distances(points, at, point, shift, sums);
        for (int v = 0; v < BLOCK_VECTORS; v++) {
            vec weight = vec_load(weights + at + v * MX_LANES);
            total = vec_add(total, vec_mul(weight, vec_sqrt(sums[v])));
        }
    }
    return vec_sum(total);
}
