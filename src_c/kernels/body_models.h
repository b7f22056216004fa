/* The kernels of the Gaussian processes. Part of body.h. */

static void mix_block(double *out, double keep, const double *rows, int stride,
                      const double *factors, int count)
{
    mix_columns(out, keep, rows, factors, count, stride, MX_BLOCK / MX_LANES);
}

static double dot(const double *first, const double *second, int count)
{
    return sum_products(first, second, count);
}

/* exp(-t) for t from 0 to 40, to within 2e-14: a series for expm1(-t / 64), then six doublings.
 * Several vectors at a time, since each step must wait for the last. */
MX_INLINE void decay(const vec *t, vec *out, int vectors)
{
    for (int v = 0; v < vectors; v++) {
        vec x = vec_mul(t[v], vec_splat(-1.0 / 64)), xx = vec_mul(x, x);
        vec low = add_product(vec_splat(1.0 / 2), x, vec_splat(1.0 / 6));
        vec middle = add_product(vec_splat(1.0 / 24), x, vec_splat(1.0 / 120));
        vec high = add_product(vec_splat(1.0 / 720), x, vec_splat(1.0 / 5040));
        high = add_product(high, xx, vec_splat(1.0 / 40320));
        out[v] = add_product(x, xx, add_product(low, xx, add_product(middle, xx, high)));
    }
    for (int doubling = 0; doubling < 6; doubling++)
        for (int v = 0; v < vectors; v++)
            out[v] = vec_mul(out[v], vec_add(out[v], vec_splat(2.0)));
    for (int v = 0; v < vectors; v++)
        out[v] = vec_add(out[v], vec_splat(1.0));
}

MX_INLINE vec squared_distance(vec own, vec others, int is_number)
{
    vec apart = vec_sub(others, own), squared = vec_mul(apart, apart);
    return is_number ? squared : vec_min(squared, vec_splat(1.0));
}

/* Sums over the coordinates. */
typedef struct {
    vec squared, effects, linear, squares;
} sums;

MX_INLINE void add_coordinate(sums *sum, vec relevance, vec own, vec others, int is_number)
{
    vec squared = vec_mul(relevance, squared_distance(own, others, is_number));
    sum->squared = vec_add(sum->squared, squared);
    if (is_number) {
        vec weighed = vec_mul(vec_mul(relevance, own), others);
        sum->linear = vec_add(sum->linear, weighed);
        sum->squares = add_product(sum->squares, weighed, vec_mul(own, others));
    } else
        sum->effects = vec_add(sum->effects, vec_sub(relevance, squared));
}

MX_INLINE vec add_term(const mx_covariance *law, vec total, int k, vec term, double *terms)
{
    term = vec_mul(term, vec_splat(law->variances[k]));
    if (terms)
        vec_store(terms + k * law->stride, term);
    return vec_add(total, term);
}

/* For two vectors of points: all but the Matern terms, and the t that those need. */
MX_INLINE void add_polynomials(const mx_covariance *law, const double *point, int at, double *out,
                               double *terms, vec *t)
{
    vec zero = vec_splat(0.0);
    sums sum[2] = {{zero, zero, zero, zero}, {zero, zero, zero, zero}};
    const double *column = law->columns + at;
    int j = 0;
    for (; j < law->n_numbers; j++, column += law->stride)
        for (int v = 0; v < 2; v++)
            add_coordinate(sum + v, vec_splat(law->relevances[j]), vec_splat(point[j]),
                           vec_load(column + v * MX_LANES), 1);
    for (; j < law->n_dim; j++, column += law->stride)
        for (int v = 0; v < 2; v++)
            add_coordinate(sum + v, vec_splat(law->relevances[j]), vec_splat(point[j]),
                           vec_load(column + v * MX_LANES), 0);
    for (int v = 0; v < 2; v++) {
        double *own = terms ? terms + at + v * MX_LANES : NULL;
        vec bowl = vec_mul(vec_splat(point[j]), vec_load(column + v * MX_LANES));
        vec total = add_term(law, vec_splat(MX_CONSTANT_VARIANCE), MX_BOWL, bowl, own);
        total = add_term(law, total, MX_EFFECTS, sum[v].effects, own);
        total = add_term(law, total, MX_LINEAR, sum[v].linear, own);
        total = add_term(law, total, MX_SQUARES, sum[v].squares, own);
        total = add_term(law, total, MX_PRODUCTS, vec_mul(sum[v].linear, sum[v].linear), own);
        vec_store(out + at + v * MX_LANES, total);
        t[v] = vec_min(vec_sqrt(vec_mul(sum[v].squared, vec_splat(5.0))), vec_splat(40.0));
        if (terms)
            vec_store(own + MX_BY_PRODUCT * law->stride,
                      add_product(vec_splat(law->variances[MX_LINEAR]), sum[v].linear,
                                  vec_splat(2.0 * law->variances[MX_PRODUCTS])));
    }
}

