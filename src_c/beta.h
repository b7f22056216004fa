/* Which of several beta variates is the largest, for Thompson sampling.
 *
 * A variate B is drawn as its rate V = -log(1 - B), which rises with it. V has the density
 * v^(a - 1) exp(-b v) ((1 - exp(-v)) / v)^(a - 1): for a small mean, nearly that of a gamma variate.
 * So one gamma variate and a test that seldom fails do the work of the usual two. */
#ifndef MX_BETA_H
#define MX_BETA_H

#include "rng.h"

#define MX_MAX_ARMS 128

/* Constants for drawing from one gamma distribution, by Marsaglia and Tsang's method. */
typedef struct {
    double d, c;
    double boost; /* 1 / shape for a shape below one, otherwise zero */
} mx_gamma_law;

typedef struct {
    mx_gamma_law a, b; /* b is set only where the law needs two gamma variates */
    double scale;      /* of the one gamma variate; zero if two are needed */
    double excess;     /* a - 1 */
} mx_beta_law;

MX_INLINE void mx_gamma_init(mx_gamma_law *law, double shape)
{
    law->boost = shape < 1.0 ? 1.0 / shape : 0.0;
    law->d = (shape < 1.0 ? shape + 1.0 : shape) - 1.0 / 3.0;
    law->c = 1.0 / sqrt(9.0 * law->d);
}

MX_INLINE void mx_beta_init(mx_beta_law *law, double a, double b)
{
    a = mx_clip(a, 1e-300, 1e15), b = mx_clip(b, 1e-300, 1e15);
    mx_gamma_init(&law->a, a);
    law->excess = a - 1.0;
    law->scale = b > 4.0 + 0.4 * a * a ? 1.0 / (b + mx_min(law->excess, 0.0)) : 0.0;
    if (law->scale == 0.0)
        mx_gamma_init(&law->b, b);
}

/* A gamma variate is this times mx_gamma_shrinkage, which costs more and is at most one. */
MX_INLINE double mx_gamma_ceiling(mx_rng *rng, const mx_ziggurat *table, const mx_gamma_law *law)
{
    const uint64_t for_test = 0xFFFFFF00u; /* the normal variate gets the other 40 bits */
    for (;;) {
        uint64_t bits = mx_bits(rng);
        double x = mx_try_normal(rng, table, bits & ~for_test), square = x * x;
        double root = 1.0 + law->c * x, v = root * root * root;
        double rest = (double)(int64_t)(bits & for_test) * 0x1p-32 + 0x1p-25;
        /* The log ratio is above -x^4 / (108 d min(1, root)); this spares most logarithms. */
        if (rest * (108.0 * law->d) * mx_min(1.0, root) > square * square ||
            (root > 0.0 && log(1.0 - rest) < 0.5 * square + law->d * (1.0 - v + log(v))))
            return law->d * v;
    }
}

MX_INLINE double mx_gamma_shrinkage(double u, const mx_gamma_law *law)
{
    return law->boost > 0.0 ? pow(u, law->boost) : 1.0;
}

/* The rate is the value returned, times the shrinkage of `*pending` unless that is one. */
MX_INLINE double mx_beta_ceiling(mx_rng *rng, const mx_ziggurat *table, const mx_beta_law *law,
                                 double *pending)
{
    for (;;) {
        double v = mx_gamma_ceiling(rng, table, &law->a);
        uint64_t bits = mx_bits(rng);
        double u = mx_unit(bits), test = (double)(int64_t)(bits & 0xFFFFFF) * 0x1p-24;
        *pending = 1.0;
        if (law->scale == 0.0) {
            double other = mx_gamma_ceiling(rng, table, &law->b);
            other *= mx_gamma_shrinkage(mx_uniform(rng), &law->b);
            return log1p(v * mx_gamma_shrinkage(u, &law->a) / other);
        }
        v *= law->scale;
        if (test > fabs(law->excess) * v * (law->excess > 0.0 ? 0.5 : 1.0)) {
            *pending = law->a.boost > 0.0 ? u : 1.0;
            return v;
        }
        v = v * mx_gamma_shrinkage(u, &law->a) + 1e-300;
        if (1.0 - test <= pow((law->excess > 0.0 ? -expm1(-v) : expm1(v)) / v, law->excess))
            return v;
    }
}

/* Draws from each of at most MX_MAX_ARMS laws, and returns the position of the largest. Powers are
 * taken only for a variate that leads without them. */
static inline int mx_largest_beta(mx_rng *state, const mx_ziggurat *table, const mx_beta_law *laws,
                                  int count)
{
    double rates[MX_MAX_ARMS], pending[MX_MAX_ARMS], bounds[MX_MAX_ARMS];
    mx_rng rng = *state; /* a local copy stays in registers */
    for (int i = 0; i < count; i++) {
        rates[i] = mx_beta_ceiling(&rng, table, laws + i, pending + i);
        bounds[i] = rates[i] * pending[i]; /* a power above one of u is below u */
    }
    *state = rng;
    for (;;) {
        int best = 0;
        double top = -1.0, second = -1.0;
        for (int i = 0; i < count; i++) {
            best += (i - best) & -(int)(bounds[i] > top);
            second = mx_max(mx_min(bounds[i], top), second);
            top = mx_max(bounds[i], top);
        }
        if (top < 0.0 || pending[best] == 1.0)
            return best;
        bounds[best] = rates[best] * mx_gamma_shrinkage(pending[best], &laws[best].a);
        pending[best] = 1.0;
        if (bounds[best] > second)
            return best;
    }
}

#endif
