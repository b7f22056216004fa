/* The kernels' one implementation. Each target's file includes it once. */
#include "kernels/kernels.h"
#include "kernels/simd.h"

#define MAX_TERMS (MX_MAX_OBJECTIVES + 1)
/* Marks are rare, so a scan tests this many vectors at once: the usual neighbourhood. */
#define RUN_VECTORS 5

/* Four entries of `row`: consecutive ones from `at`, or those that list[at...] names. */
MX_INLINE vec fetch(const double *row, const int *list, ptrdiff_t at)
{
    return list ? vec_gather(row, list + at) : vec_load(row + at);
}

MX_INLINE vec score(mx_scalarizer s, const vec *offsets, const int *list, ptrdiff_t at)
{
    vec total = vec_mul(fetch(s.weights, list, at), offsets[0]);
    for (int k = 1; k < s.n_obj; k++) {
        vec term = vec_mul(fetch(s.weights + (size_t)k * s.stride, list, at), offsets[k]);
        total = s.kind == MX_TCHEBYCHEFF ? vec_max(total, term) : vec_add(total, term);
    }
    if (s.kind != MX_PBI)
        return total;
    vec squares = vec_splat(0.0);
    for (int k = 0; k < s.n_obj; k++) {
        vec along = vec_mul(total, fetch(s.weights + (size_t)k * s.stride, list, at));
        vec aside = vec_sub(offsets[k], along);
        squares = vec_add(squares, vec_mul(aside, aside));
    }
    return vec_add(total, vec_mul(vec_splat(s.penalty), vec_sqrt(squares)));
}

/* Runs `statement` with the scalarizer `s`, whose kind and size are constants in the common
 * cases, so that the compiler unrolls `score`. */
#ifdef MX_GENERAL_ONLY
#define SPECIALIZE(source, statement) \
    mx_scalarizer s = *(source);      \
    statement
#else
#define SPECIALIZE(source, statement)                                       \
    do {                                                                    \
        mx_scalarizer s = *(source);                                        \
        if (s.kind == MX_TCHEBYCHEFF && s.n_obj == 2) {                     \
            s.kind = MX_TCHEBYCHEFF, s.n_obj = 2;                           \
            statement;                                                      \
        } else if (s.kind == MX_TCHEBYCHEFF && s.n_obj == 3) {              \
            s.kind = MX_TCHEBYCHEFF, s.n_obj = 3;                           \
            statement;                                                      \
        } else if (s.kind == MX_TCHEBYCHEFF) {                              \
            s.kind = MX_TCHEBYCHEFF;                                        \
            statement;                                                      \
        } else if (s.kind == MX_WEIGHTED_SUM && s.n_obj == 3) {             \
            s.kind = MX_WEIGHTED_SUM, s.n_obj = 3;                          \
            statement;                                                      \
        } else if (s.kind == MX_WEIGHTED_SUM && s.n_obj == 4) {             \
            s.kind = MX_WEIGHTED_SUM, s.n_obj = 4;                          \
            statement;                                                      \
        } else {                                                            \
            statement;                                                      \
        }                                                                   \
    } while (0)
#endif

MX_INLINE void splat_all(const double *values, int count, vec *out)
{
    out[0] = vec_splat(values[0]);
    for (int k = 1; k < count; k++)
        out[k] = vec_splat(values[k]);
}

MX_INLINE unsigned lanes_left(int count) { return count >= MX_LANES ? 15u : (1u << count) - 1u; }