MX_INLINE void add_materns(const mx_covariance *law, int at, double *out, double *terms,
                           const vec *t)
{
    vec one = vec_splat(1.0), fall[2];
    decay(t, fall, 2);
    for (int v = 0; v < 2; v++, at += MX_LANES) {
        double *own = terms ? terms + at : NULL;
        vec rise = add_product(one, t[v], add_product(one, t[v], vec_splat(1.0 / 3)));
        vec total = add_term(law, vec_load(out + at), MX_SMOOTH, vec_mul(fall[v], rise), own);
        vec_store(out + at, add_term(law, total, MX_ROUGH, fall[v], own));
        if (terms) {
            vec smooth = vec_splat(-5.0 / 6 * law->variances[MX_SMOOTH]);
            vec rough = vec_splat(-2.5 * law->variances[MX_ROUGH]);
            rough = vec_div(rough, vec_max(t[v], vec_splat(1e-30)));
            vec_store(own + MX_BY_DISTANCE * law->stride,
                      vec_mul(fall[v], add_product(rough, smooth, vec_add(one, t[v]))));
        }
    }
}

#define CHUNK 128 /* points that go through each of the two passes together */

MX_INLINE void covariances_by_chunk(const mx_covariance *given, const double *point, int first,
                                    int last, double *out, double *terms)
{
    const mx_covariance law = *given; /* a local copy stays in registers */
    vec t[CHUNK / MX_LANES];
    for (; first < last; first += CHUNK) {
        int end = first + CHUNK < last ? first + CHUNK : last;
        for (int at = first; at < end; at += 2 * MX_LANES)
            add_polynomials(&law, point, at, out, terms, t + (at - first) / MX_LANES);
        for (int at = first; at < end; at += 2 * MX_LANES)
            add_materns(&law, at, out, terms, t + (at - first) / MX_LANES);
    }
}

static void covariances(const mx_covariance *law, const double *point, int first, int last,
                        double *out, double *terms)
{
    if (terms)
        covariances_by_chunk(law, point, first, last, out, terms);
    else
        covariances_by_chunk(law, point, first, last, out, NULL);
}

enum { BLOCK_VECTORS = MX_BLOCK / MX_LANES };

