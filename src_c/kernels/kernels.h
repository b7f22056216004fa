/* The vector kernels, compiled once for each CPU target and chosen at run time.
 *
 * Kernels work on whole vectors: every array, input or output, must extend MX_LANES - 1 entries
 * past its count, and padding in an index list must hold valid indices. */
#ifndef MX_KERNELS_H
#define MX_KERNELS_H

#include "common.h"

enum { MX_TCHEBYCHEFF, MX_WEIGHTED_SUM, MX_PBI };

/* Subproblems, stored by objective: weight k of subproblem j is weights[k * stride + j]. */
typedef struct {
    int kind;
    int n_obj; /* at most MX_MAX_OBJECTIVES + 1 */
    int stride;
    const double *weights;
    double penalty; /* PBI's theta */
} mx_scalarizer;

/* Turns objectives into the offsets that are scalarised. */
typedef struct {
    const double *ideal, *inverse_scale;
    double augmentation; /* this share of the sum of the offsets is added to each */
} mx_frame;

/* Subproblems that a scan marked, each with the value that the candidate has there. */
typedef struct {
    int *index;
    double *value;
} mx_marks;

/* The covariance of two points a and b is a constant, plus these terms, each times its variance.
 * With a relevance u for each coordinate, s = (a - b)^2 and t = sqrt(5 sum u s): */
enum {
    MX_SMOOTH,   /* (1 + t + t^2 / 3) exp(-t), Matern 5/2 */
    MX_ROUGH,    /* exp(-t), Matern 1/2 */
    MX_EFFECTS,  /* sum u over the categories in which they agree */
    MX_LINEAR,   /* sum u a b */
    MX_SQUARES,  /* sum u (a b)^2 */
    MX_PRODUCTS, /* (sum u a b)^2 */
    MX_BOWL,     /* the product of their squared lengths */
    MX_NUGGET,   /* 1 for a point with itself */
    MX_TERMS,
    /* Beside the terms, `covariances` gives their slopes in sum u s and in sum u a b. */
    MX_BY_DISTANCE = MX_NUGGET,
    MX_BY_PRODUCT
};
#define MX_CONSTANT_VARIANCE 4.0

/* Coordinate j of point i is columns[j * stride + i]; the stride is a multiple of MX_BLOCK, and the
 * padding is finite. Numbers come first. The rest are categories: s is 0 or 1, and a b is 0.
 * One more coordinate after those holds the squared length. */
typedef struct {
    const double *columns;
    int stride, n_dim, n_numbers;
    const double *relevances, *variances;
} mx_covariance;

#define MX_BLOCK 16

typedef struct {
    const char *name;
    /* Mark the subproblems on which `offsets` scores below `bar`; return how many. */
    int (*improved_in_range)(const mx_scalarizer *, const double *offsets, const double *bar,
                             int first, int count, const mx_marks *);
    int (*improved_in_list)(const mx_scalarizer *, const double *offsets, const double *bar,
                            const int *list, int count, const mx_marks *);
    /* One design on every subproblem. */
    void (*score_all)(const mx_scalarizer *, const double *offsets, int count, double *out);
    /* Every subproblem's own design; `objectives` is laid out like the weights. */
    void (*score_own)(const mx_scalarizer *, const mx_frame *, const double *objectives, int count,
                      double *out);
    /* List the positions whose value is below `bound`; return how many. */
    int (*below)(const double *values, int count, double bound, int *index);
    /* The first position of the smallest value. */
    int (*argmin)(const double *values, int count);
    /* child = clip(rows[0] + sum over t of factors[t] * (rows[2t + 1] - rows[2t + 2])), for
     * one, two and three terms. `width` is a multiple of MX_LANES. */
    void (*differences[3])(double *child, const double *const *rows, const double *factors,
                           const double *low, const double *high, int width);
    /* out = keep * out + sum over i of factors[i] * row i; `width` is also the row stride. */
    void (*mix_rows)(double *out, double keep, const double *rows, const double *factors,
                     int count, int width);
    /* For each row: its share becomes factor * (probe . row) - share; then row -= share * along. */
    void (*project_out)(double *rows, int count, const double *probe, double factor,
                        const double *along, double *shares, int width);
    /* A bit for each of MX_BLOCK points, stored by objective, that is nowhere above `point`. */
    unsigned (*covering)(const double *columns, int stride, int n_obj, const double *point);

    /* For the test problems. Angles are in turns, below 2^51; `width` is a multiple of MX_LANES. */
    /* out = cos(2 pi factor x), to within 1e-15 */
    void (*cos_turns)(double *out, const double *x, double factor, int width);
    /* out = x - amplitude sin(2 pi turns + phase), from the phases' sines, then their cosines */
    void (*leave_wave)(double *out, const double *x, const double *phases, double amplitude,
                       double turns, int width);
    /* f[k] += the sum of the terms, squared first if asked, each times its weight in row k.
     * There are three objectives; or two, which own the terms by turns and share one row. */
    void (*add_sums)(double *f, int n_obj, const double *terms, int square, const double *weights,
                     int width);
    /* leave_wave, then add_sums of the squares */
    void (*add_wave_squares)(double *f, int n_obj, const double *x, const double *phases,
                             double amplitude, double turns, const double *weights, int width);

    /* For the Gaussian processes. Each may run on to the next multiple of MX_BLOCK. */
    /* mix_rows on MX_BLOCK columns */
    void (*mix_block)(double *out, double keep, const double *rows, int stride,
                      const double *factors, int count);
    double (*dot)(const double *first, const double *second, int count);
    /* Of `point` with each from `first` to `last`, without the nugget. `terms` may be NULL. */
    void (*covariances)(const mx_covariance *, const double *point, int first, int last,
                        double *out, double *terms);
    /* Those times `weights`, summed; but without the constant, the squares, the bowl and the sum of
     * the categories' u, which a caller can sum once for all points. `scaled` has u a for each
     * number, and sum u a^2 at n_dim; `lengths` has each point's sum u b^2. */
    double (*weigh_covariances)(const mx_covariance *, const double *point, const double *scaled,
                                const double *lengths, const double *weights, int count);
    /* For each coordinate, the covariances' slopes in log u, times each of two `rows`. */
    void (*relevance_slopes)(const mx_covariance *, const double *point, int count,
                             const double *terms, const double *const *rows, double *out);
} mx_kernels;

/* The targets that this CPU can run, fastest first; NULL past the last. */
const mx_kernels *mx_target(int position);

MX_INLINE void mx_offsets_from(double lowest, const mx_frame *frame, const double *f, int n_obj,
                               double *restrict offsets)
{
    double sum = 0.0;
    for (int k = 0; k < n_obj; k++) {
        offsets[k] = mx_clip((f[k] - frame->ideal[k]) * frame->inverse_scale[k], lowest, MX_FAR);
        sum += offsets[k];
    }
    if (frame->augmentation > 0.0)
        for (int k = 0; k < n_obj; k++)
            offsets[k] += frame->augmentation * sum;
}

MX_INLINE void mx_offsets(const mx_frame *frame, const double *f, int n_obj, double *offsets)
{
    mx_offsets_from(0.0, frame, f, n_obj, offsets);
}

/* For predictions and trial steps, which may lie beyond the ideal point. */
MX_INLINE void mx_signed_offsets(const mx_frame *frame, const double *f, int n_obj, double *offsets)
{
    mx_offsets_from(-MX_FAR, frame, f, n_obj, offsets);
}

#endif