/* Marks among the `left` subproblems from `at` on, which span this many vectors. */
MX_INLINE int mark_vectors(mx_scalarizer s, const vec *point, const double *bar, const int *list,
                           ptrdiff_t at, int vectors, int left, const mx_marks *marks, int found)
{
    vec value[RUN_VECTORS], truth[RUN_VECTORS], any = vec_splat(0.0);
    for (int v = 0; v < vectors; v++) {
        value[v] = score(s, point, list, at + v * MX_LANES);
        truth[v] = vec_below(value[v], fetch(bar, list, at + v * MX_LANES));
        any = v ? vec_either(any, truth[v]) : truth[v];
    }
    if (!vec_mask(any))
        return found;
    double lanes[RUN_VECTORS * MX_LANES];
    unsigned mask = 0;
    for (int v = 0; v < vectors; v++) {
        vec_store(lanes + v * MX_LANES, value[v]);
        mask |= vec_mask(truth[v]) << v * MX_LANES;
    }
    for (mask &= vectors == 1 ? lanes_left(left) : ~0u; mask; mask &= mask - 1, found++) {
        int lane = mx_lowest_bit(mask);
        marks->index[found] = list ? list[at + lane] : (int)at + lane;
        marks->value[found] = lanes[lane];
    }
    return found;
}

MX_INLINE int mark(mx_scalarizer s, const double *offsets, const double *bar, const int *list,
                   ptrdiff_t at, ptrdiff_t end, const mx_marks *marks)
{
    enum { RUN = RUN_VECTORS * MX_LANES };
    vec point[MAX_TERMS];
    int found = 0;
    splat_all(offsets, s.n_obj, point);
    for (; at + RUN <= end; at += RUN)
        found = mark_vectors(s, point, bar, list, at, RUN_VECTORS, RUN, marks, found);
    for (; at < end; at += MX_LANES)
        found = mark_vectors(s, point, bar, list, at, 1, (int)(end - at), marks, found);
    return found;
}

MX_OUTLINE int mark_any_range(const mx_scalarizer *source, const double *offsets, const double *bar,
                              int first, int count, const mx_marks *marks)
{
    SPECIALIZE(source, return mark(s, offsets, bar, NULL, first, first + count, marks));
}

MX_OUTLINE int mark_two_objectives(const mx_scalarizer *source, const double *offsets,
                                   const double *bar, int first, int count, const mx_marks *marks)
{
    mx_scalarizer s = {MX_TCHEBYCHEFF, 2, source->stride, source->weights, 0.0};
    return mark(s, offsets, bar, NULL, first, first + count, marks);
}

/* The commonest case, one run with no mark, is kept apart, so that it needs no stack frame. */
static int improved_in_range(const mx_scalarizer *source, const double *offsets, const double *bar,
                             int first, int count, const mx_marks *marks)
{
    if (source->kind != MX_TCHEBYCHEFF || source->n_obj != 2)
        return mark_any_range(source, offsets, bar, first, count, marks);
    if (count == RUN_VECTORS * MX_LANES) {
        mx_scalarizer s = {MX_TCHEBYCHEFF, 2, source->stride, source->weights + first, 0.0};
        vec point[2] = {vec_splat(offsets[0]), vec_splat(offsets[1])}, any = vec_splat(0.0);
        for (int at = 0; at < RUN_VECTORS * MX_LANES; at += MX_LANES)
            any = vec_either(any, vec_below(score(s, point, NULL, at), vec_load(bar + first + at)));
        if (!vec_mask(any))
            return 0;
    }
    return mark_two_objectives(source, offsets, bar, first, count, marks);
}

static int improved_in_list(const mx_scalarizer *source, const double *offsets, const double *bar,
                            const int *list, int count, const mx_marks *marks)
{
    if (!list) /* tells the compiler that every fetch gathers */
        return 0;
    SPECIALIZE(source, return mark(s, offsets, bar, list, 0, count, marks));
}

MX_INLINE void fill_all(mx_scalarizer s, const double *offsets, int count, double *out)
{
    vec point[MAX_TERMS];
    splat_all(offsets, s.n_obj, point);
    for (int at = 0; at < count; at += MX_LANES)
        vec_store(out + at, score(s, point, NULL, at));
}

static void score_all(const mx_scalarizer *source, const double *offsets, int count, double *out)
{
    SPECIALIZE(source, fill_all(s, offsets, count, out));
}