/* Adds a block's polynomial terms to `total`, and leaves the t that its Matern terms need. */
MX_INLINE vec weigh_polynomials(const mx_covariance *law, const double *point, const double *scaled,
                                const double *lengths, const double *weights, int at, vec *t,
                                vec total)
{
    vec linear[BLOCK_VECTORS], apart[BLOCK_VECTORS];
    const double *column = law->columns + at;
    int j = 0;
    for (int v = 0; v < BLOCK_VECTORS; v++)
        linear[v] = apart[v] = vec_splat(0.0);
    for (; j < law->n_numbers; j++, column += law->stride)
        for (int v = 0; v < BLOCK_VECTORS; v++)
            linear[v] =
                add_product(linear[v], vec_splat(scaled[j]), vec_load(column + v * MX_LANES));
    for (; j < law->n_dim; j++, column += law->stride)
        for (int v = 0; v < BLOCK_VECTORS; v++)
            apart[v] = add_product(
                apart[v], vec_splat(law->relevances[j]),
                squared_distance(vec_splat(point[j]), vec_load(column + v * MX_LANES), 0));
    for (int v = 0; v < BLOCK_VECTORS; v++, at += MX_LANES) {
        vec squared = vec_add(vec_add(vec_splat(scaled[j]), vec_load(lengths + at)), apart[v]);
        squared = vec_max(vec_sub(squared, vec_add(linear[v], linear[v])), vec_splat(0.0));
        t[v] = vec_min(vec_sqrt(vec_mul(squared, vec_splat(5.0))), vec_splat(40.0));
        vec term = add_product(vec_splat(law->variances[MX_LINEAR]), linear[v],
                               vec_splat(law->variances[MX_PRODUCTS]));
        term = vec_sub(vec_mul(term, linear[v]),
                       vec_mul(apart[v], vec_splat(law->variances[MX_EFFECTS])));
        total = add_product(total, term, vec_load(weights + at));
    }
    return total;
}

static double weigh_covariances(const mx_covariance *given, const double *point,
                                const double *scaled, const double *lengths, const double *weights,
                                int count)
{
    const mx_covariance law = *given;
    const double smooth = law.variances[MX_SMOOTH], both = smooth + law.variances[MX_ROUGH];
    vec t[CHUNK / MX_LANES], fall[BLOCK_VECTORS], total = vec_splat(0.0);
    for (int first = 0; first < count; first += CHUNK) {
        int end = first + CHUNK < count ? first + CHUNK : count;
        for (int at = first; at < end; at += MX_BLOCK)
            total = weigh_polynomials(&law, point, scaled, lengths, weights, at,
                                      t + (at - first) / MX_LANES, total);
        for (int at = first; at < end; at += MX_BLOCK) {
            const vec *own = t + (at - first) / MX_LANES;
            decay(own, fall, BLOCK_VECTORS);
            for (int v = 0; v < BLOCK_VECTORS; v++) {
                vec rise = add_product(vec_splat(smooth), own[v], vec_splat(smooth / 3));
                rise = vec_mul(add_product(vec_splat(both), own[v], rise), fall[v]);
                total = add_product(total, rise, vec_load(weights + at + v * MX_LANES));
            }
        }
    }
    return vec_sum(total);
}

MX_INLINE void slopes_of_coordinate(const mx_covariance *law, int j, double own, int count,
                                    const double *terms, const double *const *rows, double *out,
                                    int is_number)
{
    const double *column = law->columns + (size_t)j * law->stride;
    vec first = vec_splat(0.0), second = first;
    for (int at = 0; at < count; at += MX_LANES) {
        vec others = vec_load(column + at), product = vec_mul(vec_splat(own), others);
        vec squared = squared_distance(vec_splat(own), others, is_number);
        vec slope = vec_mul(squared, vec_load(terms + MX_BY_DISTANCE * law->stride + at));
        if (is_number)
            slope = add_product(slope, product,
                                add_product(vec_load(terms + MX_BY_PRODUCT * law->stride + at),
                                            product, vec_splat(law->variances[MX_SQUARES])));
        else
            slope = add_product(slope, vec_sub(vec_splat(1.0), squared),
                                vec_splat(law->variances[MX_EFFECTS]));
        first = add_product(first, slope, vec_load(rows[0] + at));
        second = add_product(second, slope, vec_load(rows[1] + at));
    }
    out[0] = law->relevances[j] * vec_sum(first);
    out[1] = law->relevances[j] * vec_sum(second);
}

static void relevance_slopes(const mx_covariance *law, const double *point, int count,
                             const double *terms, const double *const *rows, double *out)
{
    int j = 0;
    for (; j < law->n_numbers; j++)
        slopes_of_coordinate(law, j, point[j], count, terms, rows, out + 2 * j, 1);
    for (; j < law->n_dim; j++)
        slopes_of_coordinate(law, j, point[j], count, terms, rows, out + 2 * j, 0);
}