/* mx_offsets, on four designs at a time. */
MX_INLINE void fill_own(mx_scalarizer s, mx_frame frame, const double *objectives, int count,
                        double *out)
{
    vec offsets[MAX_TERMS];
    offsets[0] = vec_splat(0.0);
    for (int at = 0; at < count; at += MX_LANES) {
        vec sum = vec_splat(0.0);
        for (int k = 0; k < s.n_obj; k++) {
            vec f = vec_load(objectives + (size_t)k * s.stride + at);
            f = vec_mul(vec_sub(f, vec_splat(frame.ideal[k])), vec_splat(frame.inverse_scale[k]));
            offsets[k] = vec_min(vec_max(f, vec_splat(0.0)), vec_splat(MX_FAR));
            sum = vec_add(sum, offsets[k]);
        }
        if (frame.augmentation > 0.0)
            for (int k = 0; k < s.n_obj; k++)
                offsets[k] = vec_add(offsets[k], vec_mul(vec_splat(frame.augmentation), sum));
        vec_store(out + at, score(s, offsets, NULL, at));
    }
}

static void score_own(const mx_scalarizer *source, const mx_frame *frame, const double *objectives,
                      int count, double *out)
{
    SPECIALIZE(source, fill_own(s, *frame, objectives, count, out));
}

static int below(const double *values, int count, double bound, int *index)
{
    int found = 0;
    for (int at = 0; at < count; at += MX_LANES) {
        unsigned mask = vec_less(vec_load(values + at), vec_splat(bound));
        if (mask)
            for (mask &= lanes_left(count - at); mask; mask &= mask - 1)
                index[found++] = at + mx_lowest_bit(mask);
    }
    return found;
}

static int argmin(const double *values, int count)
{
    double lanes[MX_LANES], least = INFINITY;
    vec even = vec_splat(least), odd = even;
    int at = 0;
    for (; at + 2 * MX_LANES <= count; at += 2 * MX_LANES) {
        even = vec_min(vec_load(values + at), even);
        odd = vec_min(vec_load(values + at + MX_LANES), odd);
    }
    for (; at < count; at++)
        least = mx_min(values[at], least);
    vec_store(lanes, vec_min(even, odd));
    for (int lane = 0; lane < MX_LANES; lane++)
        least = mx_min(lanes[lane], least);
    for (at = 0; at < count; at += MX_LANES) {
        unsigned mask = ~vec_less(vec_splat(least), vec_load(values + at)) & 15u;
        if (mask)
            return at + mx_lowest_bit(mask); /* the smallest comes before any padding */
    }
    return 0;
}

MX_INLINE vec differed(const double *const *rows, const vec *factors, int terms, const double *low,
                       const double *high, ptrdiff_t at)
{
    vec x = vec_load(rows[0] + at);
    for (int t = 0; t < terms; t++) {
        vec step = vec_sub(vec_load(rows[2 * t + 1] + at), vec_load(rows[2 * t + 2] + at));
        x = vec_add(x, vec_mul(factors[t], step));
    }
    return vec_min(vec_max(x, vec_load(low + at)), vec_load(high + at));
}

MX_INLINE void add_differences(double *child, const double *const *source, const double *factors,
                               int terms, const double *low, const double *high, int width)
{
    const double *rows[7];
    vec factor[3];
    ptrdiff_t at = width & MX_LANES; /* an odd vector goes first, and the rest go in pairs */
    for (int i = 0; i <= 2 * terms; i++)
        rows[i] = source[i];
    splat_all(factors, terms, factor);
    if (at)
        vec_store(child, differed(rows, factor, terms, low, high, 0));
    for (; at < width; at += 2 * MX_LANES) {
        vec_store(child + at, differed(rows, factor, terms, low, high, at));
        vec_store(child + at + MX_LANES, differed(rows, factor, terms, low, high, at + MX_LANES));
    }
}

#define DIFFERENCES(terms)                                                                      \
    static void differences_##terms(double *child, const double *const *rows,                   \
                                    const double *factors, const double *low,                   \
                                    const double *high, int width)                              \
    {                                                                                           \
        add_differences(child, rows, factors, terms, low, high, width);                         \
    }
DIFFERENCES(1)
DIFFERENCES(2)
DIFFERENCES(3)

MX_INLINE void mix_columns(double *out, double keep, const double *rows, const double *factors,
                           int count, int width, int vectors)
{
    vec sum[4];
    for (int v = 0; v < vectors; v++) /* keep = 0 must also discard a NaN */
        sum[v] = keep == 0.0 ? vec_splat(0.0)
                             : vec_mul(vec_splat(keep), vec_load(out + v * MX_LANES));
    for (int i = 0; i < count; i++, rows += width)
        for (int v = 0; v < vectors; v++)
            sum[v] = vec_add(sum[v], vec_mul(vec_splat(factors[i]), vec_load(rows + v * MX_LANES)));
    for (int v = 0; v < vectors; v++)
        vec_store(out + v * MX_LANES, sum[v]);
}

static void mix_rows(double *out, double keep, const double *rows, const double *factors,
                     int count, int width)
{
    int at = 0;
    for (; at + 4 * MX_LANES <= width; at += 4 * MX_LANES)
        mix_columns(out + at, keep, rows + at, factors, count, width, 4);
    for (; at < width; at += MX_LANES)
        mix_columns(out + at, keep, rows + at, factors, count, width, 1);
}

MX_INLINE vec add_product(vec sum, vec a, vec b) { return vec_add(sum, vec_mul(a, b)); }

/* Two sums, since one would make every addition wait for the last. */
MX_INLINE double sum_products(const double *first, const double *second, ptrdiff_t count)
{
    vec even = vec_splat(0.0), odd = even;
    ptrdiff_t at = 0;
    for (; at + MX_LANES < count; at += 2 * MX_LANES) {
        even = add_product(even, vec_load(first + at), vec_load(second + at));
        odd = add_product(odd, vec_load(first + at + MX_LANES), vec_load(second + at + MX_LANES));
    }
    if (at < count)
        even = add_product(even, vec_load(first + at), vec_load(second + at));
    return vec_sum(vec_add(even, odd));
}

static void project_out(double *rows, int count, const double *probe, double factor,
                        const double *along, double *shares, int width)
{
    for (int i = 0; i < count; i++, rows += width) {
        vec share = vec_splat(shares[i] = factor * sum_products(probe, rows, width) - shares[i]);
        for (ptrdiff_t at = 0; at < width; at += MX_LANES)
            vec_store(rows + at, vec_sub(vec_load(rows + at), vec_mul(share, vec_load(along + at))));
    }
}

static unsigned covering(const double *columns, int stride, int n_obj, const double *point)
{
    vec above[MX_BLOCK / MX_LANES];
    unsigned mask = 0;
    for (int v = 0; v < MX_BLOCK / MX_LANES; v++)
        above[v] = vec_below(vec_splat(point[0]), vec_load(columns + v * MX_LANES));
    for (int k = 1; k < n_obj; k++) {
        columns += stride;
        for (int v = 0; v < MX_BLOCK / MX_LANES; v++)
            above[v] = vec_either(above[v],
                                  vec_below(vec_splat(point[k]), vec_load(columns + v * MX_LANES)));
    }
    for (int v = 0; v < MX_BLOCK / MX_LANES; v++)
        mask |= vec_mask(above[v]) << v * MX_LANES;
    return ~mask & ((1u << MX_BLOCK) - 1u);
}

#include "kernels/body_models.h"
#include "kernels/body_problems.h"

const mx_kernels MX_TABLE = {
    .name = MX_TABLE_NAME,
    .improved_in_range = improved_in_range,
    .improved_in_list = improved_in_list,
    .score_all = score_all,
    .score_own = score_own,
    .below = below,
    .argmin = argmin,
    .differences = {differences_1, differences_2, differences_3},
    .mix_rows = mix_rows,
    .project_out = project_out,
    .covering = covering,
    .cos_turns = cos_turns,
    .leave_wave = leave_wave,
    .add_sums = add_sums,
    .add_wave_squares = add_wave_squares,
    .mix_block = mix_block,
    .dot = dot,
    .covariances = covariances,
    .weigh_covariances = weigh_covariances,
    .relevance_slopes = relevance_slopes,
};
